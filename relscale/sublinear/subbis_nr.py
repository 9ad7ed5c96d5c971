"""Richtarik's Algorithm 5: as `subbis`, but each call goes on from the best point so far.

Line 5 takes the radius of Lemma 2.2.8, R + |x|, not R alone.
"""

import math

import numpy as np

from relscale.core.arrays import as_number
from relscale.core.errors import InputError
from relscale.core.method import Settings, Steps
from relscale.sublinear.bracket import Bracket
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.subgradient import subgrad
from relscale.sublinear.subsearch import accurate_budget
from relscale.sublinear.walk import BUDGET_SPENT, round_first

# Theorem 2.2.10 needs the bracket's factor of progress, sqrt(1/2) + beta, below 1.
_BETA_LIMIT = 1 - math.sqrt(0.5)


def subbis_nr(
    problem: Roundable,
    settings: Settings,
    *,
    beta: float = 0.25,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    if as_number("beta", beta, above=0) >= _BETA_LIMIT:
        raise InputError(f"beta must be below 1 - sqrt(1/2) = {_BETA_LIMIT:.4f}, not {beta!r}.")
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    ratio, bracket = walk.space.ratio, Bracket.around(walk, beta)
    budget = math.floor((ratio / beta) ** 2)
    while bracket.is_wide:
        start, value = bracket.best
        radius = bracket.guess + float(np.hypot.reduce(start, initial=0.0))
        found = yield from subgrad(walk, start, radius, budget, bracket.trial())
        bracket = bracket.after(found, promised=(1 + beta) * bracket.guess + beta * value)
    start, value = bracket.best
    budget = accurate_budget(2 * bracket.width, ratio, settings.delta)
    yield from subgrad(walk, start, 2 * value, budget, bracket.finish())
    return BUDGET_SPENT
