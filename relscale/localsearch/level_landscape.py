"""A level set as a landscape, with bounds from tangents around the search's point."""

import math
from collections import deque

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.method import Steps
from relscale.geometry.highs import estimate
from relscale.localsearch.landscape import Landscape, plain_chart
from relscale.localsearch.level_set import LevelSet, TangentCertificate
from relscale.localsearch.table import Explore
from relscale.localsearch.terrain import Tally

_MOST_WIDENINGS = 8


def through_level_set(problem: LevelSet, explore: Explore) -> Steps:
    return explore(_LevelLandscape(problem))


class _LevelLandscape(Landscape):
    def __init__(self, problem: LevelSet) -> None:
        n = len(problem.c)
        self.cost, self.start, self.chart = problem.c, problem.start, plain_chart(n)
        self.least_wait = max(2, n)
        self._problem = problem
        self.scale = self._spread = problem.diameter or self._rough_size()
        self._earlier: deque[Array] = deque(maxlen=4)

    def excess(self, point: Array, gamma: float) -> float:
        return self._problem.excess(point)

    def gradient(self, point: Array, gamma: float) -> Array:
        return self._problem.gradient(point)

    def diameter(self) -> float:
        if self._problem.diameter is None:
            raise InputError("schedule='paper' needs the diameter; pass it to LevelSet.")
        return self._problem.diameter

    def bound(self, point: Array, gamma: float, tally: Tally) -> tuple[float, object]:
        """Probe on both sides along each level direction of the cost, ever wider, until the
        tangents enclose the optimum."""
        if not self.cost.any():
            return 0.0, None
        across = linalg.null_space(self.cost[None]).T
        if self._earlier:
            self._spread = min(self._spread, float(np.linalg.norm(point - self._earlier[-1])))
        self._spread = max(self._spread / 16, 1e-9 * self.scale)
        self._earlier.append(point)
        for _ in range(_MOST_WIDENINGS):
            probes = point + self._spread * np.vstack([across, -across])
            if found := self._bound_from(np.vstack([*reversed(self._earlier), probes]), tally):
                return found
            self._spread *= 4
        return -math.inf, None

    def _bound_from(self, points: Array, tally: Tally) -> tuple[float, TangentCertificate] | None:
        excesses = np.array([self._problem.excess(point) for point in points])
        tally.oracle_calls += len(points)
        points, excesses = points[np.isfinite(excesses)], excesses[np.isfinite(excesses)]
        tally.gradient_calls += len(points)
        cuts = self._problem.tangents(points, excesses)
        outcome = estimate(cuts, self.cost)
        if outcome.x is None or outcome.multipliers is None:
            return None
        y = outcome.multipliers
        # The driver proves a bound once it matters. This only keeps out what it could not repair.
        if np.any(np.abs(self.cost + y @ cuts.A) > 1e-9 * (y @ cuts.magnitudes).max()):
            return None
        return float(self.cost @ points[0] - y @ cuts.b), TangentCertificate(points, y)

    def _rough_size(self) -> float:
        """Within a factor of two, the longest run from the start along the cost or the gradient."""
        first = float(np.abs(self.start).max()) or 1.0
        lengths = []
        for direction in (-self.cost, -self._problem.gradient(self.start)):
            if not direction.any():
                continue
            unit, length = direction / np.hypot.reduce(direction, initial=0.0), first
            while length < 1e12 * first and self.excess(self.start + length * unit, 0) <= 0:
                length *= 2
            while length > 1e-30 * first and self.excess(self.start + length * unit, 0) > 0:
                length /= 2
            lengths.append(2 * length if length < 1e12 * first else first)
        return max(lengths, default=first)
