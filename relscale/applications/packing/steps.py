"""Running a game's method on a packing or covering program."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relscale.applications.packing.problems import PositiveProgram
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.reduction import map_steps, then
from relscale.core.step import Known, Step
from relscale.sublinear.simplex import GameIterate


@dataclass(frozen=True, eq=False)
class PositiveIterate:
    """Both are feasible, or None while the covering side leaves a constraint untouched."""

    x: Array | None
    dual: Array | None
    radii: Array | None = None
    """The semi-axes of a diagonal ellipsoid that holds the packing side's feasible set. Shrunk by
    the step's `ratio`, its non-negative part lies in that set. Fixed variables have radius 0."""


def through_game(problem: PositiveProgram, settings: Settings, run: Callable[..., Steps]) -> Steps:
    pair = problem.pair
    if pair.ray is not None or not pair.items.size:
        return settled(problem)

    def convert(step: Step) -> Step:
        amounts = then(step.primal, partial(pair.packing, most_paid=step.upper))
        prices = then(step.dual, partial(pair.covering, least_won=step.lower))
        return replace(
            step,
            lower=1 / step.upper,
            upper=1 / step.lower if step.lower > 0 else math.inf,
            snapshot=then(step.snapshot, partial(_iterate, problem)),
            primal=amounts if problem.maximize else prices,
            dual=prices if problem.maximize else amounts,
        )

    return map_steps(run(pair.payoffs, settings), convert)


def settled(problem: PositiveProgram) -> Steps:
    """The one step of a program that its zeros decide: the optimum is 0, or there is none."""
    x, dual = np.zeros(len(problem.c)), np.zeros(len(problem.b))
    solution = problem.conclude(x, dual).solution
    value = 0.0 if problem.pair.ray is None else math.inf
    iterate = PositiveIterate(solution.primal, solution.dual)
    yield Step(value, value, "start", Known(iterate), Known(x), Known(dual))
    return AT_FLOAT_LIMIT


def _iterate(problem: PositiveProgram, game: GameIterate) -> PositiveIterate:
    pair, radii = problem.pair, None
    if game.radii is not None:
        radii = np.zeros(len(pair.gains))
        radii[pair.items] = 1 / (game.radii * pair.gains[pair.items])
    amounts, prices = pair.packing(game.column_strategy), pair.covering(game.row_strategy)
    if problem.maximize:
        return PositiveIterate(amounts, prices, radii)
    return PositiveIterate(prices, amounts, radii)
