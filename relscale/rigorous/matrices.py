"""Proved facts about dense matrices. A factorisation is only a hint, and is never believed."""

import math
import warnings

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.core.errors import require
from relscale.rigorous.error_free import padded, times_up
from relscale.rigorous.interval import Interval, power_of_two, quietly
from relscale.rigorous.products import accurate_product, product

_SINGULAR = "A matrix is too close to singular for a proof."
_NEAR_IDENTITY = 1e-7


@quietly
def log_det(matrix: Array | Interval) -> Interval:
    """ln |det|. Triangular factors, whose determinants are plain, bring the matrix near I."""
    if not (n := Interval.of(matrix).shape[0]):
        return Interval(0.0)
    rest, rows, columns = _balanced(matrix)
    diagonals = [rows, columns]
    for _ in range(3):
        order, lower, upper = linalg.lu(rest.mid, p_indices=True)
        np.fill_diagonal(upper, np.where(np.diag(upper) == 0, 2.0**-60, np.diag(upper)))
        left, right = _inverse_triangle(lower.T).T, _inverse_triangle(upper)
        rest = left @ (rest[np.argsort(order)] @ right)
        require(np.isfinite(rest.mid).all(), _SINGULAR)
        diagonals += [np.diag(left), np.diag(right)]
        error = rest - np.eye(n)
        if (size := error.norm().high) <= _NEAR_IDENTITY:
            break
    require(size <= 0.5, _SINGULAR)
    # ln det(I + E) is the trace of E, give or take the square of E's Frobenius norm.
    near = error[np.diag_indices(n)].sum() + Interval(0.0, padded(times_up(size, size)))
    mantissas, exponents = np.frexp(np.abs(np.concatenate(diagonals)))
    doublings = int(exponents.sum()) - len(exponents)
    return near - Interval(2 * mantissas).log().sum() - Interval(2.0).log() * doublings


@quietly
def singular_range(matrix: Array | Interval) -> tuple[float, float]:
    """Bounds on |M x| for unit vectors x. The lower is 0 if nothing better can be proved."""
    whole = Interval.of(matrix)
    m, n = whole.shape
    if not (m and n):
        return (0.0 if n else math.inf), 0.0
    if m < n:
        return 0.0, singular_range(whole.T)[1]
    if not np.isfinite(whole.mid).all():
        return 0.0, math.inf
    unit = power_of_two(np.abs(whole.mid).max())
    scaled = whole * (1 / unit)
    axes = np.linalg.svd(np.linalg.qr(scaled.mid, mode="r"))[2].T
    skew = _largest_row_sum(Interval(axes.T) @ axes - np.eye(n))
    turned = scaled @ axes
    gram = turned.T @ turned
    lengths = power_of_two(np.sqrt(np.diag(gram.mid)))
    # Gershgorin's discs. Those for the least value are taken after the diagonal is evened out.
    even = gram * (1 / np.outer(lengths, lengths))
    diagonal = np.diag(even.mid)
    share = _largest_row_sum(even - np.diag(diagonal)) / diagonal.min()
    least = (1 - share) * (Interval(diagonal) * lengths * lengths).min() / (1 + skew)
    most = _largest_row_sum(gram) / (1 - skew)
    low = (Interval(max(least.low, 0.0)).sqrt() * unit).low
    return max(low, 0.0), (Interval(most.high).sqrt() * unit).high


@quietly
def solve(matrix: Array | Interval, sides: Array | Interval) -> Interval:
    """Encloses the solution of M x = b, for a square M and a vector or matrix b (Rump)."""
    b = Interval.of(sides)
    if not (n := b.shape[0]):
        return b
    scaled, rows, columns = _balanced(matrix)
    along = (slice(None), *(None,) * (len(b.shape) - 1))
    b = b * rows[along]
    with warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning):
        inverse = linalg.lu_solve(linalg.lu_factor(scaled.mid), np.eye(n))
    require(np.isfinite(inverse).all(), _SINGULAR)
    drift = abs(np.eye(n) - inverse @ scaled).sum(axis=1).high
    require(drift.max() < 1, _SINGULAR)
    x = inverse @ b.mid
    for _ in range(2):
        x = x - inverse @ accurate_product(scaled.mid, x, -b.mid).mid
    doubt = Interval(np.zeros((n, n)), scaled.rad) @ x + Interval(0.0, b.rad)
    step = product(inverse, doubt - accurate_product(scaled.mid, x, -b.mid))
    reach = (Interval(abs(step).high.max(axis=0)) / (1 - Interval(drift.max()))).high
    doubt = Interval(0.0, padded(times_up(drift[along], reach)))
    return (step + doubt + Interval(x)) * Interval(columns[along])


def _balanced(matrix: Array | Interval) -> tuple[Interval, Array, Array]:
    """The matrix with its rows and columns multiplied by powers of two, and those powers."""
    whole = Interval.of(matrix)
    require(np.isfinite(whole.mid).all(), "A matrix has an entry that is not finite.")
    sizes = np.abs(whole.mid)
    columns = 1 / power_of_two(sizes.max(axis=0))
    rows = 1 / power_of_two((sizes * columns).max(axis=1))
    return whole * columns * rows[:, None], rows, columns


def _inverse_triangle(upper: Array) -> Array:
    return np.triu(linalg.solve_triangular(upper, np.eye(len(upper)), check_finite=False))


def _largest_row_sum(matrix: Interval) -> Interval:
    """An upper bound, as a single number. For a symmetric matrix it bounds every eigenvalue."""
    return Interval(abs(matrix).sum(axis=1).high.max())
