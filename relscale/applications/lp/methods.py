"""The table of methods for linear programs."""

from dataclasses import replace

from relscale.applications import listings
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
        Method(
            "auto",
            auto,
            "Our methods for packing, covering and least ℓ1; otherwise HiGHS.",
            title="By its structure",
            listing=listings.LP_AUTO,
        ),
        Method(
            "highs",
            highs,
            "HiGHS, on scaled rows and columns.",
            title="HiGHS, repaired",
            listing=listings.HIGHS,
        ),
        *(
            replace(search, listing=(*search.listing, listings.BY_HIGHS))
            for search in searches(through_smoothed_set)
        ),
    ),
)
