"""A packing program in two variables. A constraint is drawn by its point nearest the origin."""

import numpy as np

from relscale.api import solve
from relscale.applications.packing.problems import Packing
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.pages.descent import action
from relscale.views.pages.hulls import hull_shape, polar_corners
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import coordinates, quoted_bounds
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Oval, Path, Plane, Points, Shape

_ROUNDING_STEPS = 10


def packing_problem(scene: Scene) -> Packing:
    feet, gains = scene.rows("limits"), scene.rows("gain")[0]
    if not len(feet):
        raise InputError("Click in the positive quadrant to add a constraint.")
    for name, row in [("c", gains), *((f"constraint {i + 1}", row) for i, row in enumerate(feet))]:
        if row.min() < 0 or not row.any():
            raise InputError(f"Packing needs non-negative data: drag {name} into that quadrant.")
    return Packing(feet, np.sum(feet**2, axis=1), gains)


def draw_packing(scene: Scene, run: Run | None) -> Drawing:
    feet, gains = scene.rows("limits"), scene.rows("gain")[0]
    shapes: list[Shape] = [Plane(foot, foot @ foot, role="guide", width=1.2) for foot in feet]
    if run is None:
        return Drawing([View(extent_of(feet, gains, [0, 0], dim=2, least=2))], shapes)
    corners = _corners(feet / run.problem.b[:, None])
    near = corners[np.abs(corners).max(axis=1) < 8 * feet.max()]
    view = View(extent_of(feet, gains, 1.25 * near, dim=2, margin=0.06))
    shapes.append(hull_shape(corners, name="feasible set"))
    exact = solve(run.problem, delta=1e-9)
    if not exact.success:
        caption = "The gain has no limit. Tilt a constraint so that it bounds both variables."
        return Drawing([view], shapes, [Frame(0, caption)])
    if run.method == "auto":
        # It needs no ellipse, so the papers' rounding is drawn for the set's sake.
        rounding: list[Step] = []
        solve(run.problem, "smoothbis", max_iter=_ROUNDING_STEPS, callback=rounding.append)
        shapes += _ellipses(rounding[-1])
    path = np.array([step.iterate.x for step in run.trace])
    shapes += [
        Points([exact.solution.primal], 13, symbol="diamond", role="optimum", name="optimum"),
        Path(path, [step.k for step in run.trace], role="iterate", width=1),
    ]
    return Drawing([view], shapes, [_frame(step, gains) for step in run.framed])


def _corners(normals: Array) -> Array:
    """The set is a quarter of the polar of the constraints under every change of signs."""
    corners = np.abs(polar_corners(np.vstack([normals, normals * [1, -1]]))[0])
    return np.vstack([corners, corners * [1, 0], corners * [0, 1], [0, 0]])


def _ellipses(step: Step) -> list[Shape]:
    radii = step.iterate.radii
    if radii is None or not radii.all():
        return []
    outer = Ellipsoid(np.zeros(2), np.diag(radii))
    inner = outer.scaled(1 / step.info["ratio"])
    return [
        Oval(outer, role="outer", name="diagonal ellipse", dash="dash", width=1.5, glide=True),
        Oval(inner, role="inner", name="shrunk to fit", fill=0.1, width=1.5, glide=True),
    ]


def _frame(step: Step, gains: Array) -> Frame:
    iterate = step.iterate
    shapes: list[Shape] = [
        Plane(gains, step.upper, role="outer", name="upper bound", width=1.5, glide=True),
        Points([iterate.x], 11, role="iterate", name="iterate", glide=True),
    ]
    shapes += _ellipses(step)
    what = "Start from a mix of both variables." if step.event == "start" else action(step)
    low, high = quoted_bounds(step.lower, step.upper)
    gain = f"x = {coordinates(iterate.x)} gains {low}"
    return Frame(step.k, f"{what} {gain}; no x gains more than {high}.", shapes)
