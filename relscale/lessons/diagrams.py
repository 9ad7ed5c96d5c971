"""Diagrams of an idea, which no drawing page shows. Each has one slider."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from shapely import Polygon as Region
from shapely import box

from relscale.core.arrays import Array
from relscale.lessons.parts import Slider
from relscale.views.stage.drawing import Drawing, View
from relscale.views.stage.shapes import Path, Plane, Points, Polygon


@dataclass(frozen=True)
class Diagram:
    label: str
    values: tuple[int, ...]
    first: int
    draw: Callable[[int], Drawing]

    @property
    def slider(self) -> Slider:
        return Slider(self.label, tuple(map(str, self.values)), self.first)


def _arc(center: Array, radius: float, start: float = 0, end: float = 2 * np.pi) -> Array:
    angles = np.linspace(start, end, 120)
    return center + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _wedge(degrees: int) -> Drawing:
    """On a disc whose cost is its height."""
    angle, radius, reach = np.radians(degrees), 4.0, 1.3
    normal = np.array([np.sin(angle), -np.cos(angle)])
    x = radius * normal
    wedge = np.vstack([x, _arc(x, reach, np.pi, np.pi + angle)])
    shapes = [
        Polygon([_arc(np.zeros(2), radius)], role="body", name="the set K", fill=0.12),
        Plane(normal, radius, role="outer", name="wall", width=1.5),
        Plane([0, 1], x[1], role="direction", name="same cost", dash="dash", width=1.2),
        Polygon([_arc(x, reach)], role="iterate", name="ball", fill=0.08, width=1.2),
        Polygon([wedge], role="inner", name="wedge", fill=0.55, width=1),
        Points([x], 10, ["x"], role="iterate"),
        Points([[0, -radius]], 13, symbol="diamond", role="optimum", name="optimum"),
    ]
    view = View(np.array([[-1.4, -5.4], [5.2, 0.2]]), editable=False, show_axes=False)
    return Drawing([view], shapes)


def _cut_square(target: int) -> Drawing:
    """Subset sum on the numbers 2 and 3."""
    weights, corners = np.array([2.0, 3.0]), np.array(list(product([0, 1], repeat=2)))
    center, sums = (1 - weights) / 2, corners @ weights
    below = Region([(0, 0), (target / weights[0], 0), (0, target / weights[1])])
    allowed = np.array(below.intersection(box(0, 0, 1, 1)).convex_hull.boundary.coords)
    circle = _arc(center, float(np.sqrt(center @ center + target)), 0, np.pi / 2)
    shapes = [
        Polygon([corners[[0, 1, 3, 2]]], role="guide", width=1),
        Polygon([allowed], role="body", name="shares with s·x ≤ M", fill=0.25),
        Path(circle, role="chosen", name="distance r from c"),
        Points(corners, 7, [f"sum {total:g}" for total in sums], role="data"),
        Points([center], 9, ["c"], symbol="square", role="data"),
    ]
    if target in sums:
        hit = corners[sums == target]
        shapes.append(Points(hit, 13, symbol="diamond", role="optimum", name="a subset"))
    view = View(np.array([[-0.7, -1.1], [1.5, 1.25]]), editable=False, show_axes=False)
    return Drawing([view], shapes)


DIAGRAMS = {
    "wedge": Diagram("Angle α in degrees", (72, 54, 36, 18, 6), 2, _wedge),
    "cut-square": Diagram("Target M", (1, 2, 3, 4, 5), 2, _cut_square),
}
