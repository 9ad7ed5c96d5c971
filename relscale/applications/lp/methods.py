"""The table of methods for linear programs."""

from relscale.applications.lp.auto import auto
from relscale.applications.lp.general import highs
from relscale.applications.lp.problem import LinearProgram
from relscale.applications.lp.smoothed import through_smoothed_set
from relscale.core.method import Kind, Method
from relscale.localsearch.table import searches

LP = Kind(
    "lp",
    LinearProgram,
    "A linear objective over a polyhedron.",
    (
        Method("auto", auto, "Our methods for packing, covering and least ℓ1; otherwise HiGHS."),
        Method("highs", highs, "HiGHS, on scaled rows and columns."),
        *searches(through_smoothed_set),
    ),
)
