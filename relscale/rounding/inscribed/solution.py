"""The inscribed ellipsoid, the rounding that it gives, and the certificate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import EPS, Array, as_matrix, as_vector
from relscale.geometry.ellipsoid import Ellipsoid


@dataclass(frozen=True, eq=False)
class InnerEllipsoid(Ellipsoid):
    """An ellipsoid in a polytope. In the coordinates u with x = center + factor @ u, the polytope
    holds the unit ball and lies in the ball of radius `ratio`."""

    ratio: float

    @property
    def outer(self) -> Ellipsoid:
        return self.scaled(self.ratio)

    def to_round(self, points: ArrayLike) -> Array:
        """u for each row x."""
        return np.asarray((np.asarray(points, dtype=float) - self.center) @ self._inverse.T)

    def from_round(self, points: ArrayLike) -> Array:
        """x for each row u."""
        return np.asarray(self.center + np.asarray(points, dtype=float) @ self.factor.T)

    def round_polytope(self, A: object, b: object) -> tuple[Array, Array]:
        """A x <= b as inequalities on u."""
        matrix = as_matrix("A", A)
        sides = as_vector("b", b, matrix.shape[0])
        return np.asarray(matrix @ self.factor), np.asarray(sides - matrix @ self.center)

    @cached_property
    def _inverse(self) -> Array:
        widths = np.abs(self.factor).max(axis=1, initial=0.0)
        unit = np.where(widths > 0, widths, 1.0)
        return np.asarray(np.linalg.pinv(self.factor / unit[:, None], rcond=EPS) / unit)


@dataclass(frozen=True, eq=False)
class InscribedCertificate:
    """Each vector but `ray` has one non-negative entry for each row of A."""

    weights: Array | None = None
    """y, whose matrix sum y_i a_i a_i' bounds the volume."""
    equalities: Array | None = None
    """For a flat polytope: multipliers that add the rows that never have slack up to 0 <= 0."""
    contradiction: Array | None = None
    """For an empty polytope: multipliers that add the rows up to 0 <= a negative number."""
    ray: Array | None = None
    """For an unbounded one: a direction in which `x` never leaves it."""


@dataclass(frozen=True, eq=False)
class InscribedIterate:
    ellipsoid: Ellipsoid
    """Newton's own ellipsoid, which may stick out of the polytope."""
    inner: Ellipsoid | None
    """The same, resized to touch the polytope from inside. None if its centre is outside."""
    weights: Array
    """Each row's share in holding the ellipsoid. They sum to 1."""
