"""Rows of A x <= b that never have slack, and the plane to which they confine x.

Positive multipliers add such rows up to 0 <= 0. Computed data rarely do that exactly, so it need
hold only to a few units in the last place of those rows' own entries. Whole numbers, such
as time stamps, are taken at their word.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix, is_short
from relscale.core.errors import require
from relscale.geometry.null_space import DEPENDENT, NullSpace, null_space
from relscale.geometry.opposites import Distinct, distinct_rows
from relscale.rigorous import Interval, accurate_product, product
from relscale.rigorous.distances import length_range
from relscale.rigorous.error_free import TINY, padded

_UNPROVED = "The multipliers do not prove the equalities."
_ROWS_AT_ONCE = 512
# Misses are about EPS of their vectors. A check that needs more of their digits runs `sharply`.
_FINE = 1e-4 * EPS


@dataclass(frozen=True, eq=False)
class Plane:
    """rows @ x = sides, in the user's units. `scales` and `units` give the rows length 1."""

    rows: Matrix
    sides: Array
    scales: Array
    units: Array
    distinct: Distinct
    """From the rows that were given to these, none of which repeats or reverses another."""

    @classmethod
    def of(cls, rows: Matrix, sides: Array, scales: Array, units: Array) -> "Plane":
        distinct = distinct_rows(rows, sides)
        kept = distinct.kept
        return cls(rows[kept], sides[kept], scales[kept], units, distinct)

    @property
    def basis(self) -> Array:
        """Orthonormal directions of the plane, in the coordinates x / units."""
        return self._space.basis

    @cached_property
    def inverse(self) -> Array:
        """From changes in rows @ x to a short move that makes them."""
        return np.asarray(self.units[:, None] * self._space.inverse * self.scales)

    def correction(self, vectors: Array, sides: Array | float = 0.0) -> Array:
        """What brings rows @ vectors to `sides`."""
        return np.asarray(-(self.inverse @ self._misses(vectors, sides, np.inf).mid))

    def projection(self, vectors: Array, sides: Array | float = 0.0) -> tuple[Array, float]:
        """`correction`, and how far it may leave them from the plane, in the units of `basis`."""
        if not vectors.size:
            return vectors, 0.0
        misses = self._misses(vectors, sides)
        correction = -(self.inverse @ misses.mid)
        left = product(self.rows, correction, misses.mid, within=np.inf)
        sizes = padded(np.abs(left.mid) + left.rad + misses.rad).reshape(len(self.sides), -1)
        lengths = length_range(Interval(sizes * self.scales[:, None])) * sizes.any(axis=1)
        return correction, float((lengths.norm() * padded(self._space.gain)).high)

    def require_forced(self, multipliers: Array, x: Array) -> None:
        """Reject rows that the multipliers do not force to hold with equality. x is near them."""
        is_exact = self._require_cancelling(multipliers)
        slacks = -self._misses(x, self.sides).mid * self.scales
        # Where the rows cancel exactly, their width is the same at every x.
        sizes = 2 * np.abs(self.sides) + (0 if is_exact else abs(self.rows) @ np.abs(x))
        entries = self.rows if isinstance(self.rows, np.ndarray) else self.rows.data
        if is_exact and is_short(self.sides).all() and is_short(entries).all():
            sizes = np.zeros(len(sizes))
        space, own = self._space, EPS * sizes * self.scales
        rounding = DEPENDENT * space.condition * np.linalg.norm(slacks)
        for start in range(0, len(slacks), _ROWS_AT_ONCE):
            made = self._normals[start : start + _ROWS_AT_ONCE] @ space.inverse
            projector = np.eye(len(made), len(slacks), start) - made
            is_flat = np.abs(projector @ slacks) <= np.abs(projector) @ own + rounding
            require(is_flat.all(), _UNPROVED)

    def _require_cancelling(self, multipliers: Array) -> bool:
        """Whether they cancel exactly. Each must be too large to hide in what is left over.

        A row whose reverse is there too is an equation as it stands, and its weight has any sign.
        """
        space, is_one_sided = self._space, ~self.distinct.is_equation
        require(space.rank and space.gain < np.inf, _UNPROVED)
        given = multipliers / multipliers.max()
        weights = self.distinct.net(given)
        for _ in range(3):
            left = accurate_product(self.rows.T, weights)
            change = -(left.mid @ self.inverse)
            last, weights = weights, weights + change
        both_ways = np.bincount(self.distinct.labels, given)
        sizes, shares = np.where(is_one_sided, last, both_ways) @ abs(self.rows), last / self.scales
        stray = Interval(np.append((left * self.units).norm().high, EPS * shares)).norm().high
        require(np.all((4 * stray * space.gain < shares)[is_one_sided]), _UNPROVED)
        require(np.all(abs(left).high <= DEPENDENT * sizes), _UNPROVED)
        finer = accurate_product(self.rows.T, [last, change])
        return bool(np.all(abs(finer).high <= 1e-6 * EPS * sizes))

    def _misses(self, vectors: Array, sides: Array | float, share: float = _FINE) -> Interval:
        """rows @ vectors - sides: to the last place for one vector, else to this share of each."""
        if vectors.ndim == 1:
            return accurate_product(self.rows, vectors, -sides)
        lengths = np.linalg.norm(vectors / self.units[:, None], axis=0) + TINY
        return product(self.rows, vectors, -sides, within=share * lengths / self.scales[:, None])

    @cached_property
    def _normals(self) -> Matrix:
        normals = self.rows * self.units * self.scales[:, None]
        return normals if isinstance(normals, np.ndarray) else normals.tocsr()

    @cached_property
    def _space(self) -> NullSpace:
        return null_space(self._normals)
