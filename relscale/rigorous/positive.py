"""Products of non-negative factors. Nothing cancels, so the result bounds its own error."""

import numpy as np

from relscale.core.arrays import Array, Matrix
from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, padded
from relscale.rigorous.interval import Interval, quietly
from relscale.rigorous.products import accurate_product

# Up to this size, an exact answer that stays exact is worth the time.
_SMALL = 2**10


@quietly
def positive_product(matrix: Matrix, x: Array) -> Interval:
    """matrix @ x in one pass. The caller vouches that neither has a negative entry."""
    if is_sharp() or matrix.size <= _SMALL:
        return accurate_product(matrix, x)
    mid, terms = np.asarray(matrix @ x), int(np.count_nonzero(x))
    return Interval(mid, mid * padded(UNIT * (terms + 2), 4 * terms) + TINY * terms)
