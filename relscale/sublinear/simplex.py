"""The least max <a_i, x> over the unit simplex, for a_i >= 0 (Nesterov (4.1); Richtarik 2.4.3).

It is the game in which the column player picks x and pays, and the row player picks the dual v.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from relscale.core.arrays import Array, Matrix
from relscale.core.step import Known, Lazy, Step
from relscale.geometry.rows import Rows, as_rows
from relscale.rounding.boxes import Boxes
from relscale.rounding.diagonal import diagonal_roundings
from relscale.sublinear.objectives import Maximum
from relscale.sublinear.projection import onto_simplex
from relscale.sublinear.rounded import Rounded

_NESTEROVS_GAMMA = 2.0


@dataclass(frozen=True, eq=False)
class GameIterate:
    row_strategy: Array
    column_strategy: Array
    radii: Array | None = None
    """The semi-axes of the diagonal rounding ellipsoid, if the method has one."""


@dataclass(frozen=True, eq=False)
class Payoffs:
    """A step's primal is the column strategy, and its dual the row strategy."""

    matrix: Matrix
    """If sparse, it may be stored by columns."""
    stake: float = 0.0
    """What a value near 0 counts as, when its accuracy is measured."""

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self._by_rows)

    @cached_property
    def _by_rows(self) -> Matrix:
        return self.matrix if isinstance(self.matrix, np.ndarray) else self.matrix.tocsr()

    @cached_property
    def least(self) -> float:
        """The least entry, or 0 if that is less."""
        entries = self.matrix if isinstance(self.matrix, np.ndarray) else self.matrix.data
        return float(entries.min(initial=0.0))

    @cached_property
    def peaks(self) -> Array:
        """The greatest entry of each column. The methods assume that none is 0."""
        if isinstance(self.matrix, np.ndarray):
            return np.asarray(self.matrix.max(axis=0))
        peaks = np.zeros(self.matrix.shape[1])
        if self.matrix.format == "csc":
            filled = np.flatnonzero(np.diff(self.matrix.indptr))
            peaks[filled] = np.maximum.reduceat(self.matrix.data, self.matrix.indptr[filled])
        else:
            np.maximum.at(peaks, self.matrix.indices, self.matrix.data)
        return peaks

    def roundings(self, gamma: float | None) -> Iterator[Rounded]:
        boxes = Boxes.of(self._by_rows)
        for state in diagonal_roundings(boxes):
            yield self._rounded(np.sqrt(state.diagonal) * boxes.units, state.weights, state.radius)
            if state.radius <= (gamma or _NESTEROVS_GAMMA) * math.sqrt(boxes.rank):
                return

    def unrounded(self) -> Rounded:
        """The largest ball inside the box of the mean row (Nesterov, Lemma 6)."""
        boxes, (m, n) = Boxes.of(self._by_rows), self.rows.shape
        radii = np.full(n, (boxes.mean_corner * boxes.units).min())
        ratio = math.sqrt(boxes.squares.dot((boxes.units / radii) ** 2).max())
        return self._rounded(radii, np.full(m, 1 / m), ratio)

    def _rounded(self, radii: Array, weights: Array, ratio: float) -> Rounded:
        shares = (radii.min() / radii) ** 2
        center = radii * shares / shares.sum()
        return _RoundedSimplex(Maximum(), self.rows, weights, center, ratio, ratio, radii)


def strategy_step(
    row: Array, column: Array, lower: float, upper: float, event: str, stage: str
) -> Step:
    snapshot = partial(GameIterate, row, column)
    return Step(float(lower), float(upper), event, snapshot, Known(column), Known(row), stage)


@dataclass(frozen=True, eq=False)
class _RoundedSimplex(Rounded):
    radii: Array

    def unround(self, point: Array) -> Array:
        return point / self.radii

    def round_gradient(self, gradient: Array) -> Array:
        return gradient / self.radii

    def project(self, point: Array, radius: float) -> Array:
        # The centre is also the origin's projection on the simplex's plane, so Pythagoras holds.
        unit = float(np.hypot.reduce(self.center))
        return unit * onto_simplex(point / unit, unit / self.radii, math.hypot(radius / unit, 1))

    def lower_bound(self, gradient: Array, mass: float) -> float:
        return float((gradient * self.radii).min()) / mass

    def primal(self, point: Array) -> Array:
        return self.unround(point)

    def dual(self, coefficients: Lazy) -> Array:
        weights: Array = coefficients()
        return weights / float(weights.sum())

    def snapshot(self, point: Array, gradient: Array, coefficients: Lazy) -> GameIterate:
        return GameIterate(self.dual(coefficients), self.primal(point), self.radii)
