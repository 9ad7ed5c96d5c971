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


def exact_sum(terms: ArrayLike) -> Fraction:
    """Terms with one exponent add up in NumPy, as two halves that 64 bits cannot overflow."""
    terms = np.asarray(terms, dtype=float).ravel()
    require(np.isfinite(terms).all(), "A sum has a term that is not finite.")
    mantissas, exponents = np.frexp(terms)
    wholes, least = np.ldexp(mantissas, 53).astype(np.int64), int(exponents.min(initial=0))
    high, low = np.zeros((2, exponents.max(initial=0) - least + 1), dtype=np.int64)
    np.add.at(high, exponents - least, wholes >> 26)
    np.add.at(low, exponents - least, wholes & (2**26 - 1))
    halves = enumerate(zip(high.tolist(), low.tolist(), strict=True))
    whole: int = sum((p << 26) + q << shift for shift, (p, q) in halves)
    return whole * Fraction(2) ** (least - 53)
