"""How little a tall matrix that is nearly orthogonal can stretch a vector, at the cost of its Gram
matrix. If Cholesky's method gets through G - s I, no eigenvalue of G is much below s (Rump)."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from relscale.core.arrays import Array, Indices
from relscale.core.threads import one_thread
from relscale.rigorous.error_free import TINY, UNIT, padded
from relscale.rigorous.interval import Interval, quietly


class Stretch(NamedTuple):
    least: float
    """|M x| is at least this for every unit vector x. 0 if nothing could be proved."""
    longest: float
    """No row of M is longer."""


@quietly
def stretch_of(blocks: Iterable[Interval], n: int) -> Stretch:
    """For the matrix whose rows the blocks hold. Its entries should be of about unit size."""
    gram, doubt, longest, terms = np.zeros((n, n)), 0.0, 0.0, 0
    for block in blocks:
        gram += block.mid.T @ block.mid
        doubt += np.vdot(block.rad, block.rad) + TINY * block.rad.size
        longest = max(longest, np.einsum("ij,ij->i", block.mid, block.mid).max() + TINY * n)
        terms += len(block.mid) + 1
    doubt = padded(math.sqrt(doubt), terms * n)
    least = _least_root(gram, padded(2 * UNIT * terms * np.trace(gram) + TINY * terms * n, n))
    return Stretch(max((Interval(least) - doubt).low, 0.0), padded(longest**0.5 + doubt, n + 4))


@quietly
def sparse_stretch(matrix: sparse.csr_array, transform: Array) -> Stretch:
    """For matrix @ transform, which is never formed. The errors grow with the condition squared."""
    (m, n), raw = matrix.shape, (matrix.T @ matrix).toarray()
    lengths = padded(np.sqrt(np.diag(raw) + TINY * m), m)
    sizes = (lengths + TINY**0.25) @ np.abs(transform)
    error = padded(2 * UNIT * (m + 2 * n) * (sizes @ sizes), 4 * n)
    if transform.shape == (n, n) and not np.tril(transform, -1).any():
        # A triangle takes half the multiplications.
        half = linalg.blas.dtrmm(1.0, transform.T, raw.T, lower=True)
        gram = linalg.blas.dtrmm(1.0, transform.T, half, side=1, lower=True, trans_a=True)
    else:
        gram = transform.T @ raw @ transform
    return Stretch(_least_root(gram, error), math.inf)


@quietly
def residual_reach(block: Array, residual: Interval, most: float) -> float:
    """At least |c|, for some c with c @ block = residual. Infinite unless about `most` will do.

    One Cholesky factorisation shows that G >= t diag(G), for the t that this takes. Its errors and
    those of G itself are small beside the roots of the diagonal, so units do not matter.
    """
    k, n = block.shape
    is_across = block.flags.f_contiguous
    gram = linalg.blas.dsyrk(1.0, block if is_across else block.T, trans=is_across, lower=True)
    diagonal = np.diag(gram).copy()
    if not np.all((diagonal > 1e-100) & (diagonal < 1e100)):
        return math.inf
    size = float((residual / Interval(diagonal).sqrt()).norm().high)
    lost = padded(4 * UNIT * n * (k + n + 4), n)
    shift = max(np.square(np.divide(size, most)), lost) + lost
    if not shift < 1:
        return math.inf
    np.fill_diagonal(gram, diagonal * (1 - shift))
    factor, failed = linalg.lapack.dpotrf(gram, lower=True, clean=False, overwrite_a=True)
    if failed or not np.isfinite(np.diag(factor)).all():
        return math.inf
    return float((Interval(size) / (Interval(shift) - lost).sqrt()).high)


@quietly
def least_by_cholesky(
    diagonal: Array, counts: Indices, estimate: float, bulk: Callable[[float], float | None]
) -> float:
    """`Stretch.least`, for a sparse matrix with so many entries in each column.

    The `diagonal` is that of its Gram matrix G, summed in floating point. `bulk(s)` runs Cholesky's
    method on G - s I in any order, and gives the greatest row sum of |R'| |R|, or None if it fails.
    R'R is within n last places of |R'| |R| of what was factorised. `estimate` is only a hint.
    """
    n = len(diagonal)
    # Entry (j, k) is a sum of at most sqrt(c_j c_k) products, whose sizes Cauchy and Schwarz bound.
    error = 2 * UNIT * float((counts + 4.0) @ diagonal) + TINY**0.5
    for shift in estimate * np.array([0.5, 0.05]):
        if shift > error and (size := bulk(shift)) is not None and math.isfinite(size):
            lost = padded(error + 4 * UNIT * (n + 2) * size, 4 * n)
            return max(float((Interval(shift) - lost).sqrt().low), 0.0) if shift > lost else 0.0
    return 0.0


@quietly
def product_doubts(lengths: Array, transform: sparse.csr_array, terms: int, m: int) -> Array:
    """For each column of A @ transform in floating point, the length of its rounding errors.

    A has m rows of at most so many `terms`, and columns of these `lengths`, which are 0 or between
    1e-140 and 1e140, and were summed in floating point. The transform may have lost to underflow.
    """
    sizes = lengths @ abs(transform)
    return np.asarray(padded(2 * UNIT * (terms + 2) * sizes + 1e-100, 4 * (m + len(lengths))))


@one_thread()
def _least_root(gram: Array, error: float) -> float:
    """The root of a floor under the eigenvalues of any symmetric matrix within `error` of this.

    The error is a Frobenius norm. One triangle is read, which may double it.
    """
    n = len(gram)
    if not (np.isfinite(gram).all() and math.isfinite(error)):
        return 0.0
    lost = padded(2 * error + 4 * UNIT * (n + 2) * np.trace(gram) + TINY**0.5, n)
    for share in 0.98, 0.4, 0.05, 1e-4:
        shift = share * np.diag(gram).min()
        if shift > lost and not linalg.lapack.dpotrf(gram - shift * np.eye(n))[1]:
            return max(float((Interval(shift) - lost).sqrt().low), 0.0)
    return 0.0
