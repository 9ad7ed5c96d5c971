"""Richtarik's Algorithm 3: bisect on the optimal value with short runs, then make one long run.

Line 17 takes the upper bound R_k, as the proof of Theorem 2.2.6 does, not the last trial R.
"""

import math

from relscale.core.arrays import as_number
from relscale.core.method import Settings, Steps
from relscale.sublinear.bracket import Bracket
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.subgradient import subgrad
from relscale.sublinear.subsearch import accurate_budget
from relscale.sublinear.walk import BUDGET_SPENT, round_first


def subbis(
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
    x_0, ratio, bracket = walk.origin.point, walk.space.ratio, Bracket.around(walk, beta)
    budget = math.floor((ratio / beta) ** 2)
    while bracket.is_wide:
        found = yield from subgrad(walk, x_0, bracket.guess, budget, bracket.trial())
        bracket = bracket.after(found, promised=(1 + beta) * bracket.guess)
    budget = accurate_budget(bracket.width, ratio, settings.delta)
    yield from subgrad(walk, x_0, bracket.best.value, budget, bracket.finish())
    return BUDGET_SPENT
