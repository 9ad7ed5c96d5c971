"""The table of methods for subset sum."""

from relscale.balls import listings
from relscale.balls.subset.deciding import auto
from relscale.balls.subset.problem import SubsetSum
from relscale.balls.subset.reduction import reduction, too_large
from relscale.core.method import Kind, Method

SUBSET_SUM = Kind(
    "subset-sum",
    SubsetSum,
    "Whether some of the weights add up to a target.",
    (
        Method(
            "auto",
            auto,
            "An exact search in integers.",
            title="Exact search",
            listing=listings.SUBSET_AUTO,
        ),
        Method(
            "reduction",
            reduction,
            "Round the points of a reduction to balls.",
            too_large,
            title="Reduction to balls",
            listing=listings.SUBSET_REDUCTION,
        ),
    ),
)
