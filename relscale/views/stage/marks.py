"""Small conventions that all pages share."""

import math
from collections.abc import Iterable

import numpy as np

from relscale.core.arrays import Array
from relscale.views.stage.shapes import Points


def figure(value: float, digits: int = 4) -> str:
    """A number for people."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value + 0.0:.{digits}g}"
    return "−" + text[1:] if text.startswith("-") else text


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
