"""The table of methods for games. Packing and covering borrow it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from relscale.applications import listings
from relscale.applications.games.auto import auto
from relscale.applications.games.problem import MatrixGame
from relscale.core.method import AT_FLOAT_LIMIT, Kind, Method, Settings, Steps
from relscale.core.problem import Bounds
from relscale.core.reduction import map_steps, reduced
from relscale.core.step import Step
from relscale.sublinear.methods import RELATIVE_METHODS
from relscale.sublinear.simplex import Payoffs, strategy_step

PAYOFF_METHODS = (
    Method(
        "auto",
        auto,
        "Primal-dual gradient steps, then Newton steps on a working set.",
        title="Gradients, then Newton",
        listing=listings.GAME_AUTO,
    ),
    *RELATIVE_METHODS,
)
# The papers' budgets grow with the accuracy, or its square, so they are not tightened further.
_MOST_TIGHTENING = 100
_SWAMPED = (
    "This method's accuracy is relative to the least payoff, which dwarfs the value. Try auto."
)


def _any_signs(game: MatrixGame, settings: Settings, run: Callable[..., Steps]) -> Steps:
    if game.yardstick.least >= 0 and not game.floor:
        steps = _played(game.payoffs, 0.0, settings, run)
    else:
        offset = game.yardstick.offset
        steps = map_steps(run(game.less(offset), settings), partial(_as_row_player, offset))
    lower, upper = game.yardstick.pure
    return steps if lower < upper else _to_the_saddle(game, steps)


def _to_the_saddle(game: MatrixGame, steps: Steps) -> Steps:
    """Two pure strategies guarantee the same, so the start is the only step that is needed."""
    yield next(steps)
    pairs = zip(game.payoff.shape, game.yardstick.safest, strict=True)
    row, column = (np.eye(1, size, action)[0] for size, action in pairs)
    yield _as_row_player(0.0, strategy_step(row, column, *game.yardstick.pure, "price", ""))
    return AT_FLOAT_LIMIT


def _from_the_floor(game: MatrixGame, settings: Settings, run: Callable[..., Steps]) -> Steps:
    """The papers' delta is relative to the value's rise above the floor, so it must be finer."""
    yardstick, floor = game.yardstick, game.floor
    rise = yardstick.pure.upper - floor
    size = min(yardstick.size(*yardstick.pure) if floor else rise, yardstick.spread)
    if rise / _MOST_TIGHTENING <= size:
        delta = settings.delta * (size / rise if size < rise else 1.0)
        return (yield from _played(game.payoffs, floor, replace(settings, delta=delta), run))
    lower, upper = Bounds()
    for step in _played(game.payoffs, floor, settings, run):
        yield step
        lower, upper = max(lower, step.lower), min(upper, step.upper)
        if step.may_stop and upper - lower <= settings.delta * (lower - floor):
            break
    return _SWAMPED


def _played(payoffs: Payoffs, floor: float, settings: Settings, run: Callable[..., Steps]) -> Steps:
    steps = run(payoffs, settings) if payoffs.peaks.all() else _pay_nothing(payoffs)
    return map_steps(steps, partial(_as_row_player, floor))


def _as_row_player(floor: float, step: Step) -> Step:
    lower, upper = step.lower + floor, step.upper + floor
    return replace(step, lower=lower, upper=upper, primal=step.dual, dual=step.primal)


def _pay_nothing(payoffs: Payoffs) -> Steps:
    """A column of zeros settles the game, and leaves nothing to round."""
    m, n = payoffs.rows.shape
    column = np.eye(1, n, int(payoffs.peaks.argmin()))[0]
    yield strategy_step(np.full(m, 1 / m), column, 0.0, 0.0, "start", "")
    return AT_FLOAT_LIMIT


GAME = Kind(
    "game",
    MatrixGame,
    "The value and both strategies of a zero-sum game.",
    reduced(PAYOFF_METHODS[:1], _any_signs) + reduced(RELATIVE_METHODS, _from_the_floor),
)
