"""Theorem 3.1 and Remark 3.3 of the far-point paper: solve for the balls, then step to a vertex."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from relscale.balls.far_off import moved
from relscale.balls.fine_point import FinePoint
from relscale.balls.intersection import distance
from relscale.balls.listings import TO_A_VERTEX
from relscale.balls.methods import BALL_METHODS
from relscale.balls.polytope.approximation import Approximation
from relscale.balls.polytope.outline import Obstruction
from relscale.balls.polytope.problem import PolytopeFarthestPoint
from relscale.balls.polytope.vertices import can_list, farthest_vertex
from relscale.balls.problems import FarthestPoint
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Kind, Method, Settings, Steps
from relscale.core.problem import Problem
from relscale.core.reduction import reduced
from relscale.core.step import Known, Step
from relscale.geometry.waiting import waiting_for


def _through_balls(
    name: str,
    problem: PolytopeFarthestPoint,
    settings: Settings,
    run: Callable[[FarthestPoint, Settings], Steps],
) -> Steps:
    shape = yield from waiting_for(problem.set_up, problem.A.size * len(problem.point), "outline")
    POLYTOPE.choose(problem, name)
    if isinstance(shape, Obstruction):
        bound = -math.inf if shape.ray is None else math.inf
        yield Step(bound, bound, "start", dual=Known(shape), route="highs")
        return "The polytope seems empty or unbounded, but rounding errors leave no proof of that."
    near = problem.approximation
    steps, gap, ending = run(near.balls, settings), math.inf, None
    while gap > settings.delta / 2:
        try:
            step = next(steps)
        except StopIteration as end:
            ending = end.value
            break
        gap = near.balls.gap(step.lower, step.upper)
        yield _for_polytope(near, step)
    witness, last = step.primal(), _for_polytope(near, step)
    heading = shape.middle - problem.point if witness is None else witness - near.balls.point
    vertex = yield from waiting_for(partial(shape.vertex, heading), problem.A.size, "vertex")
    if vertex is not None:
        yield _vertex_step(last, vertex, problem.point)
    if name == "auto" and problem.radius is None and can_list(shape.rows):
        # The run is still open, so the polytope is too thin for balls.
        vertex, upper = farthest_vertex(shape.rows, shape.sides, problem.point)
        proof = Known(replace(last.dual(), vertices=True))
        last = replace(last, upper=upper, dual=proof)
        yield replace(_vertex_step(last, vertex, problem.point), route="vertices")
    sentence = f"Balls of radius {near.radius:.4g} miss the polytope by at most {near.error:.2g}."
    return sentence if ending in (None, AT_FLOAT_LIMIT) else f"{sentence} {ending}"


def _for_polytope(near: Approximation, step: Step) -> Step:
    """Such a step does not end the run, which goes on to a vertex."""
    step = replace(step, upper=near.upper_bound(step.upper), may_stop=False)
    if (witness := step.primal()) is not None:
        witness = near.pulled_inside(witness)
        step = replace(step, lower=distance(witness, near.balls.point), primal=Known(witness))
    return moved(step, near.origin)


def _vertex_step(last: Step, vertex: FinePoint, point: Array) -> Step:
    iterate = replace(
        last.iterate, point=vertex.x, witness=vertex.x, ellipsoid=None, subgradient=None
    )
    # A point of the balls can pass the vertex only by a rounding error, and must not displace it.
    lower = vertex.distance_from(point)
    lower = max(lower, last.lower) if math.isclose(lower, last.lower, rel_tol=1e-13) else lower
    return Step(lower, last.upper, "vertex", Known(iterate), Known(vertex), last.dual, "vertex")


def _obstacle(method: Method, problem: PolytopeFarthestPoint) -> str | None:
    if method.name == "auto":
        return None
    try:
        shape = problem.shape
    except ArithmeticError as error:
        return f"it needs balls, but {error}"
    if isinstance(shape, Obstruction):
        return "it needs a bounded polytope that is not empty"
    return method.obstacle(problem.approximation.balls)


class _SetUpInRun(Kind):
    """Whether a method applies shows only after the set-up, which must obey the run's limits."""

    def choose(self, problem: Problem, name: str) -> Method:
        assert isinstance(problem, PolytopeFarthestPoint)
        named = [method for method in self.methods if method.name == name]
        return named[0] if named and not problem.is_set_up else super().choose(problem, name)


def _for_polytopes(method: Method) -> Method:
    (outer,) = reduced([method], partial(_through_balls, method.name))
    return replace(
        outer, obstacle=partial(_obstacle, method), listing=(*method.listing, TO_A_VERTEX)
    )


POLYTOPE = _SetUpInRun(
    "farthest-polytope",
    PolytopeFarthestPoint,
    "The farthest point of a polytope, approximated by balls.",
    tuple(map(_for_polytopes, BALL_METHODS)),
)
