"""The frame of very many rows, from every k-th of them.

Whitening all the rows costs as much as n products with them. A sample's ellipsoid lies in their
symmetric hull too, so it proves the same bounds, and one product shows whether it is round enough.
"""

from dataclasses import replace

import numpy as np

from relscale.geometry.dependence import NO_ROLES, Roles
from relscale.geometry.frame import Frame, clear_frame, full_frame, whiten
from relscale.geometry.rows import Rows, SparseRows, ThinnedRows
from relscale.geometry.sparse_frame import whiten_sparse
from relscale.geometry.triangles import scatter_root

# Primes, so that a table which repeats every 4, 10 or 12 rows still shows all its kinds of row.
_STRIDES = 31, 23, 13, 7
_LEAST_ROWS, _ROWS_PER_COLUMN = 2000, 40
_MOST_STRETCH = 10
# The sample is read dense, which for wider sparse rows costs more than it saves.
_MOST_SPARSE_COLUMNS = 100


def span_frame(rows: Rows, roles: Roles = NO_ROLES) -> Frame:
    """A frame of the rows' span, by the quickest route that suits them."""
    if not isinstance(rows, SparseRows):
        return _from_sample(rows) or whiten(rows, centered=False, roles=roles)
    is_narrow = rows.shape[1] <= _MOST_SPARSE_COLUMNS
    return (_from_sample(rows) if is_narrow else None) or whiten_sparse(rows, roles)


def _from_sample(rows: Rows) -> Frame | None:
    """None if the rows are few, or if the sample misses a direction or some very long rows."""
    m, n = rows.shape
    needed = max(_LEAST_ROWS, _ROWS_PER_COLUMN * n)
    stride = next((stride for stride in _STRIDES if m >= stride * needed), None)
    if stride is None:
        return None
    sample, origin = ThinnedRows(rows, stride), np.zeros(n)
    with np.errstate(over="ignore", invalid="ignore"):
        frame = full_frame(origin, sample.gram() / sample.shape[0])
    if not (frame := frame or clear_frame(sample, origin, scatter_root(sample, origin), m)):
        return None
    probe = np.random.default_rng(0).normal(size=n)
    with np.errstate(over="ignore", invalid="ignore"):
        products = rows.dot(frame.to_local @ probe)
        is_round = products @ products <= _MOST_STRETCH * m * (probe @ probe)
    return replace(frame, stride=stride) if is_round else None
