"""The one way that methods read a tall matrix, whether dense, sparse or memory-mapped."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.normal_equations import solver
from relscale.rigorous import Interval, product

# About 1 MB: a block and its temporaries stay in the cache.
BLOCK_ENTRIES = 2**17
_LONGEST_SUM = 2**13
_MANY_SCORES, _SCORE_STRIDE = 20_000, 29
# Coefficients with fewer non-zeros than this share pick their rows out, and skip the pass.
SPARSE_SHARE = 0.02


class Rows(ABC):
    """m vectors a_i in n dimensions: the rows of A. No operation needs a copy of all of A."""

    shape: tuple[int, int]

    @abstractmethod
    def take(self, which: Indices | slice) -> Array:
        """The chosen rows, dense. The result may be a view: do not write to it."""

    def row(self, index: int) -> Array:
        row: Array = self.take(slice(index, index + 1))[0]
        return row

    def spans(self) -> Iterator[slice]:
        m, n = self.shape
        stride = max(256, BLOCK_ENTRIES // max(n, 1))
        return (slice(start, min(start + stride, m)) for start in range(0, m, stride))

    def blocks(self) -> Iterator[tuple[slice, Array]]:
        return ((span, self.take(span)) for span in self.spans())

    def pieces(self) -> Iterator[tuple[slice, Matrix]]:
        """As `blocks`, but as they are stored: in one piece if possible, and perhaps sparse."""
        return self.blocks()

    def float_pieces(self) -> Iterator[tuple[slice, Matrix]]:
        """As `blocks`, but sparse rows stay sparse."""
        return self.pieces() if isinstance(self, SparseRows) else self.blocks()

    def enclose_dot(self, x: Array, within: float | None = None) -> Interval:
        return stacked([product(piece, x, within=within) for _, piece in self.pieces()])

    def enclose_combine(self, v: Array, within: Array | float | None = None) -> Interval:
        """Sums that are meant to cancel need `within`, the radius that will do for each column."""
        if 0 < np.count_nonzero(is_used := v != 0) < SPARSE_SHARE * len(v):
            used = np.flatnonzero(is_used)
            return ChosenRows(self, used).enclose_combine(v[used], within)
        shares = []
        for span, piece in self.pieces():
            # A sum's error bound grows with its length.
            run = _LONGEST_SUM if isinstance(piece, np.ndarray) else piece.shape[0]
            for some in (slice(start, start + run) for start in range(0, piece.shape[0], run)):
                part = piece if run >= piece.shape[0] else piece[some]
                shares.append(product(part.T, v[span][some], within=within)[None])
        return stacked(shares).sum(axis=0)

    def weighted_blocks(self, weights: Array | None) -> Iterator[Array]:
        """Blocks of sqrt(w_i) a_i, without the rows of weight zero."""
        for span in self.spans():
            if weights is None:
                yield self.take(span)
            elif (used := np.flatnonzero(weights[span]) + span.start).size:
                block = self.take(span if used.size == span.stop - span.start else used)
                yield block * np.sqrt(weights[used])[:, None]

    def dot(self, x: Array) -> Array:
        """A x."""
        products = np.empty((self.shape[0], *x.shape[1:]))
        for span, block in self.blocks():
            products[span] = block @ x
        return products

    def combine(self, coefficients: Array) -> Array:
        """The sum of v_i a_i."""
        total = np.zeros(self.shape[1])
        for span, block in self.blocks():
            total += coefficients[span] @ block
        return total

    def gram(self, weights: Array | None = None) -> Array:
        """The sum of w_i a_i a_i', for non-negative weights that default to 1."""
        total = np.zeros((self.shape[1],) * 2)
        for block in self.weighted_blocks(weights):
            total += block.T @ block
        return total

    def upper_gram(self, weights: Array | None = None) -> Array:
        """`gram`, with anything below the diagonal."""
        return self.gram(weights)

    def sum_of_squares(self) -> float:
        """Of all the entries. It is read at the speed of memory, which a product is not."""
        pieces = (piece for _, piece in self.float_pieces())
        entries = (p.ravel("K") if isinstance(p, np.ndarray) else p.data for p in pieces)
        return float(sum(flat @ flat for flat in entries))

    def solver(
        self, weights: Array | None = None, ridge: float = 1e-15, floor: float = 1e-6
    ) -> Callable[[Array], Array]:
        """Of the normal equations with this `gram`, by the route that suits the rows."""
        return solver(self.upper_gram(weights), ridge, floor)

    def squared_norms(self, transform: Array, center: Array | None = None) -> Array:
        """|(a_i - center) T|^2 for every row."""
        norms = np.empty(self.shape[0])
        for span, block in self.blocks():
            image = (block if center is None else block - center) @ transform
            np.einsum("ij,ij->i", image, image, out=norms[span])
        return norms


