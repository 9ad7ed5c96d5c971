"""Nesterov's schemes (3.9) and (4.4): smooth, minimise, and restart while the value falls by e.

His gamma sqrt(n) is `operator_norm` here, as the rounding measured it. His ln 2m, or ln m, is
`prox_size`. In those terms the scheme and its proof serve the sum of absolute values too.
"""

import math
from itertools import count

import numpy as np

from relscale.core.method import Settings, Steps
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.smooth import smooth
from relscale.sublinear.walk import BUDGET_SPENT, Stage, round_first


def smoothsearch(
    problem: Roundable,
    settings: Settings,
    *,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    space, margin = walk.space, 2 * math.e * (1 + 1 / settings.delta)
    budget = math.ceil(margin * space.operator_norm * math.sqrt(2 * space.prox_size))
    nearest, previous = float(np.hypot.reduce(space.center, initial=0.0)), walk.origin
    for t in count(1):
        mu = previous.value / (margin * space.prox_size)
        # Q(r) is a ball about the origin. Within the feasible set, it is this one about x_0.
        radius = previous.value * math.sqrt(max(0.0, 1 - (nearest / previous.value) ** 2))
        stage = Stage(f"search {t}", "restart" if t > 1 else "begin", {})
        found = yield from smooth(walk, mu, radius, budget, stage)
        if found.value >= previous.value / math.e:
            break
        previous = found
    return BUDGET_SPENT
