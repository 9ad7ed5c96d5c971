"""The function max |<a_i, x>|, the sum, or the one-sided maximum, as something to draw."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from relscale.api import solve
from relscale.applications.sublinear.function import SublinearFunction
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.rounding.problem import Rounding
from relscale.sublinear.objectives import NORMS
from relscale.views.pages.hulls import polar_corners

ONE_SIDED = "one-sided"
_SURROUND = "A one-sided maximum needs vectors all around the origin. Add one, or drag one across."
_RAYS = {2: 120, 3: 300}
# Among more vectors than this, a sum's level set has too many corners to list.
_MOST_PAIRED = 25


@dataclass(frozen=True, eq=False)
class Landscape:
    vectors: Array
    norm: str

    def values(self, points: Array, mu: float = 0.0) -> Array:
        """phi, or phi_mu, at points along the last axis."""
        products = points @ self.vectors.T
        if mu:
            return NORMS[self.norm].smoothed(products, mu)
        sizes = products if self.norm == ONE_SIDED else np.abs(products)
        return np.asarray(sizes.sum(axis=-1) if self.norm == "sum" else sizes.max(axis=-1))

    def steepest(self, x: Array) -> Array:
        """The a_i that attains a maximum at x."""
        products = self.vectors @ x
        return np.asarray(
            self.vectors[(products if self.norm == ONE_SIDED else abs(products)).argmax()]
        )

    def as_function(self, normal: Array) -> SublinearFunction:
        """The one-sided maximum, of which the methods get only values and subgradients."""
        corners, metric = self.unit_corners, self.metric
        if metric is None:
            raise InputError(_SURROUND)
        metric = metric / np.vecdot(corners @ metric, corners).max()
        ratio = np.sqrt(np.vecdot(self.vectors @ np.linalg.inv(metric), self.vectors).max())
        return SublinearFunction(
            lambda x: float(self.values(x)), self.steepest, normal[None], np.ones(1), metric, ratio
        )

    @cached_property
    def metric(self) -> Array | None:
        """The rounding's U, or None if the vectors are too flat to have one."""
        spreads = np.linalg.svd(self.vectors, compute_uv=False)
        if len(spreads) < self.vectors.shape[1] or spreads[-1] <= 1e-4 * spreads[0]:
            return None
        if self.norm != "max":
            return self.vectors.T @ self.vectors
        return np.asarray(solve(Rounding(self.vectors), "khachiyan").solution.inner.matrix)

    def to_round(self) -> Array:
        """The map of x, with determinant 1, under which the rounding ellipsoid is a ball."""
        if self.metric is None:
            return np.eye(self.vectors.shape[1])
        values, axes = np.linalg.eigh(self.metric)
        stretches = np.sqrt(values / np.exp(np.log(values).mean()))
        return np.asarray(axes * stretches @ axes.T)

    @cached_property
    def unit_corners(self) -> Array:
        """Points whose hull is the set phi <= 1."""
        if self.norm == ONE_SIDED:
            return self._one_sided_corners()
        if self.norm == "max" or self.metric is None:
            return polar_corners(self.vectors)[0]
        if self.vectors.shape[1] == 2:
            kinks = self.vectors[:, ::-1] * [1, -1]
        else:
            pairs = combinations(self.vectors[:_MOST_PAIRED], 2)
            kinks = np.array([np.cross(one, other) for one, other in pairs])
        kinks = kinks[np.abs(kinks).max(axis=1) > 0]
        corners = kinks / self.values(kinks)[:, None]
        return np.vstack([corners, -corners])

    def _one_sided_corners(self) -> Array:
        """One for each side of the vectors' hull."""
        try:
            sides = ConvexHull(self.vectors).equations
        except QhullError:
            raise InputError(_SURROUND) from None
        if sides[:, -1].max() >= -1e-3 * np.abs(self.vectors).max():
            raise InputError(_SURROUND)
        return np.asarray(sides[:, :-1] / -sides[:, -1:])

    def smoothed_border(self, level: float, mu: float) -> Array:
        """Points with phi_mu = level, by bisection along rays. phi_mu is 0 at the origin."""
        rays = _directions(self.vectors.shape[1]) @ np.linalg.inv(self.to_round())
        rays /= self.values(rays)[:, None]
        slack = mu * NORMS[self.norm].prox_size(len(self.vectors))
        low, high = np.full(len(rays), level), np.full(len(rays), level + slack)
        for _ in range(14):
            middle = (low + high) / 2
            is_inside = self.values(rays * middle[:, None], mu) <= level
            low, high = np.where(is_inside, middle, low), np.where(is_inside, high, middle)
        return np.asarray(rays * low[:, None])


def _directions(dim: int) -> Array:
    """Evenly around the circle, or along Fibonacci's spiral on the sphere."""
    shares = (np.arange(_RAYS[dim]) + 0.5) / _RAYS[dim]
    if dim == 2:
        return np.column_stack([np.cos(2 * np.pi * shares), np.sin(2 * np.pi * shares)])
    heights, angles = 1 - 2 * shares, np.pi * (1 + 5**0.5) * np.arange(_RAYS[dim])
    radii = np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])
