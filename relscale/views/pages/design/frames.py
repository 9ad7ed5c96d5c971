"""The design page's drawing: the views together, the weights, and what each step did."""

from contextlib import suppress

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.core.wording import counted
from relscale.geometry.rows import largest
from relscale.views.pages.design.experiment import settings_of, sheet_of
from relscale.views.pages.design.sides import side_views
from relscale.views.pages.design.spaces import main_layers, main_view, places_of
from relscale.views.pages.design.state import State, state_of
from relscale.views.stage.drawing import Drawing, Frame
from relscale.views.stage.marks import chosen_point, coordinates, figure, weighted_points
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Points, Shape

_MOST_DISCS = 250


def draw(scene: Scene, run: Run | None) -> Drawing:
    view = main_view(scene)
    if run is None:
        return Drawing([view])
    problem: OptimalDesign = run.problem
    main = main_layers(scene, problem, view)
    if run.result.status == Status.INFEASIBLE:
        return Drawing([view], main.still, [Frame(0, run.result.message)])
    states = [state_of(problem, step) for step in run.framed]
    sides = side_views(scene, problem, states[-1])
    layers = [main, *(layer for _, layer in sides)]
    places, settings = places_of(scene), settings_of(scene)
    shown = largest(np.max([state.weights for state in states], axis=0), _MOST_DISCS)
    discs = places[shown]
    frames = []
    for step, state in zip(run.framed, states, strict=True):
        shapes = [shape for layer in layers for shape in layer.moving(state)]
        shapes.append(weighted_points(discs, state.weights[shown]))
        if "step_size" in step.info:
            shapes.append(chosen_point(places[int(step.info["index"])]))
        frames.append(Frame(step.k, _caption(problem, settings, step, state), shapes))
    still = [shape for layer in layers for shape in layer.still] + _runs(scene, run, places)
    return Drawing([view, *(side for side, _ in sides)], still, frames)


def _runs(scene: Scene, run: Run, places: Array) -> list[Shape]:
    with suppress(InputError):
        sheet = sheet_of(scene, run)
        labels = [f"×{count}" for count in sheet.counts]
        name, size = "runs on the sheet", 20 if scene.dim == 2 else 9
        return [Points(places[sheet.rows], size, labels, "diamond-open", role="optimum", name=name)]
    return []


def _caption(problem: OptimalDesign, settings: Array, step: Step, state: State) -> str:
    index = int(step.info.get("index", 0))
    place, weight = coordinates(settings[index]), figure(state.weights[index], 2)
    place = f"x = {place[1:-1]}" if settings.shape[1] == 1 else place
    used = counted(int(np.count_nonzero(state.weights)), "candidate")
    action = {
        "start": f"Start with equal weights on {used}.",
        "increase": f"The variance peaks at {place}; its weight rises to {weight}.",
        "decrease": f"{place} tells least; its weight falls to {weight}.",
        "drop": f"{place} tells least; it loses all its weight.",
        "vertex": f"c points along {place}, which takes all the weight.",
        "reweight": "Every weight is multiplied by the root of its variance.",
        "away": "A run of steps moves weight towards the peaks.",
        "newton": "A Newton step adjusts all the weights at once.",
        "prune": "A Newton step adjusts the weights, and those that are fading are dropped.",
        "price": "The design is checked against every candidate.",
    }[step.event]
    peak = float(state.variance(problem.rows.take(slice(None))).max())
    return f"{action} The peak is now {figure(peak, 5)}, against a bound of {state.bound:g}."
