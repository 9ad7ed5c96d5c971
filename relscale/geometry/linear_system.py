"""Linear equalities, inequalities and bounds, as plain data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from relscale.core.arrays import Array, Matrix
from relscale.geometry.scaling import Scaling, equilibrate

Mask: TypeAlias = NDArray[np.bool_]

# Sparse matrices with no more cells than this are faster dense.
_SMALL_CELLS = 5000


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """A x <= b, with equality in the rows that `is_equality` marks, and low <= x <= high."""

    A: Matrix
    b: Array
    is_equality: Mask
    low: Array
    high: Array

    @classmethod
    def of(
        cls, matrix: Matrix, b: Array, low: Array | float = -np.inf, high: Array | float = np.inf
    ) -> Self:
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
    def recession_cone(self) -> Self:
        low, high = (np.where(np.isinf(bound), bound, 0.0) for bound in (self.low, self.high))
        return self.varied(b=np.zeros(len(self.b)), low=low, high=high)

    def varied(self, **changes: Any) -> Self:
        """With other sides or bounds. It shares what is known of the matrix."""
        other = replace(self, **changes)
        known = vars(self).keys() & {"scaling", "magnitudes"}
        vars(other).update({name: vars(self)[name] for name in known})
        return other

    def rows(self, which: Any) -> Self:
        matrix = part_of(self.A, which)
        return replace(self, A=matrix, b=self.b[which], is_equality=self.is_equality[which])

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
        """By how much each row fails at x, in floating point."""
        return self.failures(self.A @ x - self.b)

    def failures(self, residuals: Array) -> Array:
        """As `excess`, from A x - b."""
        return np.where(self.is_equality, np.abs(residuals), np.maximum(residuals, 0))

    def violation(self, x: Array) -> float:
        """The most by which a row or a bound fails, in floating point."""
        return float(np.concatenate([self.excess(x), self.low - x, x - self.high]).max(initial=0))


def part_of(matrix: Any, rows: Any = None, columns: Mask | None = None) -> Matrix:
    if sparse.issparse(matrix) and math.prod(matrix.shape) <= _SMALL_CELLS:
        matrix = matrix.toarray()
    part = matrix if rows is None else matrix[rows]
    part = part if columns is None or columns.all() else part[:, columns]
    if not sparse.issparse(part):
        return np.asarray(part)
    return part.toarray() if math.prod(part.shape) <= _SMALL_CELLS else sparse.csr_array(part)
