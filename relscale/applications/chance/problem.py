"""The least cost that meets a random demand with a given probability (Kannan and Nolte, 5.1)."""

import math
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from relscale.applications.chance.demand import (
    CombinedDemand,
    Distribution,
    ObservedDemand,
    as_usage,
)
from relscale.applications.chance.inputs import as_demand
from relscale.applications.chance.models import Model, SampledModel, model_of
from relscale.applications.chance.orientation import as_marks, signed
from relscale.applications.chance.relaxation import RiskTangents, proved_relaxation, relaxation
from relscale.applications.chance.trial import Trial, run_trial
from relscale.core.arrays import (
    EPS,
    Array,
    Matrix,
    as_choice,
    as_matrix,
    as_number,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.linear_inputs import as_constraints
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.report import Found, SearchReport
from relscale.rigorous import Interval, exact_dot, round_up
from relscale.rigorous.parts import parts_product

_MISSED = "x is negative, fails a certain row, or meets the demand too rarely."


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

    The rows that `at_most` marks must stay below their entry of the demand, not above it.
    A_ub x <= b_ub and A_eq x = b_eq hold for certain.
    Unless the demand's entries are independent, P means the share of one fixed sample.
    """

    c: Array
    A: Matrix
    demand: Any
    level: float
    _: KW_ONLY
    sense: str = "min"
    at_most: Any = False
    A_ub: "Matrix | None" = None
    b_ub: Array | None = None
    A_eq: "Matrix | None" = None
    b_eq: Array | None = None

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
        below, caps = as_constraints("ub", self.A_ub, self.b_ub, n)
        equal, targets = as_constraints("eq", self.A_eq, self.b_eq, n)
        self._store(A_ub=below, b_ub=caps, A_eq=equal, b_eq=targets)
        marks = as_marks(self.at_most, m)
        sense = as_choice("sense", self.sense, ("min", "max"))
        self._store(sense=sense, at_most=marks if marks.any() else False)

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

    @property
    def maximize(self) -> bool:
        return self.sense == "max"

    @cached_property
    def cost(self) -> Array:
        """The vector whose product with x is minimised."""
        return -self.c if self.maximize else self.c

    @cached_property
    def signs(self) -> Array:
        return np.where(self.at_most, -1.0, np.ones(self.A.shape[0]))

    @cached_property
    def rows(self) -> Matrix:
        """A, with signs that make every row meet its entry of `signed_demand` from above."""
        return self.A if self.at_most is False else sparse.diags_array(self.signs) @ self.A

    @cached_property
    def signed_demand(self) -> Distribution | ObservedDemand:
        return signed(self.demand, self.signs)

    @cached_property
    def certain(self) -> Polyhedron:
        """The rows of A_ub and then of A_eq, with x >= 0."""
        n = len(self.c)
        parts = [part for part in (self.A_ub, self.A_eq) if part is not None]
        matrix = sparse.vstack([sparse.csr_array(p) for p in (np.zeros((0, n)), *parts)], "csr")
        caps, targets = (np.zeros(0) if b is None else b for b in (self.b_ub, self.b_eq))
        b = np.append(caps, targets)
        return Polyhedron(
            matrix, b, np.arange(len(b)) >= len(caps), np.zeros(n), np.full(n, np.inf)
        )

    @property
    def has_certain_rows(self) -> bool:
        return self.A_ub is not None or self.A_eq is not None

    def in_own_sense(self, least_cost: float, found_cost: float) -> Bounds:
        """Bounds on the least cost.x as bounds on the objective."""
        if self.maximize:
            return Bounds(0.0 - found_cost, 0.0 - least_cost)
        return Bounds(least_cost, found_cost)

    @cached_property
    def model(self) -> Model:
        return model_of(self.signed_demand, self.level)

    @cached_property
    def relaxed_cost(self) -> Array:
        return np.pad(self.cost, (0, self.A.shape[0]))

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
        region = relaxation(self.rows, self.model, self.level, tangents)
        return self.with_certain_rows(region, self.A.shape[0] + 1)

    def with_certain_rows(self, region: Polyhedron, place: int) -> Polyhedron:
        """For a region over x and perhaps more variables. They go in before row `place`."""
        if not self.has_certain_rows:
            return region
        own, rows = self.certain, sparse.csr_array(region.A)
        padding = sparse.csr_array((len(own.b), rows.shape[1] - len(self.c)))
        matrix = sparse.vstack([rows[:place], sparse.hstack([own.A, padding]), rows[place:]], "csr")
        is_equality = np.insert(region.is_equality, place, own.is_equality)
        return Polyhedron(
            matrix, np.insert(region.b, place, own.b), is_equality, region.low, region.high
        )

    def probability(self, x: Any) -> float:
        return math.exp(-self.model.risk(self.rows @ as_vector("x", x, len(self.c))))

    def holds(self, x: Array, tolerance: float = 0.0) -> bool:
        """With proof. If the risk is given a `tolerance`, there is none, and only it is tested."""
        if not x.min() >= 0:
            return False
        if tolerance:
            return self.model.risk(self.rows @ x) <= self.model.budget * (1 + tolerance)
        least = (self.supply(x) * self.signs if self.at_most is not False else self.supply(x)).low
        if self.has_certain_rows:
            try:
                radius = self.certain.beside(x).radius
            except CertificateError:
                return False
            # Twice as far as the point that meets those rows exactly may lie from x.
            moves = abs(self.A) @ (16 * EPS * x + 2 * radius * (x != 0))
            least = (Interval(least) - moves).low
        return self.model.is_met(least)

    def settled(self, x: Array) -> Array:
        """x, moved onto the certain rows that a solver's rounding errors have left it beside."""
        if self.has_certain_rows:
            with suppress(CertificateError):
                return np.asarray(self.certain.beside(x, is_rough=True).parts[0])
        return x

    def supply(self, x: Array) -> Interval:
        return parts_product(self.A, x[None], np.zeros(self.A.shape[0]))

    def least_cost(self, proof: ChanceCertificate) -> float:
        region, factors = proved_relaxation(self.rows, self.model, self.level, proof.tangents)
        place = self.A.shape[0] + 1
        region = self.with_certain_rows(region, place)
        factors = np.insert(factors, place, np.ones(len(self.certain.b)))
        multipliers = claimed_vector("multipliers", proof.multipliers, len(factors)) * factors
        is_empty = proof.proves_infeasible
        return region.value_bound(self.relaxed_cost, multipliers, proves_empty=is_empty)

    def violation(self, x: Array) -> float:
        missed = self.certain.violation(x) if self.has_certain_rows else 0.0
        return max(missed, -float(x.min()), self.level - self.probability(x))

    def conclude(self, primal: Found | None, dual: ChanceCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        supply = self.supply(primal.x).mid
        probability, trial = self._measured(supply)
        solution = ChanceSolution(supply, probability, trial, primal.search)
        certificate = dual if primal.ray is None else ChanceCertificate(ray=primal.ray)
        note = " ".join(filter(None, [primal.note, self._sample_note(), trial.sentence]))
        return Answer(primal.x, solution, certificate, note)

    def check(self, answer: Answer) -> Bounds:
        lower, upper = Bounds()
        proof: ChanceCertificate = answer.certificate or ChanceCertificate()
        if answer.x is not None or answer.solution is not None or proof.ray is not None:
            upper = self._cost_of(claimed_vector("x", answer.x, len(self.c)), answer)
        if proof.ray is not None:
            cone = Polyhedron.of(-self.rows, np.zeros(self.A.shape[0]), low=0.0)
            cone = self.with_certain_rows(cone, 0)
            cone.require_descent_ray(self.cost, proof.ray, is_rough=not answer.is_rigorous)
            upper = -math.inf
        elif proof.multipliers is not None:
            lower = self.least_cost(proof)
        require(lower == math.inf or not proof.proves_infeasible, "Nothing proves it infeasible.")
        return self.in_own_sense(lower, upper)

    def _measured(self, supply: Array) -> tuple[float, Trial]:
        supply = self.signs * supply
        return math.exp(-self.model.risk(supply)), run_trial(self.signed_demand, supply)

    def _cost_of(self, x: Array, answer: Answer) -> float:
        # The first release put x on the border as floating point saw it.
        nearby = [x] if answer.is_rigorous else [x, x * (1 + 2e-11), x * (1 - 2e-11)]
        feasible = next(filter(self.holds, nearby), None)
        require(feasible is not None, _MISSED)
        assert feasible is not None
        claimed: ChanceSolution = answer.solution
        supply = self.supply(x).mid
        room = 4 * EPS * np.abs(supply) if answer.is_rigorous else 1e-12 * (abs(self.A) @ x)
        is_supply = np.shape(claimed.supply) == supply.shape
        require(
            is_supply and np.all(abs(claimed.supply - supply) <= room), "The supply is not A x."
        )
        supply = supply if answer.is_rigorous else claimed.supply
        probability, trial = self._measured(supply)
        ours = [probability, trial.achieved, *trial.interval, trial.draws, trial.is_fresh]
        theirs = [claimed.probability, claimed.trial.achieved, *claimed.trial.interval]
        theirs += [claimed.trial.draws, claimed.trial.is_fresh]
        is_true = np.allclose(ours, theirs, rtol=1e-9, atol=0)
        require(is_true, "The probabilities do not follow from x.")
        if claimed.search:
            claimed.search.require_violation(self.violation)
        if self.has_certain_rows:
            return self.certain.upper_bound(self.cost, feasible)
        return round_up(exact_dot(self.cost, feasible))

    def _sample_note(self) -> str:
        if not isinstance(self.model, SampledModel):
            return ""
        return (
            f"The bounds are for a fixed sample of {len(self.model.scenarios):,} demands. "
            f"A set that a sample defines is not convex, so x may be only locally best."
        )
