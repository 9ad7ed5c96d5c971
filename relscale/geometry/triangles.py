"""Triangular factors R with R'R = the sum of w_i a_i a_i'."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array, Indices
from relscale.core.threads import one_thread
from relscale.geometry.rows import Rows, is_wide

# Forming a Gram matrix squares the condition number. Past this, only QR keeps enough digits.
_GRAM_CONDITION = 1e4
_SAFE_RANGE = 1e-250, 1e250
_PANEL = 16


@one_thread()
def cholesky_pair(gram: Array) -> tuple[Array, Array] | None:
    """R and its inverse, or None if the Gram matrix has lost too many digits to give them."""
    diagonal = np.diag(gram)
    if not np.all((diagonal > _SAFE_RANGE[0]) & (diagonal < _SAFE_RANGE[1])):
        return None
    try:
        triangle = linalg.cholesky(gram, check_finite=False)
    except np.linalg.LinAlgError:
        return None
    inverse = invert_triangle(triangle)
    condition = np.abs(inverse * np.sqrt(diagonal)[:, None]).max(initial=0.0)
    return (triangle, inverse) if condition <= _GRAM_CONDITION else None


@one_thread()
def qr_triangle(blocks: Iterable[Array], columns: int) -> Array:
    """R from a QR factorisation of the stacked blocks, which are never held together."""
    triangle = np.zeros((columns, columns))
    for block in blocks:
        if block.size:
            triangle = linalg.lapack.dtpqrt(0, min(_PANEL, columns), triangle, block)[0]
    return triangle


def scatter_root(rows: Rows, origin: Array | float = 0.0) -> Array:
    """An R whose R'R is the mean of the offsets' a_i a_i'. Unless they are wide, a triangle."""
    m, n = rows.shape
    if is_wide(rows):
        return np.asarray((rows.take(slice(None)) - origin) / math.sqrt(m))
    return qr_triangle((block - origin for _, block in rows.blocks()), n) / math.sqrt(m)


def pivoted_columns(matrix: Array) -> tuple[Array, Indices]:
    """QR that takes the longest column next: the sizes of its pivots, and the columns' order."""
    m, n = matrix.shape
    # The workspace of blocked steps is 32 rows.
    factors, order, *_ = linalg.lapack.dgeqp3(matrix, lwork=(n + 1) * (3 if m < 64 else 34))
    return np.abs(np.diag(factors)), (order - 1).astype(np.intp)


@one_thread()
def invert_triangle(upper: Array) -> Array:
    if upper.size == 0:
        return upper
    inverse, singular_at = linalg.lapack.dtrtri(upper)
    if singular_at:
        raise np.linalg.LinAlgError("singular matrix")
    return np.asarray(inverse)


def log_diagonal(triangle: Array) -> float:
    """ln |det R|."""
    return float(np.log(np.abs(np.diag(triangle))).sum())


@one_thread()
def log_content(edges: Array) -> float:
    """ln of the r-dimensional volume of the box that the r columns of `edges` span."""
    if edges.size == 0:
        return 0.0
    # Sorted rows and pivoted columns keep QR accurate when coordinates differ widely in scale.
    order = np.argsort(-np.abs(edges).max(axis=1))
    triangle, _ = linalg.qr(edges[order], mode="r", pivoting=True)
    with np.errstate(divide="ignore"):
        return log_diagonal(triangle)
