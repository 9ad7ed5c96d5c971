"""Equations and bounds as more rows of A x <= b."""

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Matrix
from relscale.core.errors import InputError


def stacked(systems: list[tuple[Matrix, Array]], bounds: Array) -> tuple[Matrix, Array]:
    """The systems' rows, then the finite upper bounds, then the finite lower ones."""
    identity = sparse.eye_array(len(bounds), format="csr")
    blocks = list(systems)
    for sign, limits in (1.0, bounds[:, 1]), (-1.0, bounds[:, 0]):
        finite = np.flatnonzero(np.isfinite(limits))
        blocks.append((sign * identity[finite], sign * limits[finite]))
    b = np.concatenate([side for _, side in blocks])
    if not len(b):
        raise InputError("There are no constraints: every bound is infinite.")
    matrix = sparse.vstack([sparse.csr_array(rows) for rows, _ in blocks], format="csr")
    is_sparse = any(sparse.issparse(rows) for rows, _ in systems)
    return matrix if is_sparse else matrix.toarray(), b
