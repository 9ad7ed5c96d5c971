"""Small conventions that all pages share."""

import re
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from relscale.core.arrays import Array
from relscale.core.digits import outwards, settled
from relscale.views.stage.shapes import Points

_LINE_DIGITS = 7


def figure(value: float, digits: int = 4) -> str:
    """A number for people."""
    return typeset(f"{value + 0.0:.{digits}g}")


def typeset(numbers: str) -> str:
    """With true minus signs and infinities."""
    return re.sub(r"(?<!\w)-(?=[\d∞])", "−", re.sub(r"\binf\b", "∞", numbers))


def optimum(lower: float, upper: float) -> str:
    """The digits that the bounds settle, or the interval if those are few."""
    return typeset(settled(lower, upper))


def for_a_line(lower: float, upper: float) -> tuple[float, float]:
    """The bounds, rounded outwards to as many digits as a line of text has room for."""
    low, high = (
        float(Context(_LINE_DIGITS, way).plus(Decimal(repr(float(bound)))))
        for bound, way in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    )
    return low, high


def quoted_bounds(lower: float, upper: float) -> tuple[str, str]:
    """Both bounds, rounded outwards, so that a sentence that quotes them is true."""
    low, high = outwards(lower, upper)
    return typeset(low), typeset(high)


def coordinates(vector: Iterable[float], digits: int = 3) -> str:
    """A point for people. Entries that are rounding error beside the others read 0."""
    values = np.array(list(vector), dtype=float)
    values[np.abs(values) < 1e-9 * np.abs(values).max(initial=0.0)] = 0
    return f"({', '.join(figure(value, digits) for value in values)})"


def weighted_points(points: Array, weights: Array, view: int = 0) -> Points:
    """Discs whose area is the weight."""
    sizes = 46 * np.sqrt(weights)
    return Points(points, sizes, role="iterate", name="weight", opacity=0.4, glide=True, view=view)


def chosen_point(point: Array, view: int = 0) -> Points:
    name = "chosen at this step"
    return Points([point], 22, symbol="circle-open", role="chosen", name=name, view=view)
