"""Convex feasibility, as the least total violation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from relscale.balls.feasibility.constraints import Constraint, Constraints
from relscale.balls.feasibility.tangents import Tangents, estimated_bound, proved_bound
from relscale.balls.feasibility.violations import last_places, proved_violations, settled
from relscale.core.arrays import Array, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status
from relscale.core.step import Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.shapes import Ball, HalfSpace
from relscale.rigorous import Interval


@dataclass(frozen=True, eq=False)
class FeasibilitySolution:
    point: Array
    violations: Array
    """For each constraint, the distance to its set, or the positive part of its function."""


@dataclass(frozen=True, eq=False)
class FeasibilityIterate:
    point: Array
    ellipsoid: Ellipsoid | None = None
    subgradient: Array | None = None


@dataclass(frozen=True, eq=False)
class ConvexFeasibility(Problem):
    """A point of every `HalfSpace` and `Ball`, with g(x) <= 0 for every convex function g.

    A function returns its value, or its value and a subgradient. Only the second kind can help to
    prove that there is no point. `start` is needed if nothing else gives the dimension.
    """

    constraints: Sequence[Constraint]
    start: Array | None = None
    system: Constraints = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.constraints, Iterable) or isinstance(self.constraints, str):
            raise InputError("constraints must be a list of half-spaces, balls and functions.")
        given = tuple(self.constraints)
        if not given:
            raise InputError("constraints is empty.")
        start = None if self.start is None else as_vector("start", self.start)
        system = Constraints(given, _dimension(given, start))
        self._store(constraints=given, start=start, system=system)

    @cached_property
    def first_point(self) -> Array:
        if self.start is not None:
            return self.start
        ball = self.system.smallest_ball
        return np.zeros(self.system.dimension) if ball is None else ball.center

    def conclude(self, primal: Array | None, dual: Tangents | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        violations = self.violations(primal)
        is_faint = violations.any() and np.all(violations <= last_places(self.system, primal))
        note = "The point fails only in the last places of the data." * bool(is_faint)
        return Answer(primal, FeasibilitySolution(primal, violations), dual, note)

    def check(self, answer: Answer) -> Bounds:
        lower = 0.0 if answer.certificate is None else self.lower_bound(answer.certificate)
        if answer.x is None:
            require(answer.solution is None, "There is a solution, but no x.")
            return Bounds(lower)
        x = claimed_vector("x", answer.x, self.system.dimension)
        violations = proved_violations(self.system, x, is_rough=not answer.is_rigorous)
        require(np.array_equal(answer.solution.point, answer.x), "The solution's point is not x.")
        claimed = claimed_vector("violations", answer.solution.violations, len(violations))
        agrees = np.abs(claimed - violations).max() <= 1e-9 * violations.max()
        require(agrees, "The solution's violations are not those of x.")
        return Bounds(lower, Interval(violations).sum().high)

    def violations(self, x: Array) -> Array:
        return proved_violations(self.system, x)

    def lower_bound(self, tangents: Tangents) -> float:
        return proved_bound(self.system, tangents)

    def proved_by(self, tangents: Tangents) -> float:
        """`lower_bound`, or 0 for a candidate that proves nothing."""
        try:
            return self.lower_bound(tangents)
        except CertificateError:
            return 0.0

    def verdict(self, lower: float, upper: float, delta: float) -> Status | None:
        return Status.SOLVED if upper == 0 else Status.INFEASIBLE if lower > 0 else None

    def remedy(self) -> str:
        if self.system.functions_at.size:
            return ""
        return (
            "If the sets only touch, enlarge them a little; if they are far off, move the origin."
        )

    def proof_message(self, status: Status, gap: float) -> str:
        if status == Status.SOLVED:
            return "The point meets every constraint."
        return "The multipliers prove that no point meets every constraint."


def feasibility_step(
    problem: ConvexFeasibility,
    iterate: FeasibilityIterate,
    event: str,
    tangents: Tangents | None = None,
    info: Mapping[str, float] | None = None,
) -> Step:
    lower = 0.0 if tangents is None else estimated_bound(problem.system, tangents)
    point, upper = settled(problem.system, iterate.point)
    iterate = replace(iterate, point=point)
    witnesses = Known(iterate.point), Known(tangents if lower > 0 else None)
    return Step(lower, upper, event, Known(iterate), *witnesses, info=info or {})


def _dimension(given: Sequence[Constraint], start: Array | None) -> int:
    n, source = (None, "") if start is None else (len(start), "start")
    for index, item in enumerate(given):
        if not isinstance(item, HalfSpace | Ball):
            if not callable(item):
                raise InputError(
                    f"constraints[{index}] is a {type(item).__name__}, "
                    "not a HalfSpace, a Ball or a function."
                )
        elif n is None:
            n, source = item.dimension, f"constraints[{index}]"
        elif item.dimension != n:
            raise InputError(
                f"constraints[{index}] has {item.dimension} coordinates, but {source} has {n}."
            )
    if n is None:
        raise InputError("Functions alone do not give the dimension; pass a point as `start`.")
    return n