class BlockRows(Rows):
    """An array read a block at a time: a mapped file, of any numeric type."""

    def __init__(self, data: Array) -> None:
        self.data = data
        self.shape = (data.shape[0], data.shape[1])

    def take(self, which: Indices | slice) -> Array:
        return np.asarray(self.data[which], dtype=float)

    def pieces(self) -> Iterator[tuple[slice, Matrix]]:
        return iter([(slice(None), self.data)])


class DenseRows(BlockRows):
    """An array of floats in memory."""

    def take(self, which: Indices | slice) -> Array:
        """NumPy's own `take` is faster than indexing, if it follows the order of memory."""
        data = self.data
        if isinstance(which, np.ndarray) and which.dtype.kind == "i" and data.flags.forc:
            chosen = data.T.take(which, axis=1).T if np.isfortran(data) else data.take(which, 0)
            return np.asarray(chosen, dtype=float)
        return super().take(which)

    def row(self, index: int) -> Array:
        row: Array = self.data[index]
        return row

    def dot(self, x: Array) -> Array:
        return self.data @ x

    def combine(self, coefficients: Array) -> Array:
        return coefficients @ self.data

    def upper_gram(self, weights: Array | None = None) -> Array:
        total = np.zeros((self.shape[1],) * 2, order="F")
        for span, block in self.blocks():
            scaled = block if weights is None else block * np.sqrt(weights[span])[:, None]
            total = dsyrk(1.0, scaled.T, beta=1.0, c=total, lower=True, overwrite_c=True)
        return total.T


class SparseRows(Rows):
    def __init__(self, data: sparse.csr_array) -> None:
        self.data = data
        self.shape = (data.shape[0], data.shape[1])

    def subset(self, which: Indices | slice) -> sparse.csr_array:
        """The chosen rows, still sparse. Do not write to them."""
        is_all = isinstance(which, slice) and which == slice(None)
        return self.data if is_all else self.data[which]

    def take(self, which: Indices | slice) -> Array:
        return np.asarray(self.subset(which).toarray())

    def pieces(self) -> Iterator[tuple[slice, Matrix]]:
        return iter([(slice(None), self.data)])

    def row(self, index: int) -> Array:
        stored = slice(*self.data.indptr[index : index + 2])
        row = np.zeros(self.shape[1])
        row[self.data.indices[stored]] = self.data.data[stored]
        return row

    def dot(self, x: Array) -> Array:
        return np.asarray(self.data @ x)

    def combine(self, coefficients: Array) -> Array:
        return np.asarray(self._transposed @ coefficients)

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        """A view, which takes longer to make than a small product does."""
        return self.data.T

    def gram(self, weights: Array | None = None) -> Array:
        weighted = self.data if weights is None else sparse.diags_array(weights) @ self.data
        return np.asarray((self.data.T @ weighted).toarray())

    def squared_norms(self, transform: Array, center: Array | None = None) -> Array:
        if center is not None:
            return super().squared_norms(transform, center)
        images = (self.data[span] @ transform for span in self.spans())
        return np.concatenate([np.einsum("ij,ij->i", image, image) for image in images])


class ChosenRows(Rows):
    """Some of some other rows."""

    def __init__(self, source: Rows, chosen: Indices) -> None:
        self._source, self._kept = source, chosen
        self.shape = (len(chosen), source.shape[1])

    def take(self, which: Indices | slice) -> Array:
        return self._source.take(self._kept[which])

    def pieces(self) -> Iterator[tuple[slice, Matrix]]:
        if isinstance(self._source, SparseRows):
            return iter([(slice(None), self._source.data[self._kept])])
        return self.blocks()


class ThinnedRows(ChosenRows):
    """Every `stride`-th of some other rows."""

    def __init__(self, source: Rows, stride: int) -> None:
        super().__init__(source, np.arange(0, source.shape[0], stride))


