"""The frame of very many rows, from every k-th of them.

Whitening all the rows costs as much as n products with them. A sample's ellipsoid lies in their
symmetric hull too, so it proves the same bounds, and one product shows whether it is round enough.
"""

from dataclasses import replace

import numpy as np

from relscale.core.arrays import EPS
from relscale.geometry.dependence import NO_ROLES, Roles
from relscale.geometry.frame import Frame, clear_frame, full_frame, whiten
from relscale.geometry.rows import Rows, SparseRows, ThinnedRows
from relscale.geometry.sparse_frame import whiten_sparse
from relscale.geometry.triangles import scatter_root

# Primes, so that a table which repeats every 4, 10 or 12 rows still shows all its kinds of row.
_STRIDES = 31, 23, 13, 7
_LEAST_ROWS = 2000
# For a round frame, and for a rough one.
_ROWS_PER_COLUMN = 40, 10
_MOST_STRETCH = 10
# Long rows magnify a rough frame's rounding errors, up to this.
_MOST_ROUNDOFF = 1e-8
# The sample is read dense, which for wider sparse rows costs more than it saves.
_MOST_SPARSE_COLUMNS = 100


def span_frame(rows: Rows, roles: Roles = NO_ROLES, *, is_rough: bool = False) -> Frame:
    """A frame of the rows' span, by the quickest route that suits them.

    A rough one is for methods that find their own metric, and ask only that few digits are lost.
    """
    if not isinstance(rows, SparseRows):
        return _from_sample(rows, is_rough) or whiten(rows, centered=False, roles=roles)
    is_narrow = rows.shape[1] <= _MOST_SPARSE_COLUMNS
    return (_from_sample(rows, is_rough) if is_narrow else None) or whiten_sparse(rows, roles)


def _from_sample(rows: Rows, is_rough: bool) -> Frame | None:
    """None if the rows are few, or if the sample misses a direction or some very long rows."""
    m, n = rows.shape
    needed = max(_LEAST_ROWS, _ROWS_PER_COLUMN[is_rough] * n)
    stride = next((stride for stride in _STRIDES if m >= stride * needed), None)
    if stride is None:
        return None
    sample, origin = ThinnedRows(rows, stride), np.zeros(n)
    with np.errstate(over="ignore", invalid="ignore"):
        frame = full_frame(origin, sample.gram() / sample.shape[0])
    if not (frame := frame or clear_frame(sample, origin, scatter_root(sample, origin), m)):
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        is_fit = (is_rough and _is_mild(rows, frame)) or _is_round(rows, frame, is_rough)
    return replace(frame, stride=stride) if is_fit else None


def _is_mild(rows: Rows, frame: Frame) -> bool:
    """Whether the entries are too small for any row to lose many digits. It spares a product."""
    m, n = rows.shape
    most = (_MOST_ROUNDOFF / EPS) ** 2 * n / np.vdot(frame.to_local, frame.to_local)
    return bool(m * np.vdot(frame.to_user, frame.to_user) <= most and rows.sum_of_squares() <= most)


def _is_round(rows: Rows, frame: Frame, is_rough: bool) -> bool:
    m, n = rows.shape
    stretch = max(_MOST_STRETCH, min(_MOST_ROUNDOFF / frame.roundoff, 3e4) ** 2 * is_rough)
    probe = np.random.default_rng(0).normal(size=n)
    products = rows.dot(frame.to_local @ probe)
    return bool(products @ products <= stretch * m * (probe @ probe))
