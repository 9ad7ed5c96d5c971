"""Sparse rows with few entries each, whose Gram matrix is wanted for many different weights."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.geometry.rows import SparseRows


def pair_count(matrix: sparse.csr_array) -> int:
    """The number of non-zero entries in all the a_i a_i'."""
    return int(np.square(np.diff(matrix.indptr), dtype=np.int64).sum())


class ShortRows(SparseRows):
    """Keeps the upper half of every a_i a_i', so that a Gram matrix is one sparse product."""

    def __init__(self, data: sparse.csr_array) -> None:
        super().__init__(data := data.sorted_indices())
        m, n = self.shape
        # Each entry is followed to the end of its row: `partners` lists the entries on the way.
        entries = np.arange(data.nnz)
        repeats = np.repeat(data.indptr[1:], np.diff(data.indptr)) - entries
        firsts = np.append(0, np.cumsum(repeats))
        partners = np.arange(firsts[-1]) + np.repeat(entries - firsts[:-1], repeats)
        values = np.repeat(data.data, repeats) * data.data[partners]
        places = np.repeat(data.indices.astype(np.int64) * n, repeats) + data.indices[partners]
        self._outer_products = sparse.csc_array(
            (values, places, firsts[data.indptr]), shape=(n * n, m)
        )

    def upper_gram(self, weights: Array | None = None) -> Array:
        m, n = self.shape
        flat = self._outer_products @ (np.ones(m) if weights is None else weights)
        return np.asarray(flat.reshape(n, n))
