"""Polyhedra, and what a point, a ray or multipliers prove about one.

A vertex is rarely a floating-point vector, so each test allows a relative error of `TOLERANCE` in
the terms of each sum. No test depends on the units of a row or of a variable.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from relscale.core.arrays import EPS, Array, Matrix, claimed_vector
from relscale.core.errors import require
from relscale.geometry.scaling import Scaling, equilibrate

TOLERANCE = 1e-9
# An entry that should be 0 may hold this share of its vector's largest, once units are scaled out.
_STRAY = 64 * EPS


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """A x <= b, with equality in the rows that `is_equality` marks, and low <= x <= high."""

    A: Matrix
    b: Array
    is_equality: NDArray[np.bool_]
    low: Array
    high: Array

    @classmethod
    def of(
        cls, matrix: Matrix, b: Array, low: Array | float = -np.inf, high: Array | float = np.inf
    ) -> "Polyhedron":
        """With inequalities only."""
        m, n = matrix.shape
        return cls(matrix, b, np.zeros(m, bool), np.zeros(n) + low, np.zeros(n) + high)

    @cached_property
    def scaling(self) -> Scaling:
        return equilibrate(self.A, self.b, np.column_stack([self.low, self.high]))

    @cached_property
    def magnitudes(self) -> Matrix:
        return abs(self.A)

    @cached_property
    def recession_cone(self) -> "Polyhedron":
        low, high = (np.where(np.isinf(bound), bound, 0.0) for bound in (self.low, self.high))
        return replace(self, b=np.zeros(len(self.b)), low=low, high=high)

    def as_inequalities(self) -> tuple[sparse.csr_array, Array]:
        """The rows, then the equalities reversed, then the finite lower and upper bounds."""
        matrix, unit = sparse.csr_array(self.A), sparse.eye_array(len(self.low), format="csr")
        equal, low, high = self.is_equality, np.isfinite(self.low), np.isfinite(self.high)
        rows = sparse.vstack([matrix, -matrix[equal], -unit[low], unit[high]], format="csr")
        return rows, np.concatenate([self.b, -self.b[equal], -self.low[low], self.high[high]])

    def row_multipliers(self, of_inequalities: Array) -> Array:
        """From multipliers on `as_inequalities`. Those of the bounds follow from the rest."""
        m, equal = len(self.b), self.is_equality
        multipliers = of_inequalities[:m].copy()
        multipliers[equal] -= of_inequalities[m : m + np.count_nonzero(equal)]
        return multipliers

    def excess(self, x: Array) -> Array:
        """By how much each row fails at x."""
        residual = self.A @ x - self.b
        return np.where(self.is_equality, np.abs(residual), np.maximum(residual, 0))

    def violation(self, x: Array) -> float:
        """The most by which a row or a bound fails."""
        return float(np.concatenate([self.excess(x), self.low - x, x - self.high]).max(initial=0))

    def contains(self, x: Array) -> bool:
        return self._contains(x, self)

    def has_ray(self, ray: Array) -> bool:
        return bool(ray.any()) and self._contains(ray, self.recession_cone)

    def lower_bound(self, cost: Array, claimed: object) -> float:
        """The bound on cost.x that multipliers of the rows prove, or else `CertificateError`."""
        y = claimed_vector("multipliers", claimed, len(self.b)) if len(self.b) else np.zeros(0)
        require(np.all(y[~self.is_equality] >= 0), "An inequality has a negative multiplier.")
        reduced = cost + y @ self.A
        corner = np.where(reduced > 0, self.low, self.high)
        slack = TOLERANCE * (np.abs(cost) + np.abs(y) @ self.magnitudes)
        if np.any(np.isinf(corner) & (np.abs(reduced) > slack)) and y.any():
            rows = self.scaling.rows
            slack += _STRAY * np.abs(y / rows).max() * (rows @ self.magnitudes)
        is_cancelled = np.abs(reduced) <= slack
        require(np.all(is_cancelled | np.isfinite(corner)), "The multipliers miss the costs.")
        # Rounding error in a reduced cost must not be multiplied by a bound such as 1e30.
        is_rounding = np.isinf(corner) | (np.abs(reduced) <= slack * (_STRAY / TOLERANCE))
        corner = np.where(is_rounding, np.clip(0.0, self.low, self.high), corner)
        return float(reduced @ corner - y @ self.b)

    def is_refuted_by(self, multipliers: Array) -> bool:
        """Whether they add the rows up to 0 <= a negative number (Farkas)."""
        if np.any(self.low > self.high):
            return True
        margin = self.lower_bound(np.zeros(len(self.low)), multipliers)
        return bool(margin > _STRAY * (np.abs(multipliers) @ np.abs(self.b)))

    def value_bound(self, cost: Array, multipliers: Array, *, proves_empty: bool) -> float:
        """`lower_bound`, or infinity for multipliers that claim and prove emptiness."""
        if not proves_empty:
            return self.lower_bound(cost, multipliers)
        require(self.is_refuted_by(multipliers), "The multipliers give no contradiction.")
        return math.inf

    def require_descent_ray(self, cost: Array, claimed: object) -> None:
        ray = claimed_vector("ray", claimed, len(cost))
        require(self.has_ray(ray), "The ray leaves the feasible set.")
        falls = cost @ ray < -TOLERANCE * (np.abs(cost) @ np.abs(ray))
        require(falls, "The objective does not improve along the ray.")

    def _contains(self, x: Array, sides: "Polyhedron") -> bool:
        if not np.all((sides.low <= x) & (x <= sides.high)):
            return False
        over = sides.excess(x) - TOLERANCE * (self.magnitudes @ np.abs(x) + np.abs(sides.b))
        if np.all(over <= 0):
            return True
        units = self.scaling.columns
        return bool(np.all(over <= _STRAY * np.abs(x / units).max() * (self.magnitudes @ units)))
