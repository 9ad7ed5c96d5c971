"""Printing no more digits than the bounds settle."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

_MOST_DIGITS = 10
# With fewer settled digits than this, the interval says more than the number.
_FEWEST_DIGITS = 3


def settled(lower: float, upper: float) -> str:
    """A number known to lie between the bounds: its settled digits, or else the interval."""
    if lower == upper:
        return f"{lower + 0.0:.{_MOST_DIGITS}g}"
    digits = settled_digits(lower, upper)
    if digits < _FEWEST_DIGITS:
        return interval(lower, upper)
    # Short of the limit, a last 0 is a digit like any other.
    text = f"{lower:{'#' * (digits < _MOST_DIGITS)}.{digits}g}"
    return text.removesuffix(".")


def settled_digits(lower: float, upper: float) -> int:
    """The most significant digits to which every number between the bounds rounds alike."""
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return 0
    counts = range(_MOST_DIGITS, 0, -1)
    return next((n for n in counts if f"{lower:.{n - 1}e}" == f"{upper:.{n - 1}e}"), 0)


def interval(lower: float, upper: float) -> str:
    low, high = outwards(lower, upper)
    if lower == upper and math.isinf(lower):
        return low
    if math.isfinite(lower):
        return f"{low} to {high}" if math.isfinite(upper) else f"at least {low}"
    return f"at most {high}" if math.isfinite(upper) else "unknown"


def outwards(lower: float, upper: float) -> tuple[str, str]:
    """Both bounds, to just past where they part, and rounded so that they still hold."""
    digits = 6
    if math.isfinite(upper - lower):
        size, width = max(abs(lower), abs(upper)), abs(upper - lower)
        shared = math.log10(size / width) if width else math.inf
        digits = max(_FEWEST_DIGITS, int(min(shared + 2, _MOST_DIGITS + 2)))
    return _rounded(lower, digits, ROUND_FLOOR), _rounded(upper, digits, ROUND_CEILING)


def _rounded(value: float, digits: int, direction: str) -> str:
    # The shortest decimal of a float keeps 0.1 from being rounded up to 0.101.
    exact = Context(digits, direction).plus(Decimal(repr(float(value))))
    return f"{float(exact) + 0.0:.{digits}g}"
