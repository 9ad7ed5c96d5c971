"""Convex feasibility, as the least total violation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from relscale.balls.feasibility.constraints import Constraint, Constraints
from relscale.balls.intersection import lengths
from relscale.core.arrays import EPS, Array, Indices, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status
from relscale.core.step import Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.shapes import Ball, HalfSpace

# With no ball to bound x, the slopes must cancel to this share of their terms.
_CANCELLED = 1e-11


@dataclass(frozen=True, eq=False)
class Tangents:
    """Row j is the tangent of constraint `indices[j]` at `points[j]`, times `multipliers[j]`.

    Their slopes cancel, so their sum is a constant that no total violation can fall below.
    """

    indices: Indices
    points: Array
    multipliers: Array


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
        return Answer(primal, FeasibilitySolution(primal, self.violations(primal)), dual)

    def check(self, answer: Answer) -> Bounds:
        lower = 0.0 if answer.certificate is None else self.lower_bound(answer.certificate)
        if answer.x is None:
            require(answer.solution is None, "There is a solution, but no x.")
            return Bounds(lower)
        violations = self.violations(claimed_vector("x", answer.x, self.system.dimension))
        require(np.array_equal(answer.solution.point, answer.x), "The solution's point is not x.")
        claimed = claimed_vector("violations", answer.solution.violations, len(violations))
        agrees = np.abs(claimed - violations).max() <= 1e-9 * violations.max()
        require(agrees, "The solution's violations are not those of x.")
        return Bounds(lower, float(violations.sum()))

    def violations(self, x: Array) -> Array:
        return self.system.violations(x, self.system.at(x))

    def lower_bound(self, tangents: Tangents) -> float:
        system, which = self.system, np.asarray(tangents.indices)
        multipliers = claimed_vector("multipliers", tangents.multipliers, len(which))
        points = np.asarray(tangents.points, dtype=float)
        fits = points.shape == (len(which), system.dimension) and np.isfinite(points).all()
        require(fits and 0 <= which.min() <= which.max() < system.size, "The tangents do not fit.")
        require(multipliers.min() >= 0 and multipliers.any(), "The multipliers are not positive.")
        multipliers = multipliers / np.bincount(which, multipliers).max()
        tangency = system.at_each(which, points)
        require(tangency.exact.all(), "A function without a gradient gives no tangent.")
        slopes, ball = tangency.slopes, system.smallest_ball
        anchor = points[multipliers.argmax()] if ball is None else ball.center
        heights = tangency.values + np.einsum("ij,ij->i", slopes, anchor - points)
        terms = np.abs(tangency.values) + np.einsum("ij,ij->i", np.abs(slopes), np.abs(points))
        terms += lengths(slopes) * lengths(anchor - points)
        terms += system.radii[which]
        constant = float(multipliers @ (heights - 8 * EPS * terms))
        leftover = multipliers @ slopes
        if ball is None:
            cancels = np.all(np.abs(leftover) <= _CANCELLED * (multipliers @ np.abs(slopes)))
            require(cancels, "The slopes of the tangents do not cancel.")
            return max(constant, 0.0)
        # Any x lies within the radius plus its own total violation of the ball's centre.
        tilt = float(np.linalg.norm(leftover))
        return max((constant - tilt * ball.radius) / (1 + tilt), 0.0)

    def proved_by(self, tangents: Tangents) -> float:
        """`lower_bound`, or 0 for a candidate that proves nothing."""
        try:
            return self.lower_bound(tangents)
        except CertificateError:
            return 0.0

    def verdict(self, lower: float, upper: float, delta: float) -> Status | None:
        return Status.SOLVED if upper == 0 else Status.INFEASIBLE if lower > 0 else None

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
    lower = 0.0 if tangents is None else problem.proved_by(tangents)
    upper = float(problem.violations(iterate.point).sum())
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
