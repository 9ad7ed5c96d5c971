"""Cholesky's method for many matrices of one sparse pattern, by the route that suits it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack

from relscale.core.arrays import Array, Indices
from relscale.geometry.fronts import Fronts, Panel, crowded, degrees_of
from relscale.geometry.normal_equations import ridges

# Up to this order, or above this share of non-zero entries, a dense factorisation is faster.
SMALL_ORDER, _FULL = 400, 0.2
# In multiplications: what fronts would cost for each column, and for each entry that they move.
_COLUMN, _MOVE = 3e4, 1500.0


@dataclass(frozen=True, eq=False)
class Factor:
    """R, with R'R = the matrix in this order."""

    order: Indices
    panels: list[Panel]

    def solve(self, vector: Array) -> Array:
        x = vector[self.order]
        for own, triangle, later, side in self.panels:
            x[own] = part = _divided(x[own], triangle, transposed=False)
            x[later] -= part @ side
        for own, triangle, later, side in reversed(self.panels):
            x[own] = _divided(x[own] - side @ x[later], triangle, transposed=True)
        return self._unordered(x)

    @property
    def pivots(self) -> Array:
        """For each column, its distance from the span of those that were eliminated before it."""
        triangles = (panel.triangle for panel in self.panels)
        return self._unordered(
            np.concatenate([t if t.ndim == 1 else np.diag(t) for t in triangles])
        )

    def bulk(self) -> float:
        """The greatest row sum of |R'| |R|, in floating point."""
        sums = np.zeros(len(self.order))
        for own, triangle, later, side in self.panels:
            head, tail = np.abs(triangle), np.abs(side)
            lengths = tail.sum(axis=1) + (head if head.ndim == 1 else head.sum(axis=0))
            sums[own] += head * lengths if head.ndim == 1 else head @ lengths
            sums[later] += lengths @ tail
        return float(sums.max())

    def _unordered(self, values: Array) -> Array:
        vector = np.empty(len(values))
        vector[self.order] = values
        return vector


class Pattern:
    """Names each entry of one triangle once, and all of the diagonal. Values come in that order.

    An `earlier` pattern of the same order, with few entries less, may spare most of the planning.
    """

    def __init__(
        self, rows: Indices, columns: Indices, n: int, earlier: "Pattern | None" = None
    ) -> None:
        on_diagonal = np.flatnonzero(rows == columns)
        self.diagonal = on_diagonal[np.argsort(rows[on_diagonal])]
        self.plan: Arrow | Fronts = _plan(
            rows, columns, n, None if earlier is None else earlier.plan
        )

    def cholesky(self, values: Array, shift: Array | float) -> Factor | None:
        """With `shift` added to the diagonal. None unless that matrix is positive definite."""
        shifted = values.copy()
        shifted[self.diagonal] += shift
        panels = self.plan.panels(shifted)
        return None if panels is None else Factor(self.plan.order, panels)

    def factor(self, values: Array, ridge: float = 1e-15, floor: float = 1e-6) -> Factor:
        """With a ridge, as `normal_equations.solver`."""
        for shift in ridges(values[self.diagonal], ridge, floor):
            if factor := self.cholesky(values, shift):
                return factor
        raise np.linalg.LinAlgError("the normal equations are singular")


class Arrow:
    """Eliminates a diagonal block, such as a factor's dummies, at once. The rest is dense."""

    def __init__(self, rows: Indices, columns: Indices, is_lone: NDArray[np.bool_]) -> None:
        self.order = np.argsort(~is_lone, kind="stable")
        self._lone, rank = int(is_lone.sum()), np.argsort(self.order)
        first, second = np.sort([rank[rows], rank[columns]], axis=0)
        self._rest = len(rank) - self._lone
        # The diagonal block comes first, and then the other columns, row by row.
        beside = self._lone + first * self._rest + (second - self._lone)
        self._places = np.where(second < self._lone, first, beside)

    def panels(self, values: Array) -> list[Panel] | None:
        lone, n = self._lone, len(self.order)
        flat = np.zeros(lone + n * self._rest)
        flat[self._places] = values
        side, corner = np.split(flat[lone:].reshape(n, self._rest), [lone])
        panels = []
        if lone:
            if not flat[:lone].min() > 0:
                return None
            roots = np.sqrt(flat[:lone])
            side /= roots[:, None]
            panels.append(Panel(slice(lone), roots, slice(lone, n), side))
        if not self._rest:
            return panels
        # The transposes are in LAPACK's order.
        if lone:
            corner = blas.dsyrk(-1.0, side.T, 1.0, corner.T, lower=True, overwrite_c=True).T
        triangle, failed = lapack.dpotrf(corner.T, lower=True, clean=False, overwrite_a=True)
        last = Panel(slice(lone, n), triangle, slice(0), np.empty((self._rest, 0)))
        return None if failed else [*panels, last]


def _plan(
    rows: Indices, columns: Indices, n: int, earlier: Arrow | Fronts | None
) -> Arrow | Fronts:
    if 2 * len(rows) > _FULL * n * n:
        return Arrow(rows, columns, np.zeros(n, bool))
    degrees, is_off = degrees_of(rows, columns, n), rows != columns
    last, ends = n * crowded(degrees), (rows[is_off], columns[is_off])
    # A factor's dummies have equally few neighbours, or stand side by side.
    priorities = degrees, last + np.arange(n), last - np.arange(n)
    is_lone = max((_lone(*ends, priority) for priority in priorities), key=np.count_nonzero)
    rest = n - int(is_lone.sum())
    cost = rest * rest * (n - rest + rest / 3)
    moved = np.square(degrees[is_lone], dtype=float).sum()
    if n <= SMALL_ORDER or cost <= _COLUMN * n + _MOVE * moved:
        return Arrow(rows, columns, is_lone)
    fronts = Fronts.of(rows, columns, n, earlier if isinstance(earlier, Fronts) else None)
    return fronts if fronts.cost < n**3 / 3 else Arrow(rows, columns, np.zeros(n, bool))


def _lone(first: Indices, second: Indices, priority: Indices) -> NDArray[np.bool_]:
    """The columns that come before all their neighbours. No two of them are neighbours."""
    is_lone = np.ones(len(priority), bool)
    is_lone[np.where(priority[first] > priority[second], first, second)] = False
    return is_lone


def _divided(vector: Array, triangle: Array, *, transposed: bool) -> Array:
    if triangle.ndim == 1:
        return vector / triangle
    return np.asarray(blas.dtrsv(triangle, vector, lower=True, trans=transposed))
