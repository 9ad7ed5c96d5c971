"""Balls, their intersection, the far-enough region and level curves, as shapes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from relscale.balls.enumeration import corners
from relscale.balls.intersection import Intersection
from relscale.balls.lifted import Heart
from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.shapes import Mesh, Oval, Points, Polygon, Shape

SCENE, CLOSE_UP = 0, 1
_LEVELS = 9


@cache
def directions(dim: int, count: int) -> Array:
    """Spread evenly: in order around a circle, or on a Fibonacci spiral over a sphere."""
    places = np.arange(count)
    if dim == 2:
        angles = 2 * math.pi * places / count
        return np.column_stack([np.cos(angles), np.sin(angles)])
    heights, turns = 1 - (2 * places + 1) / count, math.pi * (3 - math.sqrt(5)) * places
    widths = np.sqrt(1 - heights**2)
    return np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])


def sphere(center: Array, radius: float, **style: Any) -> Oval:
    return Oval(Ellipsoid(center, radius * np.eye(len(center))), **style)


def spheres(balls: Intersection, **style: Any) -> list[Shape]:
    style = {"role": "body", "width": 1, "opacity": 0.8, **style}
    return [sphere(c, r, **style) for c, r in zip(balls.centers, balls.radii, strict=True)]


def boundary(balls: Intersection, heart: Heart) -> Array:
    """Points all over the intersection's boundary, its corners among them."""
    if heart.cover.is_empty:
        return balls.centers[:0]
    if not heart.is_deep:
        return heart.point[None]
    rays = directions(balls.dimension, 180 if balls.dimension == 2 else 500)
    return np.vstack([corners(balls, heart.point), balls.exits(heart.point, rays)])


def intersection_shape(points: Array, **style: Any) -> Shape:
    if len(points) == 1:
        return Points(points, role="body", **style)
    return _smooth_hull(points, role="body", fill=0.35, **style)


def far_region(points: Array, radius: float) -> Shape:
    """Where the distance to the hull of these points exceeds the radius. In 3-D, its border."""
    rays = directions(points.shape[1], 240)
    border = points[(rays @ points.T).argmax(axis=1)] + radius * rays
    if points.shape[1] == 3:
        return _smooth_hull(
            border, role="optimum", name="far enough, outside", fill=0.05, width=0.7
        )
    middle = border.mean(axis=0)
    horizon = middle + 100 * (border[::60] - middle)
    return Polygon([horizon, border[::-1]], role="optimum", name="far enough", fill=0.1, width=0.7)


def level_curves(values: Callable[[Array], Array], anchor: Array, reach: float) -> list[Array]:
    """Around a low point of a convex function. In 3-D, in the level plane through that point."""
    rays = np.pad(directions(2, 80), ((0, 0), (0, len(anchor) - 2)))
    steps = reach * np.append(0, np.geomspace(0.004, 3, 48))
    heights = values(anchor + steps[None, :, None] * rays[:, None])
    heights = np.maximum.accumulate(heights, axis=1)
    # Evenly spaced levels would all crowd on the steep walls, and leave the valley bare.
    typical = np.quantile(heights, 0.15, axis=0)
    levels = np.interp(reach * np.linspace(0.3, 1.15, _LEVELS) ** 2, steps, typical)
    spans = np.array([np.interp(levels, along, steps) for along in heights])
    return [anchor + span[:, None] * rays for span in spans.T]


def contour_shape(curves: Sequence[Array], number: int, view: int) -> Shape:
    """Each test's curves differ invisibly in style, so that they are sent once, not per frame."""
    name = "contours of G" if number <= 1 else ""
    opacity = 1 - 1e-6 * number
    return Polygon(curves, role="guide", name=name, width=1, opacity=opacity, view=view)


def _smooth_hull(points: Array, **style: Any) -> Shape:
    shape = hull_shape(points, **style)
    return replace(shape, edges=None) if isinstance(shape, Mesh) else shape
