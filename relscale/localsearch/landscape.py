"""What a problem supplies so that the three searches can run on it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from relscale.core.arrays import Array, as_number
from relscale.core.errors import InputError
from relscale.core.problem import Bounds
from relscale.localsearch.report import Found
from relscale.localsearch.terrain import Tally


@dataclass(frozen=True, eq=False)
class Chart:
    """x = origin + units * (basis @ point). The basis is orthonormal, or None for the identity."""

    origin: Array
    units: Array
    basis: Array | None = None

    def direction(self, points: Array) -> Array:
        return self.units * (points if self.basis is None else points @ self.basis.T)

    def place(self, points: Array) -> Array:
        return self.origin + self.direction(points)

    def locate(self, x: Array) -> Array:
        return self._project((x - self.origin) / self.units)

    def pull(self, functional: Array) -> Array:
        return self._project(functional * self.units)

    def _project(self, scaled: Array) -> Array:
        return scaled if self.basis is None else scaled @ self.basis


class Landscape(ABC):
    """A family of sets M_gamma that close in on the feasible set as gamma falls to 0.

    Points are in the chart's coordinates, and each x is in the user's.
    """

    cost: Array
    """The user's cost, to be minimised."""
    chart: Chart
    start: Array
    """A feasible point."""
    scale: float
    """A rough size of the part of the set that matters."""
    gamma = 0.0
    """The first level. A set that is smooth already keeps 0."""
    shrink = 1.0
    """What each stage multiplies gamma by."""
    has_bounds = True
    """Whether `bound` closes in on the optimum as the point does."""
    least_wait = 1
    """The fewest steps between two calls of `bound`."""
    note = ""

    def smooth(self, gamma: float | None, shrink: float) -> None:
        """Take the user's options. Without a `gamma`, the landscape's own stands."""
        if gamma is not None:
            self.gamma = 0.0 if gamma == 0 else as_number("gamma", gamma, above=0)
        self.shrink = as_number("shrink", shrink, above=0)
        if self.shrink > 1:
            raise InputError(f"shrink must be at most 1, not {shrink!r}.")

    @abstractmethod
    def excess(self, point: Array, gamma: float) -> float:
        """Convex, and at most 0 exactly in M_gamma."""

    @abstractmethod
    def diameter(self) -> float:
        """Of the feasible points that cost no more than the start."""

    def gradient(self, point: Array, gamma: float) -> Array:
        raise NotImplementedError("This set has only a membership oracle.")

    def repair(self, point: Array) -> Array:
        """A feasible point near a point of M_gamma."""
        return point

    def finish(self, point: Array) -> Array:
        """A more careful repair, for where a smaller gamma would not close the gap."""
        return self.repair(point)

    def feasible_x(self, repaired: Array) -> Array:
        return self.chart.place(repaired)

    def violation(self, x: Array) -> float:
        return 0.0

    def bound(self, point: Array, gamma: float, tally: Tally) -> tuple[float, Any]:
        """A lower bound on cost.x from what this point shows, and the dual that proves it."""
        return -math.inf, None

    def bounds(self, least_cost: float, found_cost: float) -> Bounds:
        return Bounds(least_cost, found_cost)

    def primal(self, found: Found) -> Any:
        return found


def plain_chart(n: int) -> Chart:
    return Chart(np.zeros(n), np.ones(n))
