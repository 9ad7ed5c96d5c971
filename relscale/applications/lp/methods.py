"""The table of methods for linear programs."""

from relscale.applications.lp.general import highs
from relscale.applications.lp.problem import LinearProgram
from relscale.applications.lp.smoothed import through_smoothed_set
from relscale.core.method import Kind, Method
from relscale.core.reduction import routed
from relscale.localsearch.table import searches

_HIGHS = Method("highs", highs, "HiGHS, on scaled rows and columns.")

LP = Kind(
    "lp",
    LinearProgram,
    "A linear objective over a polyhedron.",
    (Method("auto", routed(_HIGHS), _HIGHS.summary), _HIGHS, *searches(through_smoothed_set)),
)
