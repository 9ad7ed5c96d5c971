"""Short solutions of equations whose rows may depend on each other."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse

from relscale.core.arrays import Array, Matrix

# Beside rows of length 1, this keeps dependent ones from making the factors singular.
_RIDGE = 1e-11
_DENSE_CELLS = 40_000


def least_norm(matrix: Matrix, weights: Array) -> Callable[[Array], Array]:
    """The map from r to nearly the x with matrix @ x = r whose x / weights is shortest."""
    k, n = matrix.shape
    is_dense = isinstance(matrix, np.ndarray) or k * n <= _DENSE_CELLS or matrix.size > k * n / 8
    rows = (
        matrix if isinstance(matrix, np.ndarray) or not is_dense else matrix.toarray()
    ) * weights
    sizes = abs(rows).sum(axis=1)
    sizes[sizes < 1e-300] = np.inf
    rows = rows * (1 / sizes)[:, None]
    solve = _by_qr(rows) if is_dense else _by_augmented_system(sparse.csr_array(rows))
    return lambda sides: weights * solve(sides / sizes)


def _by_qr(rows: Array) -> Callable[[Array], Array]:
    k, n = rows.shape
    if k > n:
        left, upper = np.linalg.qr(np.vstack([rows, _RIDGE * np.eye(n)]))
        return lambda sides: linalg.solve_triangular(upper, sides @ left[:k], check_finite=False)
    triangle: Any = np.linalg.qr(np.vstack([rows.T, _RIDGE * np.eye(k)]), mode="r")
    return lambda sides: linalg.cho_solve((triangle, False), sides, check_finite=False) @ rows


def _by_augmented_system(rows: sparse.csr_array) -> Callable[[Array], Array]:
    from scipy.sparse.linalg import splu

    k, n = rows.shape
    blocks = [[_RIDGE * sparse.eye_array(n), rows.T], [rows, -_RIDGE * sparse.eye_array(k)]]
    try:
        factors = splu(sparse.block_array(blocks, format="csc"))
    except RuntimeError:
        return lambda sides: np.zeros(n)
    return lambda sides: factors.solve(np.append(np.zeros(n), sides))[:n]
