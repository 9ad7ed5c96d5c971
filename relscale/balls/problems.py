"""The farthest point of an intersection of balls, and whether another ball holds it all."""

import math
import numbers
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.balls.enumeration import MOST_DIMENSIONS, farthest_candidate
from relscale.balls.intersection import Intersection, distance, require_moderate
from relscale.balls.lifted import Heart, distance_to, heart_of
from relscale.core.arrays import (
    EPS,
    Array,
    as_dense,
    as_number,
    as_vector,
    claimed_vector,
    claimed_weights,
)
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status

# An intersection that sticks out by less than this share of the radius touches from inside.
_TOUCHING = 1e-10
_EMPTY = "The balls have no point in common"


@dataclass(frozen=True, eq=False)
class BallCertificate:
    weights: Array
    """They average the balls into one that holds the intersection, or that is empty."""
    enumerated: bool = False
    """Whether the bound is instead the farthest of all corners, which `verify` lists again."""


@dataclass(frozen=True, eq=False)
class FarthestSolution:
    point: Array
    distance: float


@dataclass(frozen=True, eq=False)
class InclusionSolution:
    included: bool | None
    """None while the bounds leave it open."""
    witness: Array | None
    """If not included: a point of every ball that lies outside the enclosing one."""


def farthest_answer(x: Array | None, certificate: object, point: Array) -> Answer:
    return Answer(x, None if x is None else FarthestSolution(x, distance(x, point)), certificate)


def require_solution(answer: Answer, point: Array) -> None:
    if answer.x is None:
        require(answer.solution is None, "There is a solution, but no x.")
        return
    x = claimed_vector("x", answer.x, len(point))
    require(np.array_equal(answer.solution.point, x), "The solution's point is not x.")
    agrees = math.isclose(answer.solution.distance, distance(x, point), rel_tol=1e-9)
    require(agrees, "The solution's distance is not that of x.")


@dataclass(frozen=True, eq=False)
class FarthestPoint(Problem):
    """The greatest |x - point| with |x - centers[k]| <= radii[k]. One radius may serve for all."""

    centers: Array
    radii: Array
    point: Array

    def __post_init__(self) -> None:
        centers = as_dense("centers", self.centers)
        m, n = centers.shape
        radii = np.full(m, self.radii) if isinstance(self.radii, numbers.Real) else self.radii
        radii = as_vector("radii", radii, m, f"there are {m} centers")
        if radii.min() <= 0:
            raise InputError(f"radii[{radii.argmin()}] is {radii.min():g}; a radius is positive.")
        point = as_vector("point", self.point, n, f"the centers have {n} coordinates")
        require_moderate(radii, centers, point)
        self._store(centers=centers, radii=radii, point=point)

    @property
    def maximize(self) -> bool:
        return True

    @property
    def noise(self) -> float:
        return float(self.balls.noise.min() + 32 * EPS * np.linalg.norm(self.point))

    @cached_property
    def balls(self) -> Intersection:
        return Intersection(self.centers, self.radii)

    @cached_property
    def heart(self) -> Heart:
        return heart_of(self.balls)

    @cached_property
    def clearance(self) -> float:
        """The distance from the point to the intersection."""
        if self.heart.cover.is_empty:
            return math.inf
        return distance_to(self.balls, self.heart, self.point)

    def conclude(self, primal: Array | None, dual: BallCertificate | None) -> Answer:
        return farthest_answer(primal, dual, self.point)

    def check(self, answer: Answer) -> Bounds:
        require_solution(answer, self.point)
        return self.bounds(answer.x, answer.certificate)

    def bounds(self, x: Array | None, certificate: BallCertificate | None) -> Bounds:
        lower, upper = -math.inf, math.inf
        if x is not None:
            x = claimed_vector("x", x, len(self.point))
            require(self.balls.contains(x), "x lies outside one of the balls.")
            lower = distance(x, self.point)
        if certificate is not None:
            weights = claimed_weights("weights", certificate.weights, len(self.radii))
            upper = self.balls.cover(weights).reach(self.point)
            if certificate.enumerated:
                require(len(self.point) <= MOST_DIMENSIONS, "Too many dimensions to enumerate.")
                corner = farthest_candidate(self.balls, self.point)
                upper = upper if corner is None else min(upper, distance(corner, self.point))
        return Bounds(lower, upper)

    def proof_message(self, status: Status, gap: float) -> str:
        return f"{_EMPTY}." if status == Status.INFEASIBLE else super().proof_message(status, gap)


@dataclass(frozen=True, eq=False)
class BallInclusion(FarthestPoint):
    """Whether the ball of this `radius` around `point` holds the intersection."""

    radius: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(radius=as_number("radius", self.radius, above=0))
        require_moderate(np.array([self.radius]))

    def decision(self, lower: float, upper: float) -> bool | None:
        limit = self.radius * (1 + _TOUCHING) + self.noise
        return False if lower > limit else True if upper <= limit else None

    def conclude(self, primal: Array | None, dual: BallCertificate | None) -> Answer:
        lower, upper = self.bounds(primal, dual)
        included = self.decision(lower, upper)
        note = {
            True: f"Included: no common point is farther than {upper:.6g}.",
            False: f"Not included: the witness sticks out by {lower - self.radius:.3g}.",
            None: "",
        }[included]
        if upper == -math.inf:
            note = f"{_EMPTY}, so any ball holds their intersection."
        solution = InclusionSolution(included, primal if included is False else None)
        return Answer(primal, solution, dual, note)

    def check(self, answer: Answer) -> Bounds:
        bounds, solution = self.bounds(answer.x, answer.certificate), answer.solution
        included = self.decision(*bounds)
        require(solution.included == included, "The bounds do not support `included`.")
        if included is False:
            is_x = np.array_equal(solution.witness, np.asarray(answer.x))
            require(is_x, "The witness is not x.")
        else:
            require(solution.witness is None, "The witness does not stick out.")
        return bounds

    def verdict(self, lower: float, upper: float, delta: float) -> Status | None:
        return None if self.decision(lower, upper) is None else Status.SOLVED

    def proof_message(self, status: Status, gap: float) -> str:
        return ""
