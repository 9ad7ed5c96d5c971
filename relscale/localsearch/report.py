"""What a local search hands to its problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from relscale.core.arrays import Array, claimed_vector
from relscale.core.errors import require


@dataclass(frozen=True, eq=False)
class SearchReport:
    """How a local search went. It proves nothing about the optimum."""

    schedule: str
    oracle_calls: int
    """Membership queries, or evaluations of F."""
    gradient_calls: int
    point: Array
    """Where the search stood last. In a smoothed set this may lie outside the feasible set."""
    violation: float
    """The most by which `point` fails a constraint."""
    gamma: float
    """The level of the last smoothed set, or 0 if nothing was smoothed."""

    def require_violation(self, violation: Callable[[Array], float]) -> None:
        actual = violation(claimed_vector("last point", self.point, len(self.point)))
        is_true = math.isclose(self.violation, actual, rel_tol=1e-6, abs_tol=1e-12)
        require(is_true, "The search's violation does not follow from its last point.")

    def require_inside(self, contains: Callable[[Array], bool]) -> None:
        """For a search that smooths nothing, and so never leaves the set."""
        point = claimed_vector("last point", self.point, len(self.point))
        is_true = self.violation == self.gamma == 0 and contains(point)
        require(is_true, "The search's last point is not in the set.")


@dataclass(frozen=True, eq=False)
class Found:
    """A feasible point, as a step's primal."""

    x: Array
    search: SearchReport | None = None
    ray: Array | None = None
    """A direction in which x improves without end."""
    note: str = ""