class _AppendedRows(Rows):
    def __init__(self, source: Rows, more: Array) -> None:
        self._source, self._more = source, more
        self.shape = (source.shape[0] + len(more), source.shape[1])

    def take(self, which: Indices | slice) -> Array:
        indices = np.arange(*which.indices(self.shape[0])) if isinstance(which, slice) else which
        is_first = indices < self._source.shape[0]
        block = np.empty((len(indices), self.shape[1]))
        block[is_first] = self._source.take(indices[is_first])
        block[~is_first] = self._more[indices[~is_first] - self._source.shape[0]]
        return block


class AlteredRows(Rows):
    """Some other rows, with a change made to each block as it is read."""

    def __init__(
        self, source: Rows, change: Callable[[Array, Indices | slice], Array], width: int
    ) -> None:
        self._source, self._change, self.shape = source, change, (source.shape[0], width)

    def take(self, which: Indices | slice) -> Array:
        return self._change(self._source.take(which), which)


def with_ones(rows: Rows) -> Rows:
    """The rows (a_i, 1)."""
    m, n = rows.shape
    if isinstance(rows, SparseRows):
        return SparseRows(sparse.csr_array(sparse.hstack([rows.data, np.ones((m, 1))])))
    return AlteredRows(rows, lambda block, _: np.c_[block, np.ones(len(block))], n + 1)


def appended(rows: Rows, more: Array) -> Rows:
    if isinstance(rows, SparseRows):
        return SparseRows(sparse.csr_array(sparse.vstack([rows.data, more])))
    return _AppendedRows(rows, more)


def column_maxima(rows: Rows) -> Array:
    """The largest absolute value in each column."""
    if isinstance(rows, SparseRows):
        return np.asarray(abs(rows.data).max(axis=0).toarray()).ravel()
    return np.asarray(np.max([block_maxima(block) for _, block in rows.blocks()], axis=0))


def block_maxima(block: Array) -> Array:
    """NumPy reduces long rows far faster than short ones, so rows are first laid side by side."""
    sizes, whole = np.abs(block, order="C"), len(block) // 32 * 32
    head = sizes[:whole].reshape(-1, 32 * block.shape[1]).max(axis=0, initial=0.0)
    return np.asarray(np.vstack([head.reshape(32, -1), sizes[whole:]]).max(axis=0))


def columns_of(rows: Rows, which: Indices) -> Rows:
    if isinstance(rows, SparseRows):
        return SparseRows(rows.data[:, which])
    chosen = AlteredRows(rows, lambda block, _: block[:, which], len(which))
    return DenseRows(chosen.take(slice(None))) if is_wide(rows) else chosen


def is_wide(rows: Rows) -> bool:
    """Whether an n by n matrix would take far more memory than the rows do, even dense."""
    return 2 * rows.shape[0] < rows.shape[1]


def scaled_rows(rows: Rows, factors: Array) -> Rows:
    if isinstance(rows, SparseRows):
        return SparseRows(sparse.csr_array(sparse.diags_array(factors) @ rows.data))
    return AlteredRows(rows, lambda block, which: block * factors[which, None], rows.shape[1])


def stacked(pieces: Sequence[Interval]) -> Interval:
    if len(pieces) == 1:
        return pieces[0]
    mids, rads = [piece.mid for piece in pieces], [piece.rad for piece in pieces]
    return Interval(np.concatenate(mids), np.concatenate(rads))


def as_rows(matrix: Matrix) -> Rows:
    if isinstance(matrix, np.memmap):
        return BlockRows(matrix)
    return DenseRows(matrix) if isinstance(matrix, np.ndarray) else SparseRows(matrix)


def identity(size: int) -> sparse.csr_array:
    return sparse.eye_array(size, format="csr")


def row_lengths(matrix: Matrix) -> Array:
    return np.asarray(np.sqrt((matrix * matrix).sum(axis=1)))


def largest(scores: Array, count: int) -> Indices:
    """The indices of the `count` greatest scores, in no order."""
    if count >= scores.size:
        return np.arange(scores.size)
    if scores.size > max(_MANY_SCORES, 8 * count):
        # A sample's cut leaves about one and a half times as many. It may fail, but seldom.
        sample = scores[::_SCORE_STRIDE]
        place = sample.size - 3 * count // (2 * _SCORE_STRIDE) - 10
        high = np.flatnonzero(~(scores < np.partition(sample, place)[place]))
        if count <= high.size < scores.size / 2:
            return high[largest(scores[high], count)]
    return np.argpartition(scores, scores.size - count)[scores.size - count :]
