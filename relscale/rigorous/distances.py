"""Euclidean distances. A difference of floats is right to its last place, so these bounds are
relative to the distance itself, however far off the points lie."""

from fractions import Fraction

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.rigorous.error_free import TINY
from relscale.rigorous.integers import Exact, as_integers
from relscale.rigorous.interval import Interval

# More than squares that underflow can lose.
_UNDERFLOW = 1e-150
_BLOCK_ENTRIES = 2**16


def distance_range(points: Array, x: Array, correction: Array | None = None) -> tuple[Array, Array]:
    """Lower and upper bounds on the distance from each row to x + correction."""
    found, stride = np.empty(len(points)), 1 + _BLOCK_ENTRIES // len(x)
    with np.errstate(over="ignore"):
        for start in range(0, len(points), stride):
            offsets = points[start : start + stride] - x
            if correction is not None:
                offsets -= correction
            found[start : start + stride] = np.einsum("ij,ij->i", offsets, offsets)
    found, share = np.sqrt(found), (len(x) / 4 + 4) * EPS
    extra = _UNDERFLOW + (0 if correction is None else EPS * np.abs(correction).sum())
    return found * (1 - share) - extra, found * (1 + share) + extra


def squared_distance(a: Array, b: Array, correction: Array | None = None) -> Fraction:
    """From a to b + correction, exactly."""
    (start, end, more), unit = as_integers(a, b, 0 * b if correction is None else correction)
    return Fraction(((end + more - start) ** 2).sum() * unit**2)


def is_in_balls(centers: Array, radii: Array, x: Array, correction: Array | None = None) -> bool:
    """Whether x + correction lies in every ball, exactly."""
    low, high = distance_range(centers, x, correction)
    if not np.all(low <= radii):
        return False
    if not (doubtful := np.flatnonzero(high > radii)).size:
        return True
    rest = 0 * x if correction is None else correction
    (middles, limits, point, more), _ = as_integers(centers[doubtful], radii[doubtful], x, rest)
    return bool(np.all(((middles - (point + more)) ** 2).sum(axis=1) <= limits**2))


def holds_exactly(centers: Array, radii: Array, point: Exact) -> bool:
    """As `is_in_balls`, for a point in fractions."""
    rounded = point.astype(float)
    rounding = np.abs(np.spacing(rounded)).sum()
    doubtful = ~(distance_range(centers, rounded)[1] * (1 + 2 * EPS) + 2 * rounding <= radii)
    (middles, limits), unit = as_integers(centers[doubtful], radii[doubtful])
    return all(
        ((middle - point / unit) ** 2).sum() <= limit**2
        for middle, limit in zip(middles, limits, strict=True)
    )


def is_rounding_of(x: Array, point: Exact, size: float) -> bool:
    """Whether each entry is within a few units in its last place, or in that of `size`."""
    return bool(np.all(np.abs(x - point.astype(float)) <= 4 * EPS * (np.abs(x) + size)))


def mean_offset(points: Array, weights: Array, origin: Array) -> Interval:
    """The mean of the rows less `origin`, under non-negative weights."""
    total, size = np.zeros(len(origin)), np.zeros(len(origin))
    stride = 1 + _BLOCK_ENTRIES // len(origin)
    for start in range(0, len(points), stride):
        offsets, shares = points[start : start + stride] - origin, weights[start : start + stride]
        total += shares @ offsets
        size += shares @ np.abs(offsets)
    roundings = min(stride, len(points)) + len(points) // stride + 4
    return Interval(total, roundings * EPS * size + _UNDERFLOW) / Interval(weights).sum()


def length_range(rows: Interval) -> Interval:
    """As `rows.norm(axis=1)`, in a fraction of the time, for rows of moderate length."""
    origin = np.zeros(rows.shape[1])
    (low, high), spread = distance_range(rows.mid, origin), distance_range(rows.rad, origin)[1]
    return Interval.between(low, high) + Interval(0.0, spread)


def row_dots(slopes: Array, x: Array, points: Array) -> Interval:
    """slopes[k] . (x - points[k]) for each row."""
    terms = slopes * (x - points)
    rounding = (len(x) / 2 + 4) * EPS * np.abs(terms).sum(axis=1)
    return Interval(terms.sum(axis=1), rounding + len(x) * TINY)
