"""Sums and products of floats together with their rounding errors.

The transformations are Knuth's, Dekker's, and Rump, Ogita and Oishi's. A pair (mid, rad) stands
for the numbers within rad of mid. Overflow leaves NaN or infinity, which encloses everything.
"""

from typing import Any, TypeAlias

import numpy as np

Floats: TypeAlias = Any
"""An array of float64, or one float."""
Pair: TypeAlias = tuple[Floats, Floats]

UNIT = 2.0**-53
# The least normal number. It exceeds whatever one operation loses to underflow.
TINY = 2.0**-1022
_SAFE = 2.0**-900
_MOST_ROUNDS = 60


def padded(radius: Floats, operations: Floats = 6) -> Floats:
    """At least the exact value of a sum of non-negative terms that took so many roundings."""
    return radius * (1 + 2 * UNIT * (operations + 2))


def times_up(a: Floats, b: Floats) -> Floats:
    """a * b for non-negative numbers, with one rounding and no underflow."""
    return np.maximum(a * b, TINY * ((a > 0) & (b > 0)))


def two_sum(a: Floats, b: Floats) -> Pair:
    """The rounded sum, and what it lacks."""
    total = a + b
    share = total - a
    return total, (a - (total - share)) + (b - share)


def add_up(a: Floats, b: Floats) -> Floats:
    """The least float that is at least a + b. Infinite if the sum is not a number."""
    total, error = two_sum(a, b)
    bound = np.where(error <= 0, total, np.nextafter(total, np.inf))
    return np.where(np.isfinite(bound) & np.isfinite(a), bound, np.inf)


def two_product(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """The rounded product, what it lacks, and a bound on what underflow took from those two."""
    (p, e), (q, f) = np.frexp(a), np.frexp(b)
    (p1, p2), (q1, q2) = _halves(p), _halves(q)
    rounded = p * q
    error = p2 * q2 - (((rounded - p1 * q1) - p2 * q1) - p1 * q2)
    result = np.ldexp(rounded, e + f)
    return result, np.ldexp(error, e + f), TINY * ((np.abs(result) < _SAFE) & (rounded != 0))


def leading(values: Floats, top: Floats, bits: int) -> Floats:
    """`values`, none above `top` in size, rounded to a multiple of about top / 2^bits.

    The result and its difference from `values` are exact. It is at most 2^bits such multiples.
    """
    exponent = np.maximum(np.frexp(top)[1], -1000)
    shift = np.ldexp(1.5, exponent + (52 - bits))
    rounded = values + shift
    rounded -= shift
    return rounded


def distilled(terms: Floats, rounds: int = _MOST_ROUNDS) -> tuple[list[Floats], Floats]:
    """A few parts, largest first, whose sum is that of `terms` along axis 0 within a radius."""
    count = len(terms)
    bits = min(52 - count.bit_length(), 50)
    parts = []
    top = np.abs(terms).max(axis=0, initial=0.0)
    for _ in range(rounds):
        head = leading(terms, top, bits)
        parts.append(head.sum(axis=0))
        terms = np.subtract(terms, head, out=head)
        top = np.abs(terms).max(axis=0, initial=0.0)
        if not np.any(top > 0):
            return parts, top
    return [*parts, terms.sum(axis=0)], times_up(top, padded(2 * UNIT * count * count))


def total(terms: Floats, rounds: int = _MOST_ROUNDS) -> Pair:
    """The sum along axis 0. Each round of `distilled` makes about 30 more bits of it exact."""
    (head, *parts), radius = distilled(terms, rounds)
    tail = 0.0
    for part in parts:
        head, error = two_sum(head, part)
        tail, lost = two_sum(tail, error)
        radius = radius + np.abs(lost)
    head, lost = two_sum(head, tail)
    return head, padded(radius + np.abs(lost), len(parts) + 1)


def _halves(mantissa: Floats) -> Pair:
    spread = (2.0**27 + 1) * mantissa
    high = spread - (spread - mantissa)
    return high, mantissa - high
