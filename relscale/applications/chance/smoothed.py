"""A chance constraint as a landscape: Kannan and Nolte's section 5.1.

Their set is smooth, but x >= 0 would give it corners. Negative entries therefore spend part of the
risk budget, as violated rows do in section 4.1, and a repair sets them to 0.
"""

import math

import numpy as np

from relscale.applications.chance.auto import auto
from relscale.applications.chance.demand import RISK_ERROR
from relscale.applications.chance.models import ExactModel
from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.chance.relaxation import RiskTangents
from relscale.applications.chance.subproblems import Relaxed, pulled_inside, relax, safe_point
from relscale.core.arrays import Array, as_vector
from relscale.core.errors import InputError
from relscale.core.method import Settings, Steps
from relscale.core.problem import Bounds
from relscale.core.step import Step
from relscale.geometry.waiting import waiting_for
from relscale.localsearch.landscape import Chart, Landscape
from relscale.localsearch.table import Explore
from relscale.localsearch.terrain import Tally

# Tangents are taken this far from the point's own supply, in units of sqrt(gamma).
_PROBES = 0, -0.3, 0.3, -1.5, 1.5, -8, 8


def through_chance(problem: ChanceConstrained, explore: Explore, *, start: object = None) -> Steps:
    given = None if start is None else _checked_start(problem, start)
    yield Step(-math.inf, math.inf, "start", stage="prepare")
    relaxed, safe = yield from waiting_for(
        lambda _: (relax(problem, RiskTangents()), safe_point(problem)), problem.entries, "prepare"
    )
    safe = given if safe is None else safe
    if safe is None or relaxed.x is None or relaxed.ray is not None:
        # There is nowhere to start, or nowhere to stop.
        return (yield from auto(problem, Settings()))
    return (yield from explore(_ChanceLandscape(problem, relaxed, safe, given)))


class _ChanceLandscape(Landscape):
    least_wait = 4
    note = "HiGHS found the bound and a safe point."

    def __init__(
        self, problem: ChanceConstrained, relaxed: Relaxed, safe: Array, start: Array | None
    ) -> None:
        assert relaxed.x is not None
        self.cost, self.chart = problem.cost, Chart(np.zeros(len(safe)), problem.variable_units)
        self.start = self.chart.locate(safe if start is None else start)
        self.scale = max(2.0, float(np.linalg.norm(self.chart.locate(safe - relaxed.x))))
        self.gamma = (self.scale / 8) ** 2
        self.has_bounds = isinstance(problem.model, ExactModel)
        self.shrink = 0.1 if self.has_bounds else 0.01
        self._problem, self._relaxed, self._safe = problem, relaxed, safe

    def excess(self, point: Array, gamma: float) -> float:
        model, negative = self._problem.model, np.minimum(point, 0)
        return (
            model.risk(self._supply(point)) / model.budget - 1 + float(negative @ negative) / gamma
        )

    def gradient(self, point: Array, gamma: float) -> Array:
        model = self._problem.model
        assert isinstance(model, ExactModel)
        slopes = model.marginals.risk_slopes(self._supply(point)) / model.budget
        return self.chart.pull(slopes @ self._problem.rows) + 2 * np.minimum(point, 0) / gamma

    def repair(self, point: Array) -> Array:
        x = self.chart.place(np.maximum(point, 0))
        return self.chart.locate(pulled_inside(self._problem, x, self._safe))

    def violation(self, x: Array) -> float:
        return self._problem.violation(x)

    def bound(self, point: Array, gamma: float, tally: Tally) -> tuple[float, object]:
        model, relaxed = self._problem.model, self._relaxed
        if isinstance(model, ExactModel):
            floor, tangents = model.quantiles(self._problem.level), RiskTangents()
            for probe in _PROBES:
                shift = min(probe * math.sqrt(gamma), 2) * model.spreads
                supply = np.maximum(self._supply(point) + shift, floor)
                tangents = tangents.plus(
                    supply, model.marginals.risks(supply) > 1e-9 * model.budget
                )
            relaxed = relax(self._problem, tangents)
        return relaxed.lower, relaxed.certificate

    def bounds(self, least_cost: float, found_cost: float) -> Bounds:
        return self._problem.in_own_sense(least_cost, found_cost)

    def diameter(self) -> float:
        """Of the simplex of the x >= 0 that cost no more than the start."""
        cost = self.chart.pull(self.cost)
        if cost.min() <= 0:
            raise InputError("schedule='paper' needs every cost to be positive.")
        return math.sqrt(2) * float(cost @ self.start / cost.min())

    def _supply(self, point: Array) -> Array:
        return np.asarray(self._problem.rows @ (point * self.chart.units))


def _checked_start(problem: ChanceConstrained, start: object) -> Array:
    x = as_vector("start", start, len(problem.c), f"c has length {len(problem.c)}")
    if x.min() < 0:
        raise InputError(f"start lies outside the set: start[{x.argmin()}] is negative.")
    if not problem.holds(x, RISK_ERROR):
        raise InputError(
            f"start lies outside the set: it meets the demand with probability "
            f"{problem.probability(x):.3g}, below the level {problem.level:g}."
        )
    return x
