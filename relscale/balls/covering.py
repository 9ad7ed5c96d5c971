"""What weights on the balls prove, with rounding errors counted.

About any z, the weighted mean of the inequalities is |x - z - g|^2 <= |g|^2 + the mean of the
depths r_k^2 - |c_k - z|^2, where g is the mean of c_k - z.
"""

import math
from fractions import Fraction

import numpy as np

from relscale.balls.intersection import Intersection
from relscale.core.arrays import Array
from relscale.rigorous import Interval, is_sharp, round_up
from relscale.rigorous.distances import distance_range, mean_offset
from relscale.rigorous.integers import as_integers, root_above

# So many coordinates take about a millisecond in integers, and so many about a second.
_FEW_ENTRIES, _MOST_ENTRIES = 1000, 10**6


def proved_reach(balls: Intersection, weights: Array, point: Array) -> float:
    """No common point is farther from `point`. It is -inf if there is none."""
    if (used := np.flatnonzero(weights)).size < len(weights):
        balls, weights = Intersection(balls.centers[used], balls.radii[used]), weights[used]
    if balls.centers.size <= (_MOST_ENTRIES if is_sharp() else _FEW_ENTRIES):
        return _exact_reach(balls, weights, point)
    z = weights @ balls.centers / weights.sum()
    drift = mean_offset(balls.centers, weights, z)
    distances = Interval(np.maximum(distance_range(balls.centers, z)[0], 0))
    depths = (balls.radii - distances) * (balls.radii + distances)
    square = (depths * weights).sum() / Interval(weights).sum() + (drift * drift).sum()
    if square.high < 0:
        return -math.inf
    return float(((drift + (Interval(z) - point)).norm() + Interval(square.high).sqrt()).high)


def _exact_reach(balls: Intersection, weights: Array, point: Array) -> float:
    (centers, radii, origin), unit = as_integers(balls.centers, balls.radii, point)
    (shares,), _ = as_integers(weights)
    offsets, total = centers - origin, shares.sum()
    apart = Fraction(((shares @ offsets) ** 2).sum(), total**2)
    square = Fraction(shares @ (radii**2 - (offsets**2).sum(axis=1)), total) + apart
    return -math.inf if square < 0 else round_up((root_above(apart) + root_above(square)) * unit)


def simplified(weights: Array) -> Array:
    """In the nearest proportions of small whole numbers, which an exact tie may need."""
    used = np.flatnonzero(weights > 1e-3 * weights.max())
    ratios = [Fraction(share).limit_denominator(32) for share in weights[used] / weights.max()]
    common = math.lcm(*(ratio.denominator for ratio in ratios))
    counts = [int(ratio * common) for ratio in ratios]
    if sum(counts) > 2**12:
        return weights
    simple = np.zeros(len(weights))
    simple[used] = np.array(counts) * (2**48 // sum(counts)) / 2**48
    return simple
