"""Rows of A x <= b that never have slack, and the plane to which they confine x.

Positive multipliers add such rows up to 0 <= 0. Computed data rarely do that exactly, so it need
hold only to a few units in the last place of those rows' own entries. Whole numbers, such
as time stamps, are taken at their word.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, is_short
from relscale.core.errors import require
from relscale.rigorous import Interval, accurate_product

_DEPENDENT = 16 * EPS
_UNPROVED = "The multipliers do not prove the equalities."
_ROWS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Plane:
    """rows @ x = sides, in the user's units. `scales` and `units` give the rows length 1."""

    rows: Array
    sides: Array
    scales: Array
    units: Array

    @property
    def basis(self) -> Array:
        """Orthonormal directions of the plane, in the coordinates x / units."""
        _, spreads, axes = self._factors
        return axes[len(spreads) :].T

    @cached_property
    def inverse(self) -> Array:
        """From changes in rows @ x to the shortest move that makes them."""
        images, spreads, axes = self._factors
        moves = self.units[:, None] * axes[: len(spreads)].T / spreads
        return np.asarray(moves @ (images.T * self.scales))

    def correction(self, vectors: Array, sides: Array | float = 0.0) -> Array:
        """What brings rows @ vectors to `sides`."""
        return np.asarray(-self.inverse @ accurate_product(self.rows, vectors, -sides).mid)

    def drift(self, parts: list[Array], sides: Array | float = 0.0) -> float:
        """How far the sum of the parts is from meeting that, at most, in the units of `basis`."""
        misses = accurate_product(self.rows, parts, -sides).T * self.scales
        return float((misses.norm() / self._least_spread).high)

    def require_forced(self, multipliers: Array, x: Array) -> None:
        """Reject rows that the multipliers do not force to hold with equality. x is near them."""
        is_exact = self._require_cancelling(multipliers)
        slacks = -accurate_product(self.rows, x, -self.sides).mid * self.scales
        # Where the rows cancel exactly, their width is the same at every x.
        sizes = 2 * np.abs(self.sides) + (0 if is_exact else np.abs(self.rows) @ np.abs(x))
        if is_exact and is_short(self.sides).all() and is_short(self.rows).all():
            sizes = np.zeros(len(sizes))
        images, own = self._factors[0], EPS * sizes * self.scales
        spreads = self._factors[1]
        rounding = _DEPENDENT * spreads[0] / spreads[-1] * np.linalg.norm(slacks)
        for start in range(0, len(slacks), _ROWS_AT_ONCE):
            some = images[start : start + _ROWS_AT_ONCE]
            projector = np.eye(len(some), len(slacks), start) - some @ images.T
            is_flat = np.abs(projector @ slacks) <= np.abs(projector) @ own + rounding
            require(is_flat.all(), _UNPROVED)

    def _require_cancelling(self, multipliers: Array) -> bool:
        """Whether they cancel exactly. Each must be too large to hide in what is left over."""
        require(len(self._factors[1]), _UNPROVED)
        weights = multipliers / multipliers.max()
        for _ in range(3):
            left = accurate_product(self.rows.T, weights)
            weights, change = (last := weights) - left.mid @ self.inverse, -left.mid @ self.inverse
        sizes, shares = last @ np.abs(self.rows), last / self.scales
        stray = Interval(np.append((left * self.units).norm().high, EPS * shares)).norm().high
        is_positive = 4 * stray <= self._least_spread * shares.min()
        require(is_positive and np.all(abs(left).high <= _DEPENDENT * sizes), _UNPROVED)
        finer = accurate_product(self.rows.T, [last, change])
        return bool(np.all(abs(finer).high <= 1e-6 * EPS * sizes))

    @property
    def _least_spread(self) -> float:
        """Of the singular values that count, less what the factorisation may have got wrong."""
        spreads = self._factors[1]
        return max(float(spreads[-1] - max(self.rows.shape) * EPS * spreads[0]), 0.0)

    @cached_property
    def _factors(self) -> tuple[Array, Array, Array]:
        normals = self.rows * self.units * self.scales[:, None]
        images, spreads, axes = np.linalg.svd(normals, full_matrices=len(normals) < len(self.units))
        rank = np.count_nonzero(spreads > _DEPENDENT * spreads[0])
        return images[:, :rank], spreads[:rank], axes
