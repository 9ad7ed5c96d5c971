"""A linear program in SciPy's form, and the check of its three kinds of certificate."""

import math
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from relscale.applications.lp import rounded
from relscale.applications.lp.exact import exact_outcome, is_small
from relscale.core.arrays import (
    EPS,
    Array,
    Matrix,
    as_choice,
    as_number,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import CertificateError, require
from relscale.core.linear_inputs import as_bounds, as_constraints
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron, claimed_multipliers
from relscale.localsearch.report import Found, SearchReport
from relscale.rigorous import Interval, exact_dot, round_up
from relscale.rigorous.parts import parts_product


@dataclass(frozen=True, eq=False)
class LinearSolution:
    slack: Array
    """b_ub - A_ub x."""
    violation: float
    """The most by which x fails a constraint: rounding error at worst."""
    search: SearchReport | None = None
    """How a local search went, with its last point in the smoothed set."""
    correction: Array | None = None
    """Rows below the last place of x that add up with it to the feasible point."""
    is_rounded: bool = False
    """Whether x is feasible only with the right-hand sides moved in their last places."""


@dataclass(frozen=True, eq=False)
class LinearCertificate:
    """`multipliers` has an entry for each row of A_ub (never negative) and then of A_eq."""

    multipliers: Array | None = None
    proves_infeasible: bool = False
    """Whether the multipliers add the rows up to a contradiction, not to a bound."""
    ray: Array | None = None
    """A direction in which x stays feasible and improves without end."""
    correction: Array | None = None
    """Rows below the last place of the multipliers that make them exact."""
    is_rounded: bool = False
    """Whether the bound holds only with the costs moved in their last places."""
    ray_correction: Array | None = None


@dataclass(frozen=True, eq=False)
class Vertex(Found):
    """A point that needs no more repair."""

    correction: Array | None = None
    is_rounded: bool = False
    ray_correction: Array | None = None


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
        region, costs = self.region, np.abs(self.c)
        rows, units = region.scaling.rows, region.scaling.columns
        sizes = np.abs(np.concatenate([region.b * rows, *(self.bounds.T / units)]))
        # A far origin or wide bounds may be all that the data show, so a whole unit is the most.
        finest = np.minimum(sizes[sizes > 0].min(initial=np.inf) * units, 1.0)
        return 4 * EPS * float((costs * finest)[costs > 0].min()) if costs.any() else 0.0

    def in_own_sense(self, least_cost: float, found_cost: float) -> Bounds:
        """Bounds on the least cost.x as bounds on the objective."""
        if self.maximize:
            return Bounds(self.offset - found_cost, self.offset - least_cost)
        return Bounds(self.offset + least_cost, self.offset + found_cost)

    def remedy(self) -> str:
        if (row := rounded.computed_equation(self.A_eq)) is not None:
            return (
                f"Row {row} of A_eq follows from the others, but only to within rounding. "
                "Leave it out, or correct it."
            )
        return (
            "Replace any row that nearly repeats another by their difference, "
            "and write None for a bound that stands for infinity."
        )

    def conclude(self, primal: Found | None, dual: LinearCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        point = (
            primal
            if isinstance(primal, Vertex)
            else self._repaired(primal.x, may_round=bool(primal.search))
        )
        slack, violation = self._slack_and_violation(point.x)
        correction = unless_zero(point.correction)
        solution = LinearSolution(
            slack.mid + 0.0, float(violation.mid), primal.search, correction, point.is_rounded
        )
        certificate = dual
        if point.ray is not None:
            certificate = LinearCertificate(
                ray=point.ray, ray_correction=unless_zero(point.ray_correction)
            )
        notes = [primal.note, rounded.SIDES_NOTE * point.is_rounded]
        notes.append(rounded.COSTS_NOTE * bool(certificate and certificate.is_rounded))
        return Answer(point.x, solution, certificate, " ".join(filter(None, notes)))

    def check(self, answer: Answer) -> Bounds:
        least, found, x, failures = -math.inf, math.inf, None, None
        proof: LinearCertificate = answer.certificate or LinearCertificate()
        if answer.x is not None or answer.solution is not None or proof.ray is not None:
            x = claimed_vector("x", answer.x, len(self.c))
            found, failures = self._cost_of(x, answer)
            self._require_solution(x, answer)
        if proof.ray is not None:
            self._require_ray(proof, answer.is_rigorous)
            found = -math.inf
        elif proof.multipliers is not None:
            least = self._least_cost(proof, x, answer.is_rigorous)
            require(least < math.inf or x is None, "An infeasible problem has no x.")
            if failures is not None:
                least = (least - 2 * (Interval(np.abs(proof.multipliers)) @ failures)).low
        require(least == math.inf or not proof.proves_infeasible, "Nothing proves it infeasible.")
        return Bounds(-found, -least) if self.maximize else Bounds(least, found)

    def _require_ray(self, proof: LinearCertificate, is_rigorous: bool) -> None:
        """Under rows that are dependent only up to rounding, a rough ray is far from exact ones."""
        region, ray = self.region, claimed_vector("ray", proof.ray, len(self.c))
        try:
            region.require_descent_ray(
                self.cost, ray, proof.ray_correction, is_rough=not is_rigorous
            )
        except CertificateError:
            cone, room = region.recession_cone, 1e-12 * (region.magnitudes @ np.abs(ray))
            is_near = np.all(cone.excess(ray) <= room) and self.cost @ ray < 0
            is_near = is_near and np.all((cone.low <= ray) & (ray <= cone.high))
            if is_rigorous or not is_near or not is_small(region):
                raise
            exact = exact_outcome(cone, self.cost, None)
            if exact.ray is None:
                raise
            region.require_descent_ray(self.cost, exact.ray, exact.correction)

    def _repaired(self, x: Array, *, may_round: bool) -> Vertex:
        try:
            parts = self.region.beside(x, is_rough=True).parts
        except CertificateError as error:
            if may_round:
                with suppress(CertificateError):
                    return Vertex(rounded.nearly_feasible(self.region, x), is_rounded=True)
            raise error
        return Vertex(parts[0], correction=parts[1:])

    def _cost_of(self, x: Array, answer: Answer) -> tuple[float, Array | None]:
        """With the offset, and with how far the sides were moved, if they were."""
        solution: LinearSolution = answer.solution
        point = Vertex(x, correction=solution.correction, is_rounded=solution.is_rounded)
        point = point if answer.is_rigorous else self._repaired(x, may_round=True)
        offset = Fraction(self.sign * self.offset)
        if not point.is_rounded:
            return self.region.beside(point.x, point.correction).greatest(self.cost, offset), None
        require(point.correction is None, "A point of rounded data has no correction.")
        failures = rounded.forgiven_failures(self.region, point.x)
        return round_up(exact_dot(self.cost, point.x) + offset), failures

    def _least_cost(self, proof: LinearCertificate, x: Array | None, is_rigorous: bool) -> float:
        region, cost, offset = self.region, self.cost, self.sign * self.offset
        y = claimed_multipliers(proof.multipliers, len(region.b))
        if proof.proves_infeasible:
            return region.value_bound(cost, y, proves_empty=True, correction=proof.correction)
        if not proof.is_rounded:
            try:
                return region.lower_bound(cost, y, proof.correction, offset)
            except CertificateError:
                if is_rigorous:
                    raise
            y = rounded.nearly_feasible(rounded.dual_region(region, cost), y)
        reached = rounded.within_reach(region, cost, claimed_vector("x", x, len(cost)), y)
        return reached.lower_bound(cost, y, proof.correction, offset)

    def _require_solution(self, x: Array, answer: Answer) -> None:
        region, solution = self.region, answer.solution
        slack, violation = self._slack_and_violation(x)
        room: Array = np.zeros(len(region.b))
        if not answer.is_rigorous:
            room = 1e-12 * (region.magnitudes @ np.abs(x) + np.abs(region.b))
        is_true = np.shape(solution.slack) == slack.shape
        is_true &= _agrees(solution.slack, slack, room[~region.is_equality])
        is_true &= _agrees(solution.violation, violation, room.max(initial=0))
        require(is_true, "The slacks or the violation do not follow from x.")
        if solution.search:
            solution.search.require_violation(region.violation)

    def _slack_and_violation(self, x: Array) -> tuple[Interval, Interval]:
        region = self.region
        residuals = parts_product(region.A, x[None], -region.b)
        is_near = region.is_equality | (residuals.mid > 0)
        worst = region.failures(residuals.mid).max(initial=0)
        return -residuals[~region.is_equality], Interval(
            worst, residuals.rad[is_near].max(initial=0)
        )


def unless_zero(correction: Array | None) -> Array | None:
    return correction if correction is not None and correction.any() else None


def _agrees(claimed: Any, true: Interval, room: Any) -> bool:
    return bool(
        np.all(np.abs(claimed - true.mid) <= 2 * true.rad + 4 * EPS * np.abs(true.mid) + room)
    )
