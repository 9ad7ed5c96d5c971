"""`auto` for a sample: choose which scenarios to meet, and let a linear program meet them.

The choice comes from SLSQP on a smoothed quantile of the shortfall, and then from swaps.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from relscale.applications.chance.models import SampledModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.chance.relaxation import RiskTangents
from relscale.applications.chance.subproblems import cheapest_supplying, relax, safe_point
from relscale.core.arrays import Array
from relscale.core.method import Steps
from relscale.geometry.highs import Outcome

# In units of each entry's spread.
_BANDWIDTHS = 0.3, 0.1, 0.03
_MOST_SWAPS = 40
_SWAP_TRIES = 6


def choose_scenarios(problem: ChanceConstrained, model: SampledModel) -> Steps:
    relaxed, safe = relax(problem, RiskTangents()), safe_point(problem)
    yield relaxed.step(problem, "relax", safe)
    if relaxed.x is None:
        return "HiGHS could not solve the relaxation."
    best, x = None, relaxed.x
    for bandwidth in 0.0, *_BANDWIDTHS:
        x = _smoothed_optimum(problem, model, x, bandwidth) if bandwidth else x
        if met := _meet_nearest(problem, model, x):
            best = met if best is None or _cost(problem, met) < _cost(problem, best) else best
            step = replace(relaxed, x=x).step(problem, "smooth", met.x)
            yield replace(step, route="slsqp+highs") if bandwidth else step
    if best is None and safe is None:
        return "No feasible point was found, but none is ruled out."
    for better in _swaps(problem, model, best) if best else ():
        yield replace(replace(relaxed, x=better.x).step(problem, "swap", better.x), route="")
    return "No swap of scenarios lowers the cost."


def _smoothed_optimum(
    problem: ChanceConstrained, model: SampledModel, x: Array, bandwidth: float
) -> Array:
    from scipy.optimize import Bounds, LinearConstraint, minimize

    units = problem.variable_units
    scores, size = model.scenarios / model.spreads, len(model.scenarios)
    width = max(0.5, bandwidth * min(model.needed, size - model.needed))
    ranks = np.arange(size)
    kernel = np.exp(-(((ranks + 1 - model.needed) / width) ** 2) / 2)
    ranks, kernel = ranks[kernel > 1e-4], kernel[kernel > 1e-4] / kernel[kernel > 1e-4].sum()
    latest: dict[bytes, tuple[float, Array]] = {}

    def surplus(point: Array) -> tuple[float, Array]:
        """Minus the quantile of each scenario's soft worst shortfall, and its gradient."""
        if point.tobytes() not in latest:
            shortfalls = scores - problem.rows @ (point * units) / model.spreads
            worst = shortfalls.max(axis=1)
            weights = np.exp((shortfalls - worst[:, None]) / (bandwidth / 4))
            soft = worst + bandwidth / 4 * np.log(totals := weights.sum(axis=1))
            chosen = np.argsort(soft)[ranks]
            pull = kernel / totals[chosen] @ weights[chosen] / model.spreads
            latest.clear()
            latest[point.tobytes()] = -float(kernel @ soft[chosen]), pull @ problem.rows * units
        return latest[point.tobytes()]

    cost = problem.cost * units / (np.linalg.norm(problem.cost * units) or 1.0)
    constraints: list[object] = [
        {"type": "ineq", "fun": lambda p: surplus(p)[0], "jac": lambda p: surplus(p)[1]}
    ]
    certain = problem.certain
    for kind in certain.is_equality, ~certain.is_equality:
        if kind.any():
            rows, high = sparse.csr_array(certain.A)[kind].toarray() * units, certain.b[kind]
            low = np.where(certain.is_equality[kind], high, -np.inf)
            constraints.append(LinearConstraint(rows, low, high))
    found = minimize(
        lambda point: (cost @ point, cost),
        x / units,
        jac=True,
        method="SLSQP",
        bounds=Bounds(0, np.inf),
        constraints=constraints,
        options={"maxiter": 30 + len(x), "ftol": 1e-5},
    )
    return np.maximum(found.x * units, 0) if np.isfinite(found.x).all() else x


def _meet_nearest(problem: ChanceConstrained, model: SampledModel, x: Array) -> Outcome | None:
    shortfalls = ((model.scenarios - problem.rows @ x) / model.spreads).max(axis=1)
    return _meet(problem, model.scenarios[np.argsort(shortfalls)[: model.needed]].max(axis=0))


def _meet(problem: ChanceConstrained, supply: Array) -> Outcome | None:
    outcome = cheapest_supplying(problem, supply)
    is_met = outcome.x is not None and outcome.multipliers is not None and problem.holds(outcome.x)
    return outcome if is_met else None


def _swaps(problem: ChanceConstrained, model: SampledModel, best: Outcome) -> Iterator[Outcome]:
    for _ in range(_MOST_SWAPS):
        trials = (_meet(problem, supply) for supply in _neighbours(problem, model, best))
        worth = _cost(problem, best) - 1e-9 * abs(_cost(problem, best))
        better = next((met for met in trials if met and _cost(problem, met) < worth), None)
        if better is None:
            return
        yield (best := better)


def _neighbours(problem: ChanceConstrained, model: SampledModel, met: Outcome) -> list[Array]:
    """Supplies that give up the scenario that binds one row, and take on the cheapest other."""
    assert met.x is not None
    assert met.multipliers is not None
    scenarios, supply = model.scenarios, problem.rows @ met.x
    prices = met.multipliers[: len(supply)]
    is_met = (scenarios <= supply).all(axis=1)
    kept, missed = scenarios[is_met], scenarios[~is_met]
    supplies = []
    for row in np.argsort(-prices * model.spreads)[: 4 * _SWAP_TRIES]:
        rest = kept[kept[:, row] < kept[:, row].max()]
        if (lacking := model.needed - len(rest)) > len(missed):
            continue
        lowered = rest.max(axis=0, initial=-math.inf)
        cheapest = np.argsort(np.maximum(missed, lowered) @ prices)[: max(lacking, 0)]
        supplies.append(np.vstack([lowered, missed[cheapest]]).max(axis=0))
    return sorted(supplies, key=lambda lowered: float(prices @ lowered))[:_SWAP_TRIES]


def _cost(problem: ChanceConstrained, outcome: Outcome) -> float:
    return math.inf if outcome.x is None else float(problem.cost @ outcome.x)
