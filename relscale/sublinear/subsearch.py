"""Richtarik's Algorithm 2, after Nesterov: restart from x_0 while the value falls by a factor c.

Line 5 compares with 1 / c.
"""

import math
from itertools import count

from relscale.core.arrays import as_number
from relscale.core.method import Settings, Steps
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.subgradient import subgrad
from relscale.sublinear.walk import BUDGET_SPENT, Stage, round_first


def subsearch(
    problem: Roundable,
    settings: Settings,
    *,
    beta: float = 0.5,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    # No ratio of floating-point values reaches e^100 in a useful run.
    c = math.exp(min(as_number("beta", beta, above=0), 100))
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    budget = accurate_budget(c, walk.space.ratio, settings.delta)
    previous = walk.origin
    for k in count(1):
        stage = Stage(f"search {k}", "restart" if k > 1 else "begin", {})
        found = yield from subgrad(walk, walk.origin.point, previous.value, budget, stage)
        if found.value >= previous.value / c:
            break
        previous = found
    return BUDGET_SPENT


def accurate_budget(c: float, ratio: float, delta: float) -> int:
    """The N that reaches delta when the radius is at most c times the value reached."""
    return math.floor((c * ratio * (1 + 1 / delta)) ** 2)
