"""Sparse rows with few entries each, whose Gram matrix is wanted for many different weights."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices
from relscale.geometry.rows import Rows, SparseRows
from relscale.geometry.sparse_cholesky import SMALL_ORDER, Pattern

_SHORT_ROW = 8


def pair_count(matrix: sparse.csr_array) -> int:
    """The number of non-zero entries in all the a_i a_i'."""
    return int(np.square(np.diff(matrix.indptr), dtype=np.int64).sum())


def is_short(matrix: sparse.csr_array) -> bool:
    return bool(pair_count(matrix) <= _SHORT_ROW * matrix.nnz)


def stored(matrix: sparse.csr_array, earlier: Rows | None = None) -> SparseRows:
    """`earlier` rows that were nearly the same lend their order of elimination."""
    if not is_short(matrix):
        return SparseRows(matrix)
    return ShortRows(matrix, vars(earlier).get("pattern") if earlier else None)


class ShortRows(SparseRows):
    """Keeps the upper half of every a_i a_i', so that a Gram matrix is one sparse product."""

    def __init__(self, data: sparse.csr_array, earlier: Pattern | None = None) -> None:
        self._earlier = earlier
        super().__init__(data := data.sorted_indices())
        m, n = self.shape
        # Each entry is followed to the end of its row: `partners` lists the entries on the way.
        entries = np.arange(data.nnz)
        repeats = np.repeat(data.indptr[1:], np.diff(data.indptr)) - entries
        firsts = np.append(0, np.cumsum(repeats))
        partners = np.arange(firsts[-1]) + np.repeat(entries - firsts[:-1], repeats)
        values = np.repeat(data.data, repeats) * data.data[partners]
        places = np.repeat(data.indices.astype(np.int64) * n, repeats) + data.indices[partners]
        self._filled, numbers = _numbered(places, n)
        self._outer_products = sparse.csc_array(
            (values, numbers, firsts[data.indptr]), shape=(len(self._filled), m)
        )

    @property
    def places(self) -> tuple[Indices, Indices]:
        """The rows and columns of the `entries`: the upper triangle, with all of the diagonal."""
        return np.divmod(self._filled, self.shape[1])

    @cached_property
    def pattern(self) -> Pattern:
        return Pattern(*self.places, self.shape[1], vars(self).pop("_earlier"))

    def entries(self, weights: Array | None = None) -> Array:
        weights = np.ones(self.shape[0]) if weights is None else weights
        return np.asarray(self._outer_products @ weights)

    def upper_gram(self, weights: Array | None = None) -> Array:
        gram = np.zeros((self.shape[1],) * 2)
        gram.ravel()[self._filled] = self.entries(weights)
        return gram

    def solver(
        self, weights: Array | None = None, ridge: float = 1e-15, floor: float = 1e-6
    ) -> Callable[[Array], Array]:
        if self.shape[1] <= SMALL_ORDER:
            return super().solver(weights, ridge, floor)
        return self.pattern.factor(self.entries(weights), ridge, floor).solve


class BorderedRows(Rows):
    """Short rows, and then a few dense columns."""

    def __init__(self, short: ShortRows, border: Array) -> None:
        self.short, self.border = short, border
        self.shape = (short.shape[0], short.shape[1] + border.shape[1])
        self._corner = np.triu_indices(border.shape[1])

    def take(self, which: Indices | slice) -> Array:
        return np.hstack([self.short.take(which), self.border[which]])

    def dot(self, x: Array) -> Array:
        products = self.short.dot(x[: self.short.shape[1]])
        products += self.border @ x[self.short.shape[1] :]
        return products

    def combine(self, coefficients: Array) -> Array:
        return np.append(self.short.combine(coefficients), coefficients @ self.border)

    @cached_property
    def pattern(self) -> Pattern:
        first, count = self.short.shape[1], self.border.shape[1]
        if not count:
            return self.short.pattern
        (rows, columns), side = self.short.places, np.divmod(np.arange(first * count), count)
        return Pattern(
            np.concatenate([rows, side[0], first + self._corner[0]]),
            np.concatenate([columns, first + side[1], first + self._corner[1]]),
            self.shape[1],
        )

    def entries(self, weights: Array | None = None) -> Array:
        """Of the Gram matrix, in the order of the `pattern`."""
        data, corner = self.short.data, np.zeros((self.border.shape[1],) * 2)
        if weights is not None:
            scaled = data.data * weights[self._owners]
            data = sparse.csr_array((scaled, data.indices, data.indptr), data.shape)
        for start in range(0, self.shape[0], 2048):
            block = self.border[some := slice(start, start + 2048)]
            corner += (block.T if weights is None else block.T * weights[some]) @ block
        side = data.T @ self.border
        return np.concatenate([self.short.entries(weights), side.ravel(), corner[self._corner]])

    def solver(
        self, weights: Array | None = None, ridge: float = 1e-15, floor: float = 1e-6
    ) -> Callable[[Array], Array]:
        return self.pattern.factor(self.entries(weights), ridge, floor).solve

    @cached_property
    def _owners(self) -> Indices:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.short.data.indptr))


def _numbered(places: Indices, n: int) -> tuple[Indices, Indices]:
    """The distinct places in an n by n matrix, with its diagonal, and each one's number there."""
    diagonal = np.arange(n) * (n + 1)
    if n * n > 16 * len(places):
        filled, numbers = np.unique(np.append(places, diagonal), return_inverse=True)
        return filled, numbers[: len(places)]
    is_filled = np.zeros(n * n, bool)
    is_filled[places] = is_filled[diagonal] = True
    filled, numbers = np.flatnonzero(is_filled), np.empty(n * n, np.intp)
    numbers[filled] = np.arange(len(filled))
    return filled, numbers[places]
