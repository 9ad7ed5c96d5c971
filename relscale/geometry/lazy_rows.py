"""Sparse rows that follow from far less data, as a truss's strains do from its nodes."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.rows import SparseRows

_PIECE = 2**15
# So few rows are simply kept.
_FEW = 2**17

Multiply = Callable[[Array], Array]


class LazyRows(SparseRows):
    """`make` gives any of the rows, and `multiply` a quicker A x, which is never proof of anything.

    They are all held together only once `data` has been asked for.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        make: Callable[[Indices | slice], sparse.csr_array],
        multiply: Multiply | None = None,
    ) -> None:
        self.shape, self._make, self._multiply = shape, make, multiply

    @cached_property
    def data(self) -> sparse.csr_array:
        return self._make(slice(None))

    def subset(self, which: Indices | slice) -> sparse.csr_array:
        return super().subset(which) if self._is_kept else self._make(which)

    def pieces(self) -> Iterator[tuple[slice, Matrix]]:
        if self._is_kept:
            return super().pieces()
        return ((span, self._make(span)) for span in runs(self.shape[0]))

    def dot(self, x: Array) -> Array:
        if self._multiply and x.ndim == 1 and not self._is_kept:
            return self._multiply(x)
        return np.concatenate([piece @ x for _, piece in self.pieces()])

    def combine(self, coefficients: Array) -> Array:
        if self._is_kept:
            return super().combine(coefficients)
        used = np.flatnonzero(coefficients)
        shares = (coefficients[used[run]] @ self._make(used[run]) for run in runs(len(used)))
        return np.asarray(sum(shares, np.zeros(self.shape[1])))

    @property
    def _is_kept(self) -> bool:
        return self.shape[0] <= _FEW or "data" in vars(self)


def runs(count: int) -> list[slice]:
    """Pieces whose temporaries stay in the cache."""
    return [slice(start, start + _PIECE) for start in range(0, count, _PIECE)]
