"""Your turn on the rounding and line pages: the method's own step rule, applied to any point."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.moment import Moment
from relscale.line.rank_one import line_search
from relscale.rounding.design import best_shift
from relscale.rounding.diagonal import diagonal_step_size
from relscale.rounding.growth import Grown, grow
from relscale.rounding.nesterov import shift_step_size
from relscale.views.pages.inscribed import MEASURES
from relscale.views.stage.marks import figure
from relscale.views.stage.page import Run
from relscale.views.stage.turn import Attempt, Turn, Turns

# Every edit pays for them, so larger drawings get fewer turns.
_MOST_TURNS, _MOST_ATTEMPTS = 6, 200


def rounding_turns(points: Array, images: Array, run: Run) -> Turns | None:
    if run.method not in (*_STRETCHES, "away") or run.problem.rank < points.shape[1]:
        return None
    measure = MEASURES[points.shape[1]]
    if run.method == "away":
        question = (
            f"Click the point whose weight would most raise the lower bound on the {measure}."
        )
        turn = partial(_enclosing_turn, points)
    else:
        question = f"Click the point towards which E would gain the most {measure}."
        turn = partial(_stretching_turn, _STRETCHES[run.method], points)
    return Turns(question, np.vstack([points, images]), _turns(run, len(points), turn))


def line_turns(points: Array, direction: Array, run: Run) -> Turns | None:
    if run.method not in ("inc", "incdec"):
        return None
    question = "Click the point whose weight would carry E farthest along d."
    turn = partial(_reaching_turn, points, direction)
    return Turns(question, np.vstack([points, -points]), _turns(run, len(points), turn))


def _turns(run: Run, count: int, turn: Callable[[Step, Step], Turn]) -> list[Turn]:
    turns = []
    for before, after in pairwise(run.trace[: 1 + min(_MOST_TURNS, _MOST_ATTEMPTS // count)]):
        if "step_size" in after.info and not after.stage:
            try:
                turns.append(turn(before, after))
            except np.linalg.LinAlgError:  # The ellipsoid is flat.
                break
    return turns


def _stretched(inner: Ellipsoid, point: Array, kappa: float) -> Ellipsoid:
    if kappa == math.inf:
        return Ellipsoid(inner.center, point[:, None])
    factor = np.column_stack([inner.factor, math.sqrt(kappa) * point]) / math.sqrt(1 + kappa)
    return Ellipsoid(inner.center, factor)


def _khachiyan(inner: Ellipsoid, point: Array, r: float) -> Ellipsoid:
    n = len(point)
    return _stretched(inner, point, best_shift(r * r, n)) if r * r > n else inner


def _nesterov(inner: Ellipsoid, point: Array, r: float) -> Ellipsoid:
    if r <= len(point):
        return inner
    before = Grown(inner.center, np.linalg.inv(inner.factor).T)
    return grow(before, point, shift_step_size(r, len(point))).as_ellipsoid()


def _diagonal(inner: Ellipsoid, point: Array, r: float) -> Ellipsoid:
    if r * r <= len(point):
        return inner
    squares = np.diag(inner.matrix)
    alpha = diagonal_step_size(point**2 / squares, r * r)
    return Ellipsoid(inner.center, np.diag(np.sqrt((1 - alpha) * squares + alpha * point**2)))


_STRETCHES = {"khachiyan": _khachiyan, "nesterov": _nesterov, "diagonal": _diagonal}


def _stretching_turn(
    rule: Callable[[Ellipsoid, Array, float], Ellipsoid], points: Array, before: Step, after: Step
) -> Turn:
    inner: Ellipsoid = before.iterate.inner
    distances = np.linalg.norm(np.linalg.solve(inner.factor, (points - inner.center).T), axis=0)
    size = np.linalg.slogdet(inner.matrix)[1]

    def attempt(index: int, grown: Ellipsoid) -> Attempt:
        gain = math.expm1((np.linalg.slogdet(grown.matrix)[1] - size) / 2)
        effect = "too near to help" if grown is inner else f"and E grows by {_percent(gain)}"
        return Attempt(index, grown, gain, f"r = {figure(distances[index], 3)}, {effect}")

    attempts = [attempt(i, rule(inner, point, distances[i])) for i, point in enumerate(points)]
    return Turn(before.k, attempts, attempt(int(after.info["index"]), after.iterate.inner))


def _spread(points: Array, weights: Array) -> tuple[Ellipsoid, Array]:
    """The covariance ellipsoid of some weights, and each point's squared distance in its metric."""
    center = weights @ points
    factor = np.linalg.cholesky((points - center).T * weights @ (points - center))
    return Ellipsoid(center, factor), (np.linalg.solve(factor, (points - center).T) ** 2).sum(
        axis=0
    )


def _enclosing_turn(points: Array, before: Step, after: Step) -> Turn:
    weights, lifted = before.iterate.weights, points.shape[1] + 1
    old, squares = _spread(points, weights)

    def attempt(index: int, moved: Array) -> Attempt:
        new, reach = _spread(points, moved / moved.sum())
        gain = float(np.prod(np.diag(new.factor) / np.diag(old.factor))) - 1
        outcome = f"{_moved(moved[index] - weights[index])} the bound rises by {_percent(gain)}"
        outcome = outcome if (moved != weights).any() else "too deep inside to help"
        return Attempt(index, new.scaled(math.sqrt(reach.max())), gain, outcome)

    shifts = np.diag([max(0.0, best_shift(max(1 + square, lifted), lifted)) for square in squares])
    attempts = [attempt(index, weights + shift) for index, shift in enumerate(shifts)]
    return Turn(before.k, attempts, attempt(int(after.info["index"]), after.iterate.weights))


def _reaching_turn(points: Array, direction: Array, before: Step, after: Step) -> Turn:
    inner: Ellipsoid = before.iterate.ellipsoid
    moment = Moment(before.iterate.weights, np.linalg.inv(inner.factor).T, 0.0)

    def attempt(index: int, grown: Ellipsoid, kappa: float) -> Attempt:
        reach = 1 / float(np.linalg.norm(np.linalg.lstsq(grown.factor, direction)[0]))
        outcome = (
            f"{_moved(kappa)} E reaches {figure(reach)} d" if kappa else "not beyond T, so no help"
        )
        return Attempt(index, grown, reach, outcome)

    kappas = [line_search(moment, direction, point, 0.0)[0] for point in points]
    attempts = [attempt(i, _stretched(inner, points[i], k), k) for i, k in enumerate(kappas)]
    own = attempt(int(after.info["index"]), after.iterate.ellipsoid, after.info["step_size"])
    return Turn(before.k, attempts, own)


def _moved(change: float) -> str:
    return "raised, and" if change > 0 else "lowered, and"


def _percent(share: float) -> str:
    return f"{100 * share:.0f}%" if share >= 0.1 else f"{figure(100 * share, 2)}%"
