"""Rows that are each multiplied by a weight, without a copy of dense data."""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import Rows, SparseRows
from relscale.geometry.triangles import invert_triangle
from relscale.sublinear.section import Section


class _WeightedRows(Rows):
    def __init__(self, source: Rows, factors: Array, *, is_exact: bool) -> None:
        self._source, self._factors, self._is_exact = source, factors, is_exact
        self.shape = source.shape

    def take(self, which: Indices | slice) -> Array:
        return _times(self._source.take(which), self._factors[which, None], self._is_exact)

    def dot(self, x: Array) -> Array:
        return np.asarray((self._source.dot(x).T * self._factors).T)

    def combine(self, coefficients: Array) -> Array:
        return self._source.combine(coefficients * self._factors)


def weighted_rows(rows: Rows, factors: Array, *, is_exact: bool = False) -> Rows:
    """Powers of two, and 0, multiply exactly. `is_exact` refuses the data on which they do not."""
    if not isinstance(rows, SparseRows):
        return _WeightedRows(rows, factors, is_exact=is_exact)
    matrix = rows.data
    entries = _times(matrix.data, np.repeat(factors, np.diff(matrix.indptr)), is_exact)
    return SparseRows(sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape))


def weighted_section(section: Section, factors: Array) -> Section:
    """For factors from 1 to 2, after which the rows are still nearly white."""
    rows, frame = weighted_rows(section.rows, factors), section.frame
    sample = LocalRows(rows, frame).whitened()
    triangle = linalg.cholesky(sample.gram() / sample.shape[0])
    to_local, to_user = frame.to_local @ invert_triangle(triangle), triangle @ frame.to_user
    return replace(section, rows=rows, frame=replace(frame, to_local=to_local, to_user=to_user))


def _times(entries: Array, factors: Array, is_exact: bool) -> Array:
    if not is_exact:
        return entries * factors
    try:
        with np.errstate(over="raise", under="raise"):
            return entries * factors
    except FloatingPointError:
        raise InputError(
            "A weight times its row leaves the range of floating point. Rescale the weights."
        ) from None
