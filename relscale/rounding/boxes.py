"""The sign-invariant body: the hull of the boxes [-|a_i|, |a_i|] (Nesterov, section 2.3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix, claimed_weights
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows, SparseRows, as_rows


class _Squares(Rows):
    """Squared on the fly, so that dense and mapped rows are not copied."""

    def __init__(self, source: Rows, columns: Indices, units: Array) -> None:
        self.shape = (source.shape[0], len(columns))
        self._source, self._units = source, units
        self._columns = columns if len(columns) < source.shape[1] else slice(None)

    def take(self, which: Indices | slice) -> Array:
        scaled = self._source.take(which)[:, self._columns] / self._units
        return np.square(scaled, out=scaled)


@dataclass(frozen=True, eq=False)
class Boxes:
    """Only the non-zero `columns` count, each in `units` of its largest entry."""

    squares: Rows
    mean_corner: Array
    columns: Indices
    units: Array
    dimension: int

    @classmethod
    def of(cls, points: Matrix) -> "Boxes":
        rows = as_rows(points)
        m, n = rows.shape
        if isinstance(rows, SparseRows):
            sizes = abs(rows.data)
            peaks, totals = sizes.max(axis=0).toarray().ravel(), sizes.sum(axis=0)
        else:
            peaks, totals = np.zeros(n), np.zeros(n)
            for _, block in rows.blocks():
                sizes = np.abs(block)
                peaks, totals = np.maximum(peaks, sizes.max(axis=0)), totals + sizes.sum(axis=0)
        columns = np.flatnonzero(peaks)
        units = peaks[columns]
        squares: Rows = _Squares(rows, columns, units)
        if isinstance(rows, SparseRows) and columns.size:
            squares = SparseRows((rows.data[:, columns] @ sparse.diags_array(1 / units)).power(2))
        return cls(squares, totals[columns] / units / m, columns, units, n)

    @property
    def rank(self) -> int:
        return len(self.columns)

    def ellipsoid(self, diagonal: Array) -> Ellipsoid:
        """W(D) in the user's coordinates."""
        factor = np.zeros((self.dimension, self.rank))
        factor[self.columns, np.arange(self.rank)] = np.sqrt(diagonal) * self.units
        return Ellipsoid(np.zeros(self.dimension), factor)

    def proven_inner(self, weights: Array | None, diagonal: Array | None) -> Ellipsoid:
        """By Lemma 4, W(D) is in the body if D is at most a weighted mean of squared corners."""
        mean = self.squares.combine(claimed_weights("weights", weights, self.squares.shape[0]))
        return self.ellipsoid(mean if diagonal is None else np.minimum(mean, diagonal))

    def radii(self, claimed: Ellipsoid) -> Array:
        """The semi-axes, in `units`, of an ellipsoid that must be diagonal and centred."""
        require(claimed.factor.shape == (self.dimension, self.rank), "The dimensions are wrong.")
        radii: Array = claimed.factor[self.columns, np.arange(self.rank)] / self.units
        is_diagonal = np.all(radii > 0) and np.count_nonzero(claimed.factor) == self.rank
        require(is_diagonal and not claimed.center.any(), "The ellipsoid is not diagonal.")
        return radii

    def reach(self, claimed: Ellipsoid) -> float:
        return math.sqrt(self.squares.dot(self.radii(claimed) ** -2.0).max())
