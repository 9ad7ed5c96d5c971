"""The view that holds the handles: a curve, a region of factors, or the candidates as vectors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.grids import grid_points
from relscale.views.pages.design.experiment import (
    candidate_layer,
    candidates_of,
    has_c,
    has_model,
    has_place,
    is_c,
    is_curve,
    is_grid,
    settings_of,
)
from relscale.views.pages.design.state import State
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.drawing import View, extent_of
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Contours, Oval, Path, Plane, Points, Shape

_CURVE_POINTS, _MAP_POINTS = 161, 25
_FAR = 1e3


@dataclass(frozen=True, eq=False)
class Layers:
    """The shapes that stay, and those of each step."""

    still: list[Shape]
    moving: Callable[[State], list[Shape]]


def main_view(scene: Scene) -> View:
    used = {
        candidate_layer(scene): True,
        "c": has_c(scene),
        "place": has_place(scene),
    }
    handles = np.vstack([scene.rows(layer) for layer, is_used in used.items() if is_used])
    if not has_model(scene):
        return View(extent_of(handles, -handles, dim=scene.dim, least=1), "Candidates")
    extent = extent_of(handles, dim=scene.dim, margin=0.15, least=0.5)
    if not is_curve(scene) or scene.dim == 3:
        return View(extent, "Variance function" if scene.dim == 2 else "Candidates")
    extent[:, 1] = np.array([-0.15, 1.6]) * _curve_bound(scene)
    return View(extent, "Variance function", equal_axes=False)


def places_of(scene: Scene) -> Array:
    """Where the candidates are drawn."""
    settings = settings_of(scene)
    return np.pad(settings, ((0, 0), (0, scene.dim - settings.shape[1])))


def main_layers(scene: Scene, problem: OptimalDesign, view: View) -> Layers:
    if not has_model(scene):
        return _vectors(scene, problem)
    grid: list[Shape] = [Points(places_of(scene), 4, role="body")] if is_grid(scene) else []
    if scene.dim == 3:
        return Layers(grid, lambda state: [])
    layers = _curve(scene, view) if is_curve(scene) else _map(scene, view)
    return Layers(grid + layers.still, layers.moving)


def _curve_bound(scene: Scene) -> float:
    return float(scene["degree"] + 1 if scene["criterion"] == "D" else 1)


def _curve(scene: Scene, view: View) -> Layers:
    xs = np.linspace(view.extent[0, 0], view.extent[1, 0], _CURVE_POINTS)
    rows, bound = candidates_of(scene).at(xs[:, None]), _curve_bound(scene)

    def moving(state: State) -> list[Shape]:
        curve = np.column_stack([xs, np.minimum(state.variance(rows), 20 * bound)])
        return [Path(curve, role="inner", name="variance", glide=True, trail=2)]

    return Layers([Plane([0, 1], bound, role="outer", name="its bound", dash="dash")], moving)


def _map(scene: Scene, view: View) -> Layers:
    xs, ys = np.linspace(view.extent[0], view.extent[1], _MAP_POINTS).T
    rows = candidates_of(scene).at(grid_points(xs, ys))

    def moving(state: State) -> list[Shape]:
        # The square root bends less between the samples, so its level curves come out smoother.
        ratios = state.variance(rows).reshape(len(xs), -1).T / state.bound
        values = np.sqrt(ratios).round(3)
        return [
            Contours(xs, ys, values, (0.1, 0.9, 0.1), role="inner", name="variance", width=1),
            Contours(xs, ys, values, (1.0, 1.0, 1.0), role="outer", name="its bound"),
        ]

    return Layers([], moving)


def _vectors(scene: Scene, problem: OptimalDesign) -> Layers:
    """Here the variance function meets its bound on an ellipse, or for c on two lines."""
    points, origin = scene.rows("points"), np.zeros(scene.dim)
    still: list[Shape] = [Points(-points, 6, symbol="circle-open", role="body")]
    if is_c(scene):
        c = scene.rows("c")[0]
        still.append(hull_shape(np.vstack([points, -points]), name="Elfving set"))
        still.append(Path([origin, c * _FAR], role="direction", width=1, dash="dot"))
    name = "variance at its bound"

    def moving(state: State) -> list[Shape]:
        if problem.c is None:
            level = Ellipsoid(origin, np.linalg.inv(state.transform).T * np.sqrt(state.bound))
            return [Oval(level, role="outer", name=name, fill=0.08, trail=3, glide=True)]
        return [
            Plane(state.transform[:, 0], 1.0, role="outer", name=name, glide=True),
            Points([problem.c / np.sqrt(state.value)], 9, role="inner", glide=True),
        ]

    return Layers(still, moving)
