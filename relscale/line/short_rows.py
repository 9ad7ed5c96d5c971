"""Sparse rows with few entries each, whose Gram matrix is wanted for many different weights."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.geometry.rows import SparseRows


def pair_count(matrix: sparse.csr_array) -> int:
    """The number of non-zero entries in all the a_i a_i'."""
    return int(np.square(np.diff(matrix.indptr), dtype=np.int64).sum())


class ShortRows(SparseRows):
    """Keeps every a_i a_i', flattened, so that a Gram matrix is one sparse product."""

    def __init__(self, data: sparse.csr_array) -> None:
        super().__init__(data)
        m, n = self.shape
        counts = np.diff(data.indptr).astype(np.int64)
        # Each entry is followed through its own row: `partners` lists that row's entries.
        repeats = np.repeat(counts, counts)
        jumps = np.repeat(data.indptr[:-1], counts) - (np.cumsum(repeats) - repeats)
        partners = np.arange(repeats.sum()) + np.repeat(jumps, repeats)
        values = np.repeat(data.data, repeats) * data.data[partners]
        places = np.repeat(data.indices.astype(np.int64) * n, repeats) + data.indices[partners]
        starts = np.append(0, np.cumsum(counts**2))
        self._outer_products = sparse.csc_array((values, places, starts), shape=(n * n, m))

    def gram(self, weights: Array | None = None) -> Array:
        m, n = self.shape
        flat = self._outer_products @ (np.ones(m) if weights is None else weights)
        return np.asarray(flat.reshape(n, n))
