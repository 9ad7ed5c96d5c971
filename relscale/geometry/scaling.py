"""Row and column scales that take the user's units out of a system of linear constraints."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix

_MOST_SWEEPS = 50
# A bound this many doublings beyond the right-hand sides says nothing of its variable's size.
_WIDE = 10


@dataclass(frozen=True, eq=False)
class Scaling:
    """Powers of two. `rows[i] * A[i, j] * columns[j]` is near 1, and so is `x / columns`."""

    rows: Array
    columns: Array

    def apply(self, matrix: Matrix) -> sparse.csr_array:
        scaled = sparse.csr_array(matrix, dtype=float, copy=True)
        scaled.data *= np.repeat(self.rows, np.diff(scaled.indptr)) * self.columns[scaled.indices]
        return scaled


def equilibrate(matrix: Matrix, sides: Array, bounds: Array, *, columns: bool = True) -> Scaling:
    """Balance the entries' logarithms, then bring each row's largest entry to 1.

    That leaves one free factor for each independent block of variables. The right-hand `sides`
    and the variables' `bounds` (n by 2) fix it.
    """
    entries = sparse.coo_array(matrix)
    entries.eliminate_zeros()
    (m, n), (row, column) = entries.shape, entries.coords
    logs = np.log2(np.abs(entries.data))
    column_logs = _balanced_columns(row, column, logs, m, n) if columns else np.zeros(n)
    largest = np.full(m, -np.inf)
    np.maximum.at(largest, row, logs + column_logs[column])
    with np.errstate(divide="ignore"):
        side_logs, bound_logs = np.log2(np.abs(sides)), np.log2(np.abs(bounds))
    row_logs = -np.where(np.isfinite(largest), largest, np.nan_to_num(side_logs, neginf=0.0))
    blocks = _blocks(row, column, m, n)
    sizes = np.concatenate([side_logs + row_logs, *(bound_logs.T - column_logs)])
    labels = np.concatenate([blocks, blocks[m:]])
    sizes[m:][sizes[m:] > _WIDE + _lower_medians(sizes[:m], labels, np.inf)[labels[m:]]] = np.inf
    typical = _lower_medians(sizes, labels, 0.0)[blocks]
    return Scaling(2 ** np.round(row_logs - typical[:m]), 2 ** np.round(column_logs + typical[m:]))


def _balanced_columns(row: Indices, column: Indices, logs: Array, m: int, n: int) -> Array:
    """Curtis and Reid's least-squares scaling, by alternating means."""
    in_row = np.maximum(np.bincount(row, minlength=m), 1)
    in_column = np.maximum(np.bincount(column, minlength=n), 1)
    column_logs: Array = np.zeros(n)
    for _ in range(_MOST_SWEEPS):
        row_logs = -np.bincount(row, logs + column_logs[column], m) / in_row
        previous = column_logs
        column_logs = -np.bincount(column, logs + row_logs[row], n) / in_column
        if np.abs(column_logs - previous).max() < 0.05:
            break
    return column_logs


def _blocks(row: Indices, column: Indices, m: int, n: int) -> Indices:
    """A label for each row and then each column, shared by those that entries connect."""
    from scipy.sparse.csgraph import connected_components

    graph = sparse.coo_array((np.ones(len(row), bool), (row, column + m)), shape=(m + n, m + n))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def _lower_medians(values: Array, labels: Indices, default: float) -> Array:
    """Of the finite values under each label. There may be more labels than values."""
    medians = np.full(labels.max() + 1, default)
    known = np.flatnonzero(np.isfinite(values))
    order = np.lexsort((values[known], labels[known]))
    present, first, count = np.unique(labels[known][order], return_index=True, return_counts=True)
    medians[present] = values[known][order][first + (count - 1) // 2]
    return medians
