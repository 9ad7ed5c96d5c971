"""Richtarik's Algorithm 9: round while optimising.

Subgradient steps run until one meets a row that the ellipsoid does not round. One of Khachiyan's
steps then takes that row in, and the descent starts again from the new x_0.
"""

import math
from itertools import count

from relscale.core.arrays import as_number
from relscale.core.method import Settings, Steps
from relscale.geometry.moment import shift_weight, uniform
from relscale.rounding.design import best_shift, leverages_of, priced
from relscale.sublinear.section import GAMMA, Section
from relscale.sublinear.subgradient import LargeSubgradientError, with_available_bound
from relscale.sublinear.walk import BUDGET_SPENT, Stage, Walk


def subround(
    problem: Section, settings: Settings, *, gamma: float = GAMMA, full_budget: bool = False
) -> Steps:
    """kappa / (1 + kappa) is the paper's lambda."""
    rows, walk = problem.quick_rows, Walk(full_budget=full_budget)
    n = rows.shape[1]
    longest = as_number("gamma", gamma, above=1) * math.sqrt(n)
    moment = uniform(rows, leverages=True)
    for k in count(1):
        event = "round" if k > 1 else "start"
        yield walk.enter(problem.rounded_by(priced(moment, event)), event)
        stage = Stage(f"descent {k}", "restart" if k > 1 else "begin", {})
        try:
            yield from with_available_bound(walk, settings.delta, stage, longest)
            break
        except LargeSubgradientError as large:
            kappa = best_shift(float(leverages_of(moment)[large.index]), n)
            moment = shift_weight(rows, moment, large.index, kappa)
    return BUDGET_SPENT
