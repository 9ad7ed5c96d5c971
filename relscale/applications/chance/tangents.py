"""`auto` for independent demands: Kelley's cutting planes on each row's risk.

The risks are functions of one variable, so each round cuts the gap about fourfold.
"""

import numpy as np

from relscale.applications.chance.models import ExactModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.chance.relaxation import RiskTangents
from relscale.applications.chance.subproblems import pulled_inside, relax, safe_point
from relscale.core.method import AT_FLOAT_LIMIT, Steps

_MOST_ROUNDS = 100
# A share of the budget below this is beyond the accuracy of HiGHS.
_LEAST_SHORTFALL = 1e-10


def cutting_planes(problem: ChanceConstrained, model: ExactModel) -> Steps:
    """Until a safe point is known, the rounds minimise the risk, not the cost."""
    (m, n), floor = problem.A.shape, model.quantiles(problem.level)
    even_split = model.quantiles(problem.level ** (1 / m))
    tangents = RiskTangents().plus(even_split, np.ones(m, bool))
    safe, total_risk = safe_point(problem), np.append(np.zeros(n), np.ones(m))
    for _ in range(_MOST_ROUNDS):
        relaxed = relax(problem, tangents, total_risk if safe is None else None)
        if relaxed.x is None or relaxed.shares is None:
            yield relaxed.step(problem, "cut", safe)
            break
        is_seeking = safe is None
        if is_seeking and problem.holds(found := problem.settled(relaxed.x)):
            safe = found
        feasible = None if safe is None else pulled_inside(problem, relaxed.x, safe)
        yield relaxed.step(problem, "cut", feasible)
        supply = np.maximum(problem.rows @ relaxed.x, floor)
        is_short = model.marginals.risks(supply) / model.budget > relaxed.shares + _LEAST_SHORTFALL
        if not is_short.any() and not (is_seeking and safe is not None):
            break
        tangents = tangents.plus(supply, is_short)
    return AT_FLOAT_LIMIT
