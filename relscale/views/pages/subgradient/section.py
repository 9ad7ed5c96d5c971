"""The second view: the function on the line, as a graph, or on the plane, as contours."""

from typing import Any

import numpy as np
from scipy.linalg import null_space

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.views.pages.subgradient.levels import Landscape
from relscale.views.stage.drawing import View, extent_of
from relscale.views.stage.page import Run
from relscale.views.stage.shapes import Contours, Path, Plane, Points, Shape

VIEW = 1
NEW_STAGES = ("restart", "resume", "bisect", "finish")


def section_view(
    landscape: Landscape, run: Run, best: Array, mu: float
) -> tuple[View, list[Shape]]:
    """Coordinates along the constraint are measured from the optimum, `best`."""
    axes = null_space(run.problem.C)
    visited = np.array([step.iterate.x for step in run.trace])
    places = (visited - best) @ axes
    reach = 1.25 * max(float(np.abs(places).max()), 0.15 * float(np.linalg.norm(best)))
    if axes.shape[1] == 1:
        places = np.c_[places, landscape.values(visited)]
        view, shapes = _graph(landscape, best, axes[:, 0], reach, mu, run)
    else:
        view, shapes = _contours(landscape, best, axes, reach, mu)
    born = np.array([step.k for step in run.trace])
    turns = [step.event in NEW_STAGES for step in run.trace]
    shapes += [
        Path(places, born, role="iterate", width=1, view=VIEW),
        Points(places, 6, born=born, role="iterate", view=VIEW),
    ]
    if any(turns):
        style: dict[str, Any] = {"symbol": "diamond-open", "name": "new stage", "view": VIEW}
        shapes.append(Points(places[turns], 15, born=born[turns], role="chosen", **style))
    return view, shapes


def level_lines(step: Step) -> list[Shape]:
    """On the graph: the proved lower bound, and the bracket of a bisection."""
    lines = [Plane([0, 1], step.lower, role="inner", name="lower bound", width=1.5, view=VIEW)]
    ends = [step.info[end] for end in ("bracket_low", "bracket_high") if end in step.info]
    bracket = [
        Plane([0, 1], end, role="direction", name="bracket", width=1, dash="dash", view=VIEW)
        for end in ends
    ]
    return [*lines, *bracket]


def _graph(
    landscape: Landscape, best: Array, axis: Array, reach: float, mu: float, run: Run
) -> tuple[View, list[Shape]]:
    along = np.linspace(-reach, reach, 401)
    points = best + along[:, None] * axis
    graph = np.c_[along, landscape.values(points)]
    shapes: list[Shape] = [
        Path(graph, role="body", view=VIEW),
        Points(graph[200:201], 13, symbol="diamond", role="optimum", view=VIEW),
    ]
    if mu:
        smoothed = np.c_[along, landscape.values(points, mu)]
        shapes.append(Path(smoothed, role="outer", dash="dash", view=VIEW))
        graph = np.vstack([graph, smoothed])
    lows = run.trace.history.info.get("bracket_low", np.empty(0))
    floor = np.append(lows, run.trace[0].lower)
    extent = extent_of(graph, np.c_[0 * floor, floor], dim=2, margin=0.03)
    names = "distance along the line", "φ"
    return View(extent, "On the line", editable=False, equal_axes=False, axis_names=names), shapes


def _contours(
    landscape: Landscape, best: Array, axes: Array, reach: float, mu: float
) -> tuple[View, list[Shape]]:
    ticks = np.linspace(-1.3 * reach, 1.3 * reach, 71)
    points = best + np.stack(np.meshgrid(ticks, ticks), axis=-1) @ axes.T
    values = landscape.values(points, mu).round(6)
    shapes: list[Shape] = [
        Contours(ticks, ticks, values, role="outer" if mu else "guide", width=1, view=VIEW),
        Points([[0, 0]], 13, symbol="diamond", role="optimum", view=VIEW),
    ]
    return View(extent_of(dim=2, least=reach), "On the plane", editable=False), shapes
