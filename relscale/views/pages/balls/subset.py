"""The third view: subset sum, and the precision that its reduction to balls lacks."""

from dataclasses import replace

import numpy as np

from relscale.balls.subset.problem import SubsetSum
from relscale.balls.subset.reduction import ball_test, precision, too_large
from relscale.core.arrays import Indices
from relscale.core.errors import InputError
from relscale.core.step import Step
from relscale.views.pages.pacing import changing
from relscale.views.stage.drawing import Chart, Drawing, Frame, Series, View
from relscale.views.stage.marks import figure
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Path, Points, Polygon, Segments, Shape

EPSILONS = (0.5, 0.1, 0.01, 1e-3, 1e-4)
_MOST_WEIGHTS = 12
_VISIBLE = 0.01
_SHARES, _PRECISION = 0, 1


def problem(scene: Scene) -> SubsetSum:
    try:
        weights = [int(word) for word in scene["weights"].replace(",", " ").split()]
    except ValueError as error:
        raise InputError("Type whole numbers as weights, such as 2, 4, 6, 8.") from error
    if not 0 < len(weights) <= _MOST_WEIGHTS:
        raise InputError(f"Type between 1 and {_MOST_WEIGHTS} weights.")
    posed = SubsetSum(weights, scene["target"])
    if too_large(posed):
        raise InputError("Type weights of at most 15 digits.")
    return posed


def draw(scene: Scene, run: Run | None) -> Drawing:
    if run is None:
        return Drawing([View(np.array([[0, 0], [1, 1]]), editable=False, show_axes=False)])
    posed: SubsetSum = run.problem
    count = len(posed.weights)
    epsilons = np.geomspace(min(EPSILONS), max(EPSILONS), 16)
    curve = np.log10([[e, precision(ball_test(posed.positive, e))] for e in epsilons])
    reached = _reached(scene, posed)
    left, right, top = curve[0, 0] - 0.4, curve[-1, 0] + 0.4, curve[:, 1].max() + 1
    needed = [[left, 0], [right, 0], [right, -1.5], [left, -1.5]]
    mark = np.log10([[scene["epsilon"], reached]])
    names = [str(weight) for weight in posed.weights]
    shapes = [
        Polygon([[[0.4, 0], [count + 0.6, 0], [count + 0.6, 1], [0.4, 1]]], role="guide", width=1),
        Polygon([needed], role="optimum", name="a decision needs", fill=0.2, view=_PRECISION),
        Path(curve, role="outer", name="the reduction reaches", view=_PRECISION),
        Points(mark, 12, [figure(reached, 3)], role="outer", view=_PRECISION),
    ]
    views = [
        _plot([[0.2, -0.3], [count + 0.8, 1.2]], "How much of each weight", "weight", "share"),
        _plot([[left, -1.5], [right, top]], "Precision in r²", "log₁₀ ε", "log₁₀ εr²"),
    ]
    views[_SHARES] = replace(views[_SHARES], ticks=dict(enumerate(names, start=1)))
    steps = changing(run.framed, lambda step: step.iterate.shares, _VISIBLE)
    frames = [Frame(step.k, _caption(posed, step), _bars(posed, step)) for step in steps]
    return Drawing(views, shapes, frames, [_sums_chart(posed, run)])


def answer(scene: Scene, run: Run) -> dict[str, str]:
    result = run.result
    if result.success:
        verdict = " + ".join(map(str, result.solution.weights)).replace("+ -", "− ") or "take none"
    else:
        verdict = "none" if result.status.is_proved else "not decided"
    return {
        f"A subset that makes {scene['target']}": verdict,
        "Precision reached": figure(_reached(scene, run.problem), 3),
        "Precision needed": "below 1",
        "Bounds": "exact" if result.status.is_proved else "open",
    }


def _reached(scene: Scene, posed: SubsetSum) -> float:
    return precision(ball_test(posed.positive, scene["epsilon"]))


def _plot(extent: list[list[float]], title: str, *axis_names: str) -> View:
    return View(np.array(extent), title, editable=False, equal_axes=False, axis_names=axis_names)


def _nearest_rounding(posed: SubsetSum, step: Step) -> Indices:
    """The weights with the greatest shares, as many as come nearest to the target."""
    order = np.argsort(-step.iterate.shares, kind="stable")
    sums = np.cumsum([0, *(posed.weights[i] for i in order)])
    return order[: np.abs(sums - posed.target).argmin()]


def _rounded_sum(posed: SubsetSum, step: Step) -> int:
    return sum(posed.weights[i] for i in _nearest_rounding(posed, step))


def _bars(posed: SubsetSum, step: Step) -> list[Shape]:
    shares = np.clip(step.iterate.shares, -0.3, 1.2)
    places = np.arange(1.0, len(shares) + 1)
    feet, tops = np.column_stack([places, 0 * places]), np.column_stack([places, shares])
    widths = np.full(len(places), 0.5)
    bars = Segments(feet, tops, widths, role="iterate", name="share taken", glide=True)
    if step.event != "round":
        return [bars]
    sides = np.array([[-0.25, 0], [0.25, 0], [0.25, 1], [-0.25, 1]])
    whole = [foot + sides for foot in feet[_nearest_rounding(posed, step)]]
    return [Polygon(whole, role="chosen", name="rounded up", fill=0.12, width=1.5), bars]


def _sums_chart(posed: SubsetSum, run: Run) -> Chart:
    ks = [step.k for step in run.trace]
    shared = [float(np.dot(step.iterate.shares, posed.weights)) for step in run.trace]
    rounded = [float(_rounded_sum(posed, step)) for step in run.trace]
    lines = [
        Series("target", "optimum", [ks[0], ks[-1]], [float(posed.target)] * 2, dashed=True),
        Series("nearest rounding", "chosen", ks, rounded),
        Series("shares", "iterate", ks, shared),
    ]
    return Chart("Sums by step", lines)


def _caption(posed: SubsetSum, step: Step) -> str:
    total, target = figure(float(np.dot(step.iterate.shares, posed.weights))), posed.target
    return {
        "start": "Start with nothing taken.",
        "round": f"These shares add up to {total}. Rounding the greatest up makes "
        f"{_rounded_sum(posed, step)}, and the target is {target}.",
        "search": "The exact search lists more of the sums that can be made.",
        "found": f"This subset makes exactly {target}, checked in integers.",
        "exhausted": f"An exact search in integers shows that no subset makes {target}.",
    }[step.event]
