"""The least cost that meets a random demand with a given probability (Kannan and Nolte, 5.1)."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from relscale.applications.chance.demand import CombinedDemand, ObservedDemand, as_usage
from relscale.applications.chance.inputs import as_demand
from relscale.applications.chance.models import Model, SampledModel, model_of
from relscale.applications.chance.relaxation import RiskTangents, proved_relaxation, relaxation
from relscale.applications.chance.trial import Trial, run_trial
from relscale.core.arrays import EPS, Array, Matrix, as_matrix, as_number, as_vector, claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.report import Found, SearchReport
from relscale.rigorous import Interval, exact_dot, round_up
from relscale.rigorous.parts import parts_product


@dataclass(frozen=True, eq=False)
class ChanceSolution:
    supply: Array
    """A x."""
    probability: float
    """Of meeting all the demand: exact, or the share of the fixed sample."""
    trial: Trial
    search: SearchReport | None = None


@dataclass(frozen=True, eq=False)
class ChanceCertificate:
    """Multipliers on the rows of `ChanceConstrained.relaxed(tangents)`, or else a ray."""

    multipliers: Array | None = None
    tangents: RiskTangents = field(default_factory=RiskTangents)
    proves_infeasible: bool = False
    ray: Array | None = None


@dataclass(frozen=True, eq=False)
class ChanceConstrained(Problem):
    """Minimise c.x with P(A x >= demand) >= level and x >= 0. `A=None` is the identity.

    Unless the demand's entries are independent, P means the share of one fixed sample.
    """

    c: Array
    A: Matrix
    demand: Any
    level: float

    def __post_init__(self) -> None:
        c, demand = as_vector("c", self.c), as_demand(self.demand)
        matrix = as_matrix("A", sparse.eye_array(len(c)) if self.A is None else self.A)
        m, n = matrix.shape
        if n != len(c):
            raise InputError(f"A has {n} columns, but c has length {len(c)}.")
        if m != demand.size:
            raise InputError(f"The demand has {demand.size} entries, but A has {m} rows.")
        if not 0 < as_number("level", self.level) < 1:
            raise InputError(f"level must lie strictly between 0 and 1, not {self.level!r}.")
        self._store(c=c, A=matrix, demand=demand, level=float(self.level))

    @classmethod
    def commonality(cls, c: Any, usage: Any, demand: Any, level: float) -> "ChanceConstrained":
        """Stock x of components at prices c, before the `demand` for products is known.

        One unit of product j uses `usage[i, j]` of component i.
        """
        products = as_demand(demand)
        usage = as_usage(usage, products.size)
        c = as_vector("c", c, len(usage), f"usage has {len(usage)} components")
        identity = sparse.eye_array(len(usage), format="csr")
        if not isinstance(products, ObservedDemand):
            return cls(c, identity, CombinedDemand(usage, products), level)
        holdout = None if products.holdout is None else products.holdout @ usage.T
        return cls(c, identity, ObservedDemand(products.samples @ usage.T, holdout), level)

    @cached_property
    def model(self) -> Model:
        return model_of(self.demand, self.level)

    @cached_property
    def relaxed_cost(self) -> Array:
        return np.pad(self.c, (0, self.A.shape[0]))

    @cached_property
    def variable_units(self) -> Array:
        """Powers of two: about the change in each x_j that moves the supply by one spread."""
        effects = (self.model.spreads**-2) @ (self.A * self.A)
        return np.asarray(2 ** -np.round(np.log2(np.where(effects > 0, effects, 1.0)) / 2))

    @property
    def entries(self) -> int:
        """About how many a relaxation has, which repeats each row for its tangents."""
        return 8 * int(self.A.size)

    def relaxed(self, tangents: RiskTangents) -> Polyhedron:
        return relaxation(self.A, self.model, self.level, tangents)

    def probability(self, x: Any) -> float:
        return math.exp(-self.model.risk(self.A @ as_vector("x", x, len(self.c))))

    def holds(self, x: Array, tolerance: float = 0.0) -> bool:
        """With proof, unless the risk is given a `tolerance`."""
        if not x.min() >= 0:
            return False
        if tolerance:
            return self.model.risk(self.A @ x) <= self.model.budget * (1 + tolerance)
        return self.model.is_met(self.supply(x).low)

    def supply(self, x: Array) -> Interval:
        return parts_product(self.A, x[None], np.zeros(self.A.shape[0]))

    def least_cost(self, proof: ChanceCertificate) -> float:
        region, factors = proved_relaxation(self.A, self.model, self.level, proof.tangents)
        multipliers = claimed_vector("multipliers", proof.multipliers, len(factors)) * factors
        is_empty = proof.proves_infeasible
        return region.value_bound(self.relaxed_cost, multipliers, proves_empty=is_empty)

    def violation(self, x: Array) -> float:
        return max(0.0, -float(x.min()), self.level - self.probability(x))

    def conclude(self, primal: Found | None, dual: ChanceCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        supply = self.supply(primal.x).mid
        trial = run_trial(self.demand, supply)
        solution = ChanceSolution(supply, math.exp(-self.model.risk(supply)), trial, primal.search)
        certificate = dual if primal.ray is None else ChanceCertificate(ray=primal.ray)
        note = " ".join(filter(None, [primal.note, self._sample_note(), trial.sentence]))
        return Answer(primal.x, solution, certificate, note)

    def check(self, answer: Answer) -> Bounds:
        lower, upper = Bounds()
        proof: ChanceCertificate = answer.certificate or ChanceCertificate()
        if answer.x is not None or answer.solution is not None or proof.ray is not None:
            upper = self._cost_of(claimed_vector("x", answer.x, len(self.c)), answer)
        if proof.ray is not None:
            cone = Polyhedron.of(-self.A, np.zeros(self.A.shape[0]), low=0.0)
            cone.require_descent_ray(self.c, proof.ray, is_rough=not answer.is_rigorous)
            upper = -math.inf
        elif proof.multipliers is not None:
            lower = self.least_cost(proof)
        require(lower == math.inf or not proof.proves_infeasible, "Nothing proves it infeasible.")
        return Bounds(lower, upper)

    def _cost_of(self, x: Array, answer: Answer) -> float:
        # The first release put x on the border as floating point saw it.
        nearby = [x] if answer.is_rigorous else [x, x * (1 + 2e-11), x * (1 - 2e-11)]
        feasible = next(filter(self.holds, nearby), None)
        require(feasible is not None, "x is negative, or meets the demand too rarely.")
        assert feasible is not None
        claimed: ChanceSolution = answer.solution
        supply = self.supply(x).mid
        room = 4 * EPS * np.abs(supply) if answer.is_rigorous else 1e-12 * (abs(self.A) @ x)
        is_supply = np.shape(claimed.supply) == supply.shape
        require(
            is_supply and np.all(abs(claimed.supply - supply) <= room), "The supply is not A x."
        )
        supply = supply if answer.is_rigorous else claimed.supply
        probability = math.exp(-self.model.risk(supply))
        trial = run_trial(self.demand, supply)
        ours = [probability, trial.achieved, *trial.interval, trial.draws, trial.is_fresh]
        theirs = [claimed.probability, claimed.trial.achieved, *claimed.trial.interval]
        theirs += [claimed.trial.draws, claimed.trial.is_fresh]
        is_true = np.allclose(ours, theirs, rtol=1e-9, atol=0)
        require(is_true, "The probabilities do not follow from x.")
        if claimed.search:
            claimed.search.require_violation(self.violation)
        return round_up(exact_dot(self.c, feasible))

    def _sample_note(self) -> str:
        if not isinstance(self.model, SampledModel):
            return ""
        return (
            f"The bounds are for a fixed sample of {len(self.model.scenarios):,} demands. "
            f"A set that a sample defines is not convex, so x may be only locally best."
        )
