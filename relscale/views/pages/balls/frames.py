"""A run of any method for the farthest point, frame by frame."""

from collections.abc import Sequence

import numpy as np

from relscale.balls.bisection import FarEnoughTest
from relscale.balls.feasibility.problem import FeasibilityIterate
from relscale.balls.problems import FarthestPoint
from relscale.balls.progress import FarthestIterate
from relscale.balls.search import RadiusTest
from relscale.balls.weighted import WeightedTest, least_epsilon
from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.views.pages.balls.regions import CLOSE_UP, SCENE, contour_shape, level_curves, sphere
from relscale.views.pages.causes import half_kept, with_neighbours
from relscale.views.stage.drawing import Chart, Frame, Series
from relscale.views.stage.marks import figure, quoted_bounds
from relscale.views.stage.page import Run
from relscale.views.stage.shapes import Oval, Plane, Points, Shape


def farthest_frames(run: Run, problem: FarthestPoint, reach: float) -> list[Frame]:
    """`problem` is the one for the balls, and `reach` the size of the close-up."""
    last_steps = {step.info["test"]: step for step in run.framed if "test" in step.info}
    curves = {
        number: level_curves(_test(run, problem, step).values, step.iterate.point, reach)
        for number, step in last_steps.items()
    }
    frames = []
    for _, step, after in with_neighbours(run.framed):
        shapes = next_ellipsoid(step, after)
        if number := step.info.get("test"):
            shapes.append(contour_shape(curves[number], int(number), CLOSE_UP))
        for view in SCENE, CLOSE_UP:
            shapes += _shapes(problem, step, view)
        frames.append(Frame(step.k, _caption(step), shapes))
    return frames


def radius_charts(run: Run) -> list[Chart]:
    steps = [step for step in run.trace if "radius" in step.info]
    radii = Series("r", "chosen", [s.k for s in steps], [s.info["radius"] for s in steps])
    return [Chart("Test radius by step", [radii])] if steps else []


def probe_shapes(iterate: FarthestIterate | FeasibilityIterate, view: int) -> list[Shape]:
    """The current point. The close-up also has the ellipsoid method's ellipse and its cut."""
    x, slope, is_close = iterate.point, iterate.subgradient, view == CLOSE_UP
    shapes: list[Shape] = []
    if is_close and iterate.ellipsoid is not None and slope is not None:
        name = "ellipse and cut" if len(x) == 2 else "ellipsoid and cut"
        shapes += [
            Oval(iterate.ellipsoid, role="iterate", name=name, fill=0.1, trail=2, view=view),
            Plane(slope, float(slope @ x), role="iterate", width=1.2, dash="dash", view=view),
        ]
        if len(x) == 2 and slope.any():
            shapes.append(half_kept(iterate.ellipsoid, slope, view))
    name = "" if is_close else "iterate"
    return [*shapes, Points([x], role="iterate", name=name, trail=8 * is_close, view=view)]


def next_ellipsoid(step: Step, after: Step | None) -> list[Shape]:
    if after is None or step.event != "cut" or after.event != "cut":
        return []
    return [Oval(after.iterate.ellipsoid, role="outer", name="next one", width=1.2, view=CLOSE_UP)]


def in_view(step: Step) -> Array | None:
    """The ellipse, or the middle of a thin one, so that its width shows. A verdict needs all."""
    at = step.iterate
    if not isinstance(at, FarthestIterate | FeasibilityIterate):
        return None
    if step.event != "cut" or not (ellipse := at.ellipsoid):
        return np.empty((0, len(at.point)))
    width = np.linalg.svd(ellipse.factor, compute_uv=False)[-1]
    reach = np.minimum(np.linalg.norm(ellipse.factor, axis=1), 3 * width)
    return np.array([ellipse.center - reach, ellipse.center + reach])


def _test(run: Run, problem: FarthestPoint, step: Step) -> RadiusTest:
    radius = step.info["radius"]
    if run.method == "weighted":
        return WeightedTest(problem, radius, least_epsilon(problem, radius))
    return FarEnoughTest(problem, radius)


def _shapes(problem: FarthestPoint, step: Step, view: int) -> Sequence[Shape]:
    iterate: FarthestIterate = step.iterate

    def label(name: str) -> str:
        return name if view == SCENE else ""

    shapes = probe_shapes(iterate, view)
    if "radius" in step.info:
        radius, name = step.info["radius"], label("test ball")
        shapes.append(sphere(problem.point, radius, role="chosen", name=name, view=view))
    elif step.stage in ("center", "relax") and step.upper > -np.inf:
        cover = iterate.cover_center, iterate.cover_radius
        shapes.append(sphere(*cover, role="outer", name=label("cover"), glide=True, view=view))
    if iterate.witness is not None:
        mark: Array = iterate.witness[None]
        name = label("witness")
        shapes.append(Points(mark, 12, symbol="diamond", role="inner", name=name, view=view))
    return shapes


def _caption(step: Step) -> str:
    if step.upper == -np.inf:
        return "A weighted mean of the balls is empty, so they share no point. Enlarge or move one."
    bounds = "between " + " and ".join(quoted_bounds(max(step.lower, 0), step.upper))
    if "test" not in step.info:
        action = {
            "start": "Start from one point.",
            "center": "A Newton step looks for a point deep in every ball.",
            "touch": "The balls only touch.",
            "newton": "A Newton step reweights the balls; their mean, the cover, holds them all.",
            "slide": "The relaxation is solved, but its point lies inside.",
            "wait": "The corners and arcs are being listed.",
            "enumerate": "Every corner and arc is listed, and the farthest wins.",
            "vertex": "A linear program carries the witness on to a corner of the polytope.",
        }[step.event]
        return f"{action} The greatest distance is {bounds}."
    value = figure(step.info.get("G", 0.0), 3)
    action = {
        "cut": f"G is {value} at the centre; the cut keeps the half where G can be less.",
        "descend": f"G is {value}; the next step goes against a subgradient.",
        "witness": "a point of every ball lies outside the test ball, so r is too small.",
        "cover": "multipliers prove that the test ball holds the intersection, so r is too large.",
        "reaches": "the minimum of G is near the rim or beyond it, so r counts as too small.",
        "holds": "the minimum of G is no witness, so r counts as too large.",
        "overruled": "the minimum of G says that nothing sticks out, but the witness does.",
    }[step.event]
    return f"Test {step.info['test']:.0f}, r = {figure(step.info['radius'], 6)}: {action}"
