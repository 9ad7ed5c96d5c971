"""The first view: drawn balls, and one of three questions about them."""

import math

import numpy as np

from relscale.api import solve
from relscale.balls.bisection import unequal_radii
from relscale.balls.feasibility.problem import ConvexFeasibility
from relscale.balls.intersection import Intersection, lengths
from relscale.balls.lifted import heart_of
from relscale.balls.problems import BallInclusion, FarthestPoint
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.geometry.shapes import Ball
from relscale.views.pages.balls import regions
from relscale.views.pages.balls.frames import (
    farthest_frames,
    next_ellipsoid,
    probe_shapes,
    radius_charts,
)
from relscale.views.pages.balls.regions import CLOSE_UP, SCENE
from relscale.views.pages.causes import with_neighbours
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, figure, optimum
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Shape


def problem(scene: Scene) -> FarthestPoint | ConvexFeasibility:
    rows = scene.rows("balls", 1)
    if not len(rows):
        raise InputError("Click in the left view to add the first ball.")
    centers, radii = rows[:, :-1], rows[:, -1]
    if radii.min() <= 0:
        raise InputError(f"Drag the rim of ball {radii.argmin() + 1} to give it a positive radius.")
    if scene["question"] == "feasibility":
        return ConvexFeasibility(list(map(Ball, centers, radii)))
    if scene["question"] == "inclusion":
        enclosing = scene.rows("enclosing", 1)[0]
        return BallInclusion(centers, radii, enclosing[:-1], enclosing[-1])
    return FarthestPoint(centers, radii, scene.rows("point")[0])


def draw(scene: Scene, run: Run | None) -> Drawing:
    rows, question = scene.rows("balls", 1), scene["question"]
    balls = Intersection(rows[:, :-1], rows[:, -1])
    shapes = regions.spheres(balls)
    if scene.dim == 2:
        shapes += regions.spheres(balls, view=CLOSE_UP)
    clouds: list[Array] = [balls.centers + side * balls.radii[:, None] for side in (-1, 1)]
    if question == "farthest":
        clouds.append(scene.rows("point"))
    elif question == "inclusion":
        *center, radius = scene.rows("enclosing", 1)[0]
        clouds.append(np.array([center, [center[0] + radius, *center[1:]]]))
        for view in SCENE, CLOSE_UP:
            shapes.append(regions.sphere(np.array(center), radius, role="chosen", view=view))
    whole = extent_of(*clouds, dim=scene.dim, margin=0.06, least=3)
    if run is None:
        return Drawing(_views(whole, whole), shapes)
    is_feasibility = question == "feasibility"
    rim = regions.boundary(balls, heart_of(balls) if is_feasibility else run.problem.heart)
    close = extent_of(rim if len(rim) > 1 else balls.centers, dim=scene.dim, margin=0.25)
    shapes += _shading(run, rim)
    reach = float(np.ptp(close, axis=0).max()) / 1.5
    if is_feasibility:
        shapes += _penalty_contours(run.problem, reach)
        frames = [_penalty_frame(step, after) for _, step, after in with_neighbours(run.framed)]
        return Drawing(_views(whole, close), shapes, frames)
    frames = farthest_frames(run, run.problem, reach)
    return Drawing(_views(whole, close), shapes, frames, radius_charts(run))


def answer(scene: Scene, run: Run) -> dict[str, str]:
    result, headline = run.result, _HEADLINES[scene["question"]]
    if scene["question"] == "feasibility":
        if result.success and result.x is not None:
            return {headline: coordinates(result.x)}
        verdict = "none" if result.status.is_proved else "not found"
        return {headline: verdict, "Least violation seen": figure(result.value, 6)}
    if result.upper == -math.inf:
        verdict = "yes: it is empty" if scene["question"] == "inclusion" else "no common point"
        return {headline: verdict, "Bounds": "none"}
    if scene["question"] == "inclusion":
        verdict = {True: "yes", False: "no", None: "not decided"}[result.solution.included]
    else:
        verdict = optimum(result.lower, result.upper)
    return {headline: verdict, "Far enough": far_enough(run.problem)}


def far_enough(posed: FarthestPoint) -> str:
    """Whether the conditions of Theorem 2.14 hold, and by what margin."""
    if unequal_radii(posed):
        return f"no: radii differ by {figure(float(np.ptp(posed.radii)), 3)}"
    margin = posed.clearance - float(posed.radii.max())
    return f"yes, by {figure(margin, 3)}" if margin > 0 else f"no: {figure(-margin, 3)} too close"


_HEADLINES = {
    "farthest": "Greatest distance",
    "inclusion": "Does the ball hold it?",
    "feasibility": "A common point",
}


def _views(whole: Array, close: Array) -> list[View]:
    return [View(whole, "The balls"), View(close, "Close-up", editable=False)]


def _shading(run: Run, rim: Array) -> list[Shape]:
    if not len(rim):
        return []
    shapes = [
        regions.intersection_shape(rim, name="intersection"),
        regions.intersection_shape(rim, view=CLOSE_UP),
    ]
    if isinstance(run.problem, FarthestPoint) and not unequal_radii(run.problem):
        shapes.append(regions.far_region(rim, float(run.problem.radii[0])))
    return shapes


def _penalty_contours(posed: ConvexFeasibility, reach: float) -> list[Shape]:
    """The run may stop far from the minimum, around which the curves are traced."""
    balls, lowest = posed.system.balls, solve(posed, delta=1e-2).x

    def total(points: Array) -> Array:
        gaps = lengths(points[..., None, :] - balls.centers) - balls.radii
        return np.asarray(np.maximum(gaps, 0).sum(axis=-1))

    if lowest is None:
        return []
    return [regions.contour_shape(regions.level_curves(total, lowest, reach), 1, CLOSE_UP)]


def _penalty_frame(step: Step, after: Step | None) -> Frame:
    if step.upper == 0:
        caption = "G is 0 here: this point lies in every ball."
    else:
        caption = f"The distances from this point to the balls add up to G = {figure(step.upper)}."
    if step.lower > 0:
        caption += f" Multipliers prove G ≥ {figure(step.lower)} everywhere: no point is common."
    shapes = [shape for view in (SCENE, CLOSE_UP) for shape in probe_shapes(step.iterate, view)]
    return Frame(step.k, caption, shapes + next_ellipsoid(step, after))
