"""Balls far from the origin are solved beside it. Floats are too coarse out there, so a point
comes back as a float and a correction."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from relscale.balls.fine_point import FinePoint
from relscale.balls.problems import FarthestPoint
from relscale.balls.progress import FarthestIterate
from relscale.core.arrays import Array
from relscale.core.method import Method, Settings, Steps
from relscale.core.reduction import map_steps, reduced, then
from relscale.core.step import Step

_FAR = 1e4


def origin_for(center: Array, size: float) -> Array:
    """0 in the coordinates in which a body of this size is near enough."""
    return np.where(np.abs(center) > _FAR * size, center, 0.0)


def recentred(*methods: Method) -> tuple[Method, ...]:
    return tuple(
        replace(outer, obstacle=inner.obstacle)
        for outer, inner in zip(reduced(methods, _beside_origin), methods, strict=True)
    )


def moved(step: Step, origin: Array) -> Step:
    """A step of the problem that has this origin. Weights hold for both."""
    if not origin.any():
        return step
    snapshot = then(step.snapshot, partial(_moved_iterate, origin))
    return replace(step, snapshot=snapshot, primal=then(step.primal, partial(FinePoint.of, origin)))


def _beside_origin(problem: FarthestPoint, settings: Settings, run: Callable[..., Steps]) -> Steps:
    least = problem.radii.argmin()
    origin = origin_for(problem.centers[least], problem.radii[least])
    if not origin.any():
        return run(problem, settings)
    near = replace(problem, centers=problem.centers - origin, point=problem.point - origin)
    return map_steps(run(near, settings), partial(moved, origin=origin))


def _moved_iterate(origin: Array, iterate: FarthestIterate) -> FarthestIterate:
    shape = iterate.ellipsoid
    return replace(
        iterate,
        point=iterate.point + origin,
        witness=None if iterate.witness is None else iterate.witness + origin,
        cover_center=iterate.cover_center + origin,
        ellipsoid=shape and replace(shape, center=shape.center + origin),
    )
