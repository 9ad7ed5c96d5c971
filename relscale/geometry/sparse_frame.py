"""The frame of sparse rows that may not span their space, such as a truss that can slide.

`whiten` finds the rank by QR of all the rows, dense, in O(mn^2). Here the Gram matrix proposes the
dependent columns, and the rows only confirm them.
"""

import numpy as np

from relscale.core.arrays import EPS
from relscale.geometry.dependence import NO_ROLES, Roles, dependence, suits_gram
from relscale.geometry.frame import Frame, frame_without, full_frame, whiten
from relscale.geometry.rows import SparseRows
from relscale.geometry.triangles import cholesky_pair


def whiten_sparse(rows: SparseRows, roles: Roles = NO_ROLES) -> Frame:
    m, n = rows.shape
    if suits_gram(rows):
        gram, origin = rows.gram() / m, np.zeros(n)
        if frame := full_frame(origin, gram):
            return frame
        found = dependence(rows, roles)
        kept = np.setdiff1d(np.arange(n), found.dropped)
        if pair := cholesky_pair(gram[np.ix_(kept, kept)]):
            return frame_without(rows, origin, found, pair[0], 256 * EPS * np.sqrt(np.diag(gram)))
    return whiten(rows, centered=False, roles=roles)
