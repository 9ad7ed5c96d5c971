"""Shapes that show why a step was taken. They come from the iterate before it."""

from collections.abc import Iterator, Sequence

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.shapes import Polygon, Segments, Shape

_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def with_neighbours(steps: Sequence[Step]) -> Iterator[tuple[Step | None, Step, Step | None]]:
    """Each step, between those just before and after it. A thinned recording lacks some."""
    by_k = {step.k: step for step in steps}
    return ((by_k.get(step.k - 1), step, by_k.get(step.k + 1)) for step in steps)


def hull_with(ellipsoid: Ellipsoid, tips: Array) -> list[Shape]:
    """The hull of an ellipsoid and some points outside. In 3-D, the lines of their cones."""
    center, factor = ellipsoid.center, ellipsoid.factor
    if ellipsoid.rank < ellipsoid.dimension:
        return []
    if len(center) == 2:
        points = np.vstack([center + _CIRCLE @ factor.T, tips])
        return [hull_shape(points, role="chosen", name="hull", fill=0.07, width=1.2)]
    touching = []
    for tip in np.linalg.solve(factor, (tips - center).T).T:
        squared, across = max(float(tip @ tip), 1.0), np.linalg.svd(tip[None])[2][1:]
        touching.append(tip / squared + np.sqrt(1 - 1 / squared) * _CIRCLE[::4] @ across)
    starts, ends = (
        np.repeat(tips, len(touching[0]), axis=0),
        center + np.vstack(touching) @ factor.T,
    )
    return [Segments(starts, ends, role="chosen", name="hull", width=1, opacity=0.6)]


def half_kept(ellipse: Ellipsoid, slope: Array, view: int) -> Polygon:
    """The half of an ellipse on which a function with this subgradient at the centre can fall."""
    uphill = slope @ ellipse.factor
    angles = np.arctan2(uphill[1], uphill[0]) + np.linspace(0.5, 1.5, 21) * np.pi
    ring = ellipse.center + np.column_stack([np.cos(angles), np.sin(angles)]) @ ellipse.factor.T
    return Polygon([ring], role="iterate", name="half kept", fill=0.25, width=0, view=view)
