"""The sign-invariant body: the hull of the boxes [-|a_i|, |a_i|] (Nesterov, section 2.3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix, claimed_vector, claimed_weights
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows, SparseRows, as_rows
from relscale.rigorous.near import above, below

# The roundings in one entry of `squares`, and the rows that are summed at once.
_SQUARING, _SUMMED = 8, 2048
# The method updates D and the weights apart, so that they drift by its rounding errors.
_DRIFT = 1e-6
_RANGE = 1e100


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
        return self.ellipsoid(self.proven_diagonal(weights, diagonal))

    def proven_diagonal(self, weights: Array | None, diagonal: Array | None) -> Array:
        mean = self._least_mean(claimed_weights("weights", weights, self.squares.shape[0]))
        if diagonal is None or not self.rank:
            return mean
        diagonal = claimed_vector("diagonal", diagonal, self.rank)
        is_dominated = (diagonal > 0) & (diagonal <= mean * (1 + _DRIFT))
        require(is_dominated.all(), "The weighted corners do not dominate the diagonal.")
        return np.minimum(mean, diagonal)

    def _least_mean(self, weights: Array) -> Array:
        """At most the mean of the squared corners. Short sums keep its error small."""
        used = np.flatnonzero(weights > 0)
        if isinstance(self.squares, SparseRows):
            sums, total, terms = self.squares.combine(weights), weights.sum(), len(used)
        else:
            blocks = np.split(used, range(_SUMMED, len(used), _SUMMED))
            sums = np.sum([weights[some] @ self.squares.take(some) for some in blocks], axis=0)
            total = np.sum([weights[some].sum() for some in blocks])
            terms = len(blocks[0]) + len(blocks)
        return np.array([below(entry / total, 2 * terms + _SQUARING + 4) for entry in sums])

    def radii(self, claimed: Ellipsoid) -> Array:
        """The semi-axes, in `units`, of an ellipsoid that must be diagonal and centred."""
        fits = claimed.factor.shape == (self.dimension, self.rank)
        require(fits and claimed.center.shape == (self.dimension,), "The dimensions are wrong.")
        radii: Array = claimed.factor[self.columns, np.arange(self.rank)] / self.units
        is_diagonal = np.all(radii > 0) and np.count_nonzero(claimed.factor) == self.rank
        require(is_diagonal and not claimed.center.any(), "The ellipsoid is not diagonal.")
        require(np.all((radii > 1 / _RANGE) & (radii < _RANGE)), "The ellipsoid is out of range.")
        return radii

    def overhang(self, claimed: Ellipsoid, diagonal: Array) -> float:
        """The ellipsoid lies in W(D) once it is shrunk by this factor."""
        return above((self.radii(claimed) / np.sqrt(diagonal)).max(initial=0.0))

    def reach(self, claimed: Ellipsoid) -> float:
        """The ellipsoid holds every box once it is grown by this factor."""
        radii = self.radii(claimed)
        # A square that underflowed is too small to count beside the entries of 1.
        farthest = self.squares.dot(1 / (radii * radii)).max()
        return above(math.sqrt(farthest), self.rank + _SQUARING + 6)
