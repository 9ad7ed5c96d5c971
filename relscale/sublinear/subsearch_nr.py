"""Richtarik's Algorithm 4: as `subsearch`, but each call goes on from the best point so far.

That point may be twice as far from a minimiser as x_0 is, so the radius doubles.
"""

import math
from itertools import count

from relscale.core.method import Settings, Steps
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.subgradient import subgrad
from relscale.sublinear.subsearch import accurate_budget
from relscale.sublinear.walk import BUDGET_SPENT, Stage, round_first


def subsearch_nr(
    problem: Roundable,
    settings: Settings,
    *,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    c, previous = math.sqrt(math.e), walk.origin
    for k in count(1):
        margin = 2 if k > 1 else 1
        budget = accurate_budget(margin * c, walk.space.ratio, settings.delta)
        stage = Stage(f"search {k}", "resume" if k > 1 else "begin", {})
        found = yield from subgrad(walk, previous.point, margin * previous.value, budget, stage)
        if found.value >= previous.value / c:
            break
        previous = found
    return BUDGET_SPENT
