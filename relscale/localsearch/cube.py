"""Smoothing an up-monotone set by a rotated cube (Kannan and Nolte, section 6).

A point belongs to the smoothed set when the set fills a given share of the cube around it. The
cube is turned so that one axis lies along the cost, in coordinates where all costs are equal.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import Array, as_count, as_number, as_vector
from relscale.core.errors import InputError
from relscale.localsearch.callables import ask_membership, call, require_callable


class CubeSmoothed:
    """A membership oracle for the smoothed set, built on the oracle `contains`.

    One fixed sample estimates the share. It is symmetric and `share` exceeds 1/2, so the smoothed
    set lies inside the original, if that is convex. With `vectorized`, `contains` takes a matrix
    of points and answers for each row. `calls` counts the points put to it.
    """

    def __init__(
        self,
        contains: Callable[[Array], Any],
        c: ArrayLike,
        side: float,
        *,
        share: float = 0.75,
        samples: int = 256,
        seed: int = 0,
        vectorized: bool = False,
    ) -> None:
        require_callable("contains", contains)
        costs = as_vector("c", c)
        if costs.min() <= 0:
            raise InputError(f"Cube smoothing needs positive costs; c[{costs.argmin()}] is not.")
        self.share = as_number("share", share, above=0.5)
        if self.share >= 1:
            raise InputError(f"share must be below 1, not {share!r}.")
        n = len(costs)
        units = np.linalg.norm(costs) / math.sqrt(n) / costs
        self.edges: Array = as_number("side", side, above=0) * _rotation(n) * units
        """The cube's edges, as rows."""
        self.calls = 0
        self.offsets: Array = _symmetric_sample(n, samples, seed) @ self.edges
        self._contains, self._vectorized = contains, vectorized

    def __call__(self, x: ArrayLike) -> bool:
        if self._vectorized:
            return self.filled(x) >= self.share
        needed = math.ceil(self.share * len(self.offsets))
        spare = len(self.offsets) - needed
        for point in np.asarray(x, dtype=float) + self.offsets:
            is_inside = self._ask(point)
            needed, spare = needed - is_inside, spare - (not is_inside)
            if needed == 0 or spare < 0:
                break
        return needed == 0

    def filled(self, x: ArrayLike) -> float:
        """The paper's F: the share of the cube around x that lies in the set."""
        points = np.asarray(x, dtype=float) + self.offsets
        if not self._vectorized:
            return sum(map(self._ask, points)) / len(points)
        self.calls += len(points)
        replies = np.asarray(call("contains", self._contains, points))
        if replies.shape != (len(points),) or replies.dtype != bool:
            raise InputError("A vectorized contains must return True or False for each row.")
        return int(np.count_nonzero(replies)) / len(points)

    def _ask(self, point: Array) -> bool:
        self.calls += 1
        return ask_membership("contains", self._contains, point)


def _rotation(n: int) -> Array:
    """Orthonormal rows, the first along the diagonal."""
    axes = np.linalg.qr(np.column_stack([np.ones(n), np.eye(n)[:, 1:]]))[0].T
    return np.asarray(axes * np.sign(axes[0, 0]))


def _symmetric_sample(n: int, samples: int, seed: int) -> Array:
    """Low-discrepancy points of the unit cube around 0, each followed by its negative."""
    from scipy.stats import qmc

    pairs = math.ceil(as_count("samples", samples, least=2) / 2)
    half = qmc.Halton(n, rng=as_count("seed", seed)).random(pairs) - 0.5
    return np.stack([half, -half], axis=1).reshape(-1, n)
