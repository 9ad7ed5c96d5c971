"""Theorem 3.1 and Remark 3.3 of the far-point paper: solve for the balls, then step to a vertex."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from relscale.balls.intersection import distance
from relscale.balls.methods import BALL_METHODS
from relscale.balls.polytope.approximation import Obstruction
from relscale.balls.polytope.problem import PolytopeFarthestPoint
from relscale.balls.problems import FarthestPoint
from relscale.balls.progress import FarthestIterate
from relscale.core.method import AT_FLOAT_LIMIT, Kind, Method, Settings, Steps
from relscale.core.reduction import reduced
from relscale.core.step import Known, Step
from relscale.geometry.highs import minimize


def _through_balls(
    problem: PolytopeFarthestPoint,
    settings: Settings,
    run: Callable[[FarthestPoint, Settings], Steps],
) -> Steps:
    if isinstance(problem.shape, Obstruction):
        bounds = problem.obstructed(problem.shape)
        yield Step(*bounds, "start", dual=Known(problem.shape), route="highs")
        return None
    steps, gap, ending = run(problem.balls, settings), math.inf, None
    while gap > settings.delta / 2:
        try:
            step = next(steps)
        except StopIteration as end:
            ending = end.value
            break
        gap = problem.balls.gap(step.lower, step.upper)
        yield (step := _for_polytope(problem, step))
    witness = step.primal()
    vertex = None if witness is None else minimize(problem.region, problem.point - witness).x
    if vertex is not None:
        cover = step.iterate.cover_center, step.iterate.cover_radius
        yield replace(
            step,
            lower=distance(vertex, problem.point),
            event="vertex",
            snapshot=Known(FarthestIterate(vertex, vertex, *cover)),
            primal=Known(vertex),
            stage="vertex",
            info={},
            may_stop=True,
        )
    radius = problem.balls.radii[0]
    sentence = f"Balls of radius {radius:.4g} miss the polytope by at most {problem.error:.2g}."
    return sentence if ending in (None, AT_FLOAT_LIMIT) else f"{sentence} {ending}"


def _for_polytope(problem: PolytopeFarthestPoint, step: Step) -> Step:
    step = replace(step, upper=problem.upper_bound(step.upper), may_stop=False)
    if (witness := step.primal()) is None:
        return step
    witness = problem.outline.pulled_inside(witness)
    return replace(step, lower=distance(witness, problem.point), primal=Known(witness))


def _obstacle(method: Method, problem: PolytopeFarthestPoint) -> str | None:
    if method.name == "auto":
        return None
    if isinstance(problem.shape, Obstruction):
        return "it needs a bounded polytope that is not empty"
    return method.obstacle(problem.balls)


POLYTOPE = Kind(
    "farthest-polytope",
    PolytopeFarthestPoint,
    "The farthest point of a polytope, approximated by balls.",
    tuple(
        replace(outer, obstacle=partial(_obstacle, inner))
        for outer, inner in zip(reduced(BALL_METHODS, _through_balls), BALL_METHODS, strict=True)
    ),
)
