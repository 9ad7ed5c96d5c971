"""Plain products whose error is bounded by a product of non-negative factors."""

import numpy as np

from relscale.core.arrays import Array, Matrix
from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, padded, times_up
from relscale.rigorous.interval import Interval, quietly
from relscale.rigorous.products import accurate_product
from relscale.rigorous.tiers import magnitude

# Up to this size, an exact answer that stays exact is worth the time.
_SMALL = 2**10


@quietly
def positive_product(matrix: Matrix, x: Array) -> Interval:
    """matrix @ x in one pass. The caller vouches that neither has a negative entry."""
    if is_sharp() or matrix.size <= _SMALL:
        return accurate_product(matrix, x)
    mid, terms = np.asarray(matrix @ x), int(np.count_nonzero(x))
    return Interval(mid, mid * padded(UNIT * (terms + 2), 4 * terms) + TINY * terms)


@quietly
def rough_product(matrix: Array, x: Interval) -> Interval:
    """matrix @ x for any signs, within n last places of |matrix| |x|: enough for a residual."""
    n = matrix.shape[1]
    doubts = padded(x.rad + times_up(np.abs(x.mid), padded(UNIT * (n + 2), 4 * n)))
    lost = TINY * np.count_nonzero(x.mid)
    return Interval(matrix @ x.mid, padded(magnitude(np.abs(matrix), doubts) + lost))
