"""The table of methods for games. Packing and covering borrow it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from relscale.applications.games.auto import auto
from relscale.applications.games.problem import MatrixGame
from relscale.core.method import AT_FLOAT_LIMIT, Kind, Method, Settings, Steps
from relscale.core.reduction import map_steps, reduced
from relscale.core.step import Step
from relscale.sublinear.methods import RELATIVE_METHODS
from relscale.sublinear.simplex import Payoffs, strategy_step

PAYOFF_METHODS = (
    Method("auto", auto, "Primal-dual gradient steps, then Newton steps on a working set."),
    *RELATIVE_METHODS,
)


def _through_payoffs(game: MatrixGame, settings: Settings, run: Callable[..., Steps]) -> Steps:
    payoffs, floor = game.payoffs, game.floor

    def as_row_player(step: Step) -> Step:
        lower, upper = step.lower + floor, step.upper + floor
        return replace(step, lower=lower, upper=upper, primal=step.dual, dual=step.primal)

    inner = run(payoffs, settings) if payoffs.peaks.all() else _pay_nothing(payoffs)
    return map_steps(inner, as_row_player)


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
    reduced(PAYOFF_METHODS, _through_payoffs),
)
