"""The rounding page's view of a drawn polytope and its greatest ellipsoid."""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.inscribed.solution import InscribedIterate
from relscale.views.pages.polytopes import Polytope, handles_of, polytope_of, wall_guides
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, figure, optimum, quoted_bounds, weighted_points
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Oval, Shape

MEASURES = ("size", "length", "area", "volume")
_ENDINGS = {
    "start": "First find a point inside the polytope, and whether it is flat or unbounded.",
    "empty": "The inequalities contradict each other, so the polytope is empty. Remove one.",
    "unbounded": "The polytope is unbounded, so no ellipsoid is the greatest. Close it off.",
    "point": "The polytope is a single point. Add more corners.",
}


def inscribed_problem(scene: Scene) -> InscribedEllipsoid:
    polytope = polytope_of(scene, scene["polytope"])
    return InscribedEllipsoid(polytope.normals, polytope.offsets)


def draw_inscribed(scene: Scene, run: Run | None) -> Drawing:
    form = scene["polytope"]
    handles, guides = handles_of(scene, form), wall_guides(scene, form)
    try:
        polytope = polytope_of(scene, form)
    except InputError:
        return Drawing([View(extent_of(handles, dim=scene.dim, least=3))], guides)
    box = extent_of(handles, polytope.landmarks, dim=scene.dim, margin=0.2, least=2)
    shapes = [*guides, *polytope.shapes(box)]
    if run and run.result.solution is not None and math.isfinite(run.result.solution.ratio):
        outer = run.result.solution.outer
        shapes.append(Oval(outer, role="outer", name="grown to hold it", width=1, dash="dash"))
        reach = np.sqrt(np.diag(outer.matrix)) * (scene.dim == 2)
        around = outer.center + np.array([reach, -reach])
        box = extent_of(handles, polytope.landmarks, around, dim=scene.dim, margin=0.06, least=2)
    return Drawing([View(box)], shapes, [_frame(polytope, s) for s in run.framed] if run else [])


def _frame(polytope: Polytope, step: Step) -> Frame:
    iterate: InscribedIterate | None = step.iterate
    if iterate is None:
        return Frame(step.k, _ENDINGS[step.event])
    ellipsoid, inner = iterate.ellipsoid, iterate.inner
    shapes: list[Shape] = [
        Oval(ellipsoid, role="iterate", name="Newton's ellipsoid", width=1, dash="dot", glide=True),
        weighted_points(_contacts(polytope, iterate), iterate.weights),
    ]
    if inner:
        shapes.append(Oval(inner, role="inner", name="inside", fill=0.22, trail=4, glide=True))
    action = "Start at the analytic centre."
    if step.event == "newton":
        share = figure(iterate.weights.max(), 2)
        action = f"A Newton step moves the centre and the weights; the heaviest facet has {share}."
    low, high = quoted_bounds(*_measures(step.lower, step.upper))
    standing = f"between {low} and {high}" if step.upper < 700 else f"at least {low}"
    return Frame(step.k, f"{action} The greatest {MEASURES[ellipsoid.rank]} is {standing}.", shapes)


def _contacts(polytope: Polytope, iterate: InscribedIterate) -> Array:
    """The point of the ellipsoid that is nearest to each facet."""
    ellipsoid = iterate.inner or iterate.ellipsoid
    images = polytope.normals @ ellipsoid.factor
    lengths = np.linalg.norm(images, axis=1, keepdims=True)
    return np.asarray(ellipsoid.center + images / np.maximum(lengths, 1e-300) @ ellipsoid.factor.T)


def _measures(*logarithms: float) -> list[float]:
    return [math.exp(value) if value < 700 else math.inf for value in logarithms]


def inscribed_answer(run: Run) -> dict[str, str]:
    result, ellipsoid = run.result, run.result.solution
    if ellipsoid is None:
        words = {Status.INFEASIBLE: "empty", Status.UNBOUNDED: "unbounded"}
        return {"The polytope is": words.get(result.status, "unresolved"), "Bounds": "none"}
    bounds = _measures(result.lower, result.upper)
    return {
        f"Greatest {MEASURES[ellipsoid.rank]}": optimum(*bounds),
        "Centre": coordinates(ellipsoid.center),
        "Semi-axes": coordinates(ellipsoid.radii),
        "Rounds to the ratio": figure(ellipsoid.ratio),
        "Bounds": " to ".join(quoted_bounds(*bounds)),
    }
