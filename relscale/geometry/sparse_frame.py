"""The frame of sparse rows that may not span their space, such as a truss that can slide.

`whiten` finds the rank by QR of all the rows, dense, in O(mn^2). Here the Gram matrix proposes the
dependent columns, and the rows only confirm them.
"""

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.geometry.frame import Frame, full_frame, whiten
from relscale.geometry.rows import SparseRows

# Below this many operations, QR is quick enough.
_SMALL = 1e8
_LEAST_PIVOT = 1e-11
_COLUMNS_AT_ONCE = 32


def whiten_sparse(rows: SparseRows) -> Frame:
    m, n = rows.shape
    if m * n * n > _SMALL:
        gram = rows.gram() / m
        if frame := full_frame(np.zeros(n), gram) or _by_pivots(rows, gram):
            return frame
    return whiten(rows, centered=False)


def _by_pivots(rows: SparseRows, gram: Array) -> Frame | None:
    """None if the columns are independent, or only nearly dependent."""
    m, n = rows.shape
    spread = np.sqrt(np.diag(gram))
    if not np.isfinite(spread).all():
        return None
    unit = np.where(spread > 0, spread, 1.0)
    _, order, rank, _ = linalg.lapack.dpstrf(gram / unit / unit[:, None], tol=_LEAST_PIVOT)
    if rank in (0, n):
        return None
    columns, others = np.sort(order[:rank] - 1).astype(np.intp), order[rank:] - 1
    kept = SparseRows(rows.data[:, columns])
    head = whiten(kept, centered=False)
    if head.is_flat:
        return None
    noise = spread * float((head.noise / spread[columns]).max())
    to_local, to_user = np.zeros((n, rank)), np.zeros((rank, n))
    to_local[columns], to_user[:, columns] = head.to_local, head.to_user
    for some in np.array_split(others, 1 + len(others) // _COLUMNS_AT_ONCE):
        residual = wanted = rows.data[:, some].toarray()
        # Least squares by the normal equations, refined once.
        for _ in range(2):
            to_user[:, some] += head.to_local.T @ (kept.data.T @ residual) / m
            residual = wanted - kept.dot(head.to_local @ to_user[:, some])
        if np.any(np.hypot.reduce(residual, axis=0) > noise[some] * np.sqrt(m * n)):
            return None
    return Frame(np.zeros(n), to_local, to_user, columns, noise)
