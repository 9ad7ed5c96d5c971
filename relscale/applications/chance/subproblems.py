"""The linear programs that the methods for chance constraints share. HiGHS solves them."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from relscale.applications.chance.demand import RISK_ERROR
from relscale.applications.chance.problem import ChanceCertificate, ChanceConstrained
from relscale.applications.chance.relaxation import RiskTangents
from relscale.core.arrays import Array
from relscale.core.errors import CertificateError
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.highs import Outcome, estimate
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.report import Found


@dataclass(frozen=True, eq=False)
class ChanceIterate:
    point: Array
    """The method's latest point, which may meet the demand too rarely."""
    feasible: Array | None


@dataclass(frozen=True, eq=False)
class Relaxed:
    """What the relaxation shows. `x` and `shares` are None if it is empty."""

    lower: float
    certificate: ChanceCertificate | None
    x: Array | None
    shares: Array | None
    ray: Array | None

    def step(self, problem: ChanceConstrained, event: str, feasible: Array | None) -> Step:
        """`feasible` is a point that meets the demand, if one is known."""
        upper, primal = math.inf, NOTHING
        if feasible is not None:
            upper = float(problem.cost @ feasible) if self.ray is None else -math.inf
            primal = Known(Found(feasible, ray=self.ray))
        snapshot = NOTHING if self.x is None else partial(ChanceIterate, self.x, feasible)
        dual = Known(self.certificate) if self.certificate else NOTHING
        bounds = problem.in_own_sense(self.lower, upper)
        return Step(*bounds, event, snapshot, primal, dual, route="highs")


def relax(problem: ChanceConstrained, tangents: RiskTangents, cost: Array | None = None) -> Relaxed:
    """With another `cost` on (x, t), only a proof of infeasibility counts as a bound."""
    region, n = problem.relaxed(tangents), len(problem.c)
    outcome = estimate(region, problem.relaxed_cost if cost is None else cost)
    lower, certificate, empty = -math.inf, None, outcome.is_empty
    if outcome.multipliers is not None and (cost is None or empty):
        proof = ChanceCertificate(outcome.multipliers, tangents, empty)
        with suppress(CertificateError):
            # The driver checks a bound once it matters, but a claim of emptiness ends the run.
            lower = problem.least_cost(proof) if empty else -float(outcome.multipliers @ region.b)
            certificate = proof
    x, shares = (None, None) if outcome.x is None else np.split(outcome.x, [n])
    return Relaxed(lower, certificate, x, shares, None if outcome.ray is None else outcome.ray[:n])


def cheapest_supplying(problem: ChanceConstrained, supply: Array) -> Outcome:
    """With a margin, so that rounding errors cannot leave A x short."""
    margin = 1e-11 * (np.abs(supply) + problem.model.spreads * (supply != 0))
    region = Polyhedron.of(-problem.rows, -supply - margin, low=0.0)
    outcome = estimate(problem.with_certain_rows(region, len(supply)), problem.cost)
    return outcome if outcome.x is None else replace(outcome, x=problem.settled(outcome.x))


def safe_point(problem: ChanceConstrained) -> Array | None:
    """A point with risk to spare: by Boole's inequality, or else the one with the widest margin."""
    model, (m, n) = problem.model, problem.A.shape
    supply = model.quantiles(1 - (1 - problem.level) / (2 * m)) + model.spreads / 16
    x = cheapest_supplying(problem, supply).x
    if x is None:
        rows = sparse.hstack([-sparse.csr_array(problem.rows), model.spreads[:, None]], "csr")
        high = np.append(np.full(n, np.inf), 8.0)
        region = Polyhedron.of(rows, -model.quantiles(problem.level), low=0.0, high=high)
        widest = estimate(problem.with_certain_rows(region, m), np.append(np.zeros(n), -1.0)).x
        x = None if widest is None else problem.settled(widest[:n])
    return x if x is not None and problem.holds(x) else None


def pulled_inside(problem: ChanceConstrained, x: Array, safe: Array) -> Array:
    """About the first feasible point on the way from x >= 0 to `safe`."""
    x = problem.settled(x)
    if problem.holds(x, RISK_ERROR) and problem.holds(x):
        return x
    low, high = 1e-15, 1.0
    while high > 1.001 * low:
        share = math.sqrt(low * high)
        is_inside = problem.holds(x + share * (safe - x), -3 * RISK_ERROR)
        low, high = (low, share) if is_inside else (share, high)
    while high < 1:
        if problem.holds(moved := problem.settled(x + high * (safe - x))):
            return moved
        high *= 2
    return safe
