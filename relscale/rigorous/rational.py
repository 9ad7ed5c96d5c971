"""Exact scalars, and the floats on either side of them."""

import math
import sys
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.errors import require


def round_down(value: Fraction) -> float:
    try:
        nearest = float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -math.inf
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def round_up(value: Fraction) -> float:
    return 0.0 - round_down(-value)


def exact_dot(a: ArrayLike, b: ArrayLike) -> Fraction:
    """In whole numbers, at about a microsecond for each term that is not 0."""
    pairs = np.array(np.broadcast_arrays(a, b), dtype=float).reshape(2, -1)
    pairs = pairs[:, pairs.all(axis=0)]
    require(np.isfinite(pairs).all(), "A sum has a term that is not finite.")
    if not pairs.size:
        return Fraction()
    mantissas, exponents = np.frexp(pairs)
    left, right = np.ldexp(mantissas, 53).astype(np.int64).tolist()
    powers = exponents.sum(axis=0)
    least = int(powers.min())
    terms = zip(left, right, (powers - least).tolist(), strict=True)
    whole: int = sum(p * q << shift for p, q, shift in terms)
    return whole * Fraction(2) ** (least - 106)
