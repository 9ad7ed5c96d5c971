"""A linear program in SciPy's form, and the check of its three kinds of certificate."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from relscale.applications.lp.inputs import as_bounds, as_constraints
from relscale.core.arrays import (
    EPS,
    Array,
    Matrix,
    as_choice,
    as_number,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.report import Found, SearchReport


@dataclass(frozen=True, eq=False)
class LinearSolution:
    slack: Array
    """b_ub - A_ub x."""
    violation: float
    """The most by which x fails a constraint: rounding error at worst."""
    search: SearchReport | None = None
    """How a local search went, with its last point in the smoothed set."""


@dataclass(frozen=True, eq=False)
class LinearCertificate:
    """`multipliers` has an entry for each row of A_ub (never negative) and then of A_eq."""

    multipliers: Array | None = None
    proves_infeasible: bool = False
    """Whether the multipliers add the rows up to a contradiction, not to a bound."""
    ray: Array | None = None
    """A direction in which x stays feasible and improves without end."""


@dataclass(frozen=True, eq=False)
class LinearProgram(Problem):
    """Optimise c.x + offset with A_ub x <= b_ub, A_eq x = b_eq and x within `bounds`."""

    c: Array
    A_ub: "Matrix | None" = None
    b_ub: Array | None = None
    A_eq: "Matrix | None" = None
    b_eq: Array | None = None
    bounds: Any = (0, None)
    _: KW_ONLY
    sense: str = "min"
    offset: float = 0.0

    def __post_init__(self) -> None:
        c = as_vector("c", self.c)
        below, caps = as_constraints("ub", self.A_ub, self.b_ub, len(c))
        equal, targets = as_constraints("eq", self.A_eq, self.b_eq, len(c))
        self._store(c=c, A_ub=below, b_ub=caps, A_eq=equal, b_eq=targets)
        self._store(
            bounds=as_bounds(self.bounds, len(c)),
            sense=as_choice("sense", self.sense, ("min", "max")),
            offset=as_number("offset", self.offset),
        )

    @property
    def maximize(self) -> bool:
        return self.sense == "max"

    @property
    def sign(self) -> float:
        return -1.0 if self.maximize else 1.0

    @cached_property
    def cost(self) -> Array:
        """The vector whose product with x is minimised."""
        return self.sign * self.c

    @cached_property
    def region(self) -> Polyhedron:
        parts = [part for part in (self.A_ub, self.A_eq) if part is not None]
        matrix = parts[0] if parts else np.zeros((0, len(self.c)))
        if len(parts) == 2:
            matrix = sparse.vstack([sparse.csr_array(part) for part in parts], format="csr")
        caps, targets = (np.zeros(0) if b is None else b for b in (self.b_ub, self.b_eq))
        b = np.append(caps, targets)
        return Polyhedron(matrix, b, np.arange(len(b)) >= len(caps), *self.bounds.T)

    @cached_property
    def noise(self) -> float:
        terms = np.abs(self.c) * self.region.scaling.columns
        typical = float(np.median(terms[terms > 0])) if terms.any() else 0.0
        return 256 * EPS * (typical * int(np.count_nonzero(terms)) + abs(self.offset))

    def in_own_sense(self, least_cost: float, found_cost: float) -> Bounds:
        """Bounds on the least cost.x as bounds on the objective."""
        if self.maximize:
            return Bounds(self.offset - found_cost, self.offset - least_cost)
        return Bounds(self.offset + least_cost, self.offset + found_cost)

    def conclude(self, primal: Found | None, dual: LinearCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        solution = LinearSolution(
            self._slack(primal.x), self.region.violation(primal.x), primal.search
        )
        certificate = dual if primal.ray is None else LinearCertificate(ray=primal.ray)
        return Answer(primal.x, solution, certificate, primal.note)

    def check(self, answer: Answer) -> Bounds:
        least, found = Bounds()
        proof: LinearCertificate = answer.certificate or LinearCertificate()
        if answer.x is not None or answer.solution is not None or proof.ray is not None:
            found = self._cost_of(claimed_vector("x", answer.x, len(self.c)), answer.solution)
        if proof.ray is not None:
            self.region.require_descent_ray(self.cost, proof.ray)
            found = -math.inf
        elif proof.multipliers is not None:
            least = self.region.value_bound(
                self.cost, proof.multipliers, proves_empty=proof.proves_infeasible
            )
            require(least < math.inf or answer.x is None, "An infeasible problem has no x.")
        return self.in_own_sense(least, found)

    def _cost_of(self, x: Array, solution: LinearSolution) -> float:
        region = self.region
        violation = region.violation(x)
        require(region.contains(x), f"x fails a constraint by {violation:.3g}.")
        rounding = 1e-12 * (region.magnitudes @ np.abs(x) + np.abs(region.b))
        slack = self._slack(x)
        is_true = np.all(np.abs(solution.slack - slack) <= rounding[: len(slack)])
        is_true &= abs(solution.violation - violation) <= rounding.max(initial=0)
        require(is_true, "The slacks or the violation do not follow from x.")
        if solution.search:
            solution.search.require_violation(region.violation)
        return float(self.cost @ x)

    def _slack(self, x: Array) -> Array:
        region = self.region
        return np.asarray((region.b - region.A @ x)[~region.is_equality])
