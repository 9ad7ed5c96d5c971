"""Richtarik's Algorithm 7: bisect on the optimal value with coarse smoothings, then refine."""

import math
from collections.abc import Generator

from relscale.core.arrays import as_number
from relscale.core.method import Settings, Steps
from relscale.core.step import Step
from relscale.sublinear.bracket import Bracket
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.smooth import smooth
from relscale.sublinear.walk import BUDGET_SPENT, Found, Stage, Walk, round_first


def smoothbis(
    problem: Roundable,
    settings: Settings,
    *,
    beta: float = 0.25,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    beta = as_number("beta", beta, above=0)
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    bracket = Bracket.around(walk, beta)
    while bracket.is_wide:
        found = yield from _within(walk, beta, bracket.guess, bracket.trial())
        bracket = bracket.after(found, promised=(1 + beta) * bracket.guess)
    share = 1 / (bracket.width * (1 + 1 / settings.delta))
    yield from _within(walk, share, bracket.best.value, bracket.finish())
    return BUDGET_SPENT


def _within(walk: Walk, share: float, radius: float, stage: Stage) -> Generator[Step, None, Found]:
    """Lemma 2.3.6: if phi* <= R, come within `share` times R of it."""
    norm, size = walk.space.operator_norm, walk.space.prox_size
    budget = math.floor(2 * norm * math.sqrt(2 * size) / share)
    mu = norm * radius / (budget + 1) * math.sqrt(2 / size)
    return smooth(walk, mu, radius, budget, stage)
