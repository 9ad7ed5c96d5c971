"""The farthest point of an intersection of balls, and whether another ball holds it all."""

import math
import numbers
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event

import numpy as np

from relscale.balls.contact import contact_near
from relscale.balls.covering import proved_reach, simplified
from relscale.balls.enumeration import MOST_DIMENSIONS, Corner, farthest_corner
from relscale.balls.fine_point import FinePoint
from relscale.balls.intersection import Intersection, require_moderate
from relscale.balls.lifted import Heart, distance_to, heart_of
from relscale.core.arrays import (
    Array,
    as_dense,
    as_number,
    as_vector,
    claimed_vector,
    claimed_weights,
)
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status
from relscale.rigorous import round_down
from relscale.rigorous.distances import is_in_balls, is_rounding_of
from relscale.rigorous.integers import as_fractions, root_below

_EMPTY = "The balls have no point in common"


@dataclass(frozen=True, eq=False)
class BallCertificate:
    weights: Array
    """They average the balls into one that holds the intersection, or that is empty."""
    enumerated: bool = False
    """Whether the bound is instead the farthest of all corners, which `verify` lists again."""
    vertices: bool = False
    """For a polytope: whether it is instead the farthest of the polytope's own vertices."""


@dataclass(frozen=True, eq=False)
class FarthestSolution:
    point: Array
    distance: float
    correction: Array | None = None
    """What `point` lacks, below its last place, to be the feasible point at that distance."""


@dataclass(frozen=True, eq=False)
class InclusionSolution:
    included: bool | None
    """None while the bounds leave it open."""
    witness: Array | None
    """If not included: a point of every ball that lies outside the enclosing one."""
    correction: Array | None = None
    """As in `FarthestSolution`, for `x`."""


def farthest_answer(spot: FinePoint | None, reach: float, certificate: object) -> Answer:
    if spot is None:
        return Answer(certificate=certificate)
    return Answer(spot.x, FarthestSolution(spot.x, reach, spot.correction), certificate)


def claimed_point(answer: Answer, n: int) -> FinePoint | None:
    if answer.x is None:
        return None
    return FinePoint.claimed(answer.x, answer.solution.correction, n)


def require_solution(answer: Answer, reach: float) -> None:
    if answer.x is None:
        require(answer.solution is None, "There is a solution, but no x.")
        return
    require(np.array_equal(answer.solution.point, answer.x), "The solution's point is not x.")
    agrees = math.isclose(
        answer.solution.distance, reach, rel_tol=1e-14 if answer.is_rigorous else 1e-9
    )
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

    def enumerated(self, stop: Event | None = None) -> Corner | None:
        """The enumeration's outcome, which is kept unless it was stopped."""
        if vars(self).get("_corner") is None:
            self._store(_corner=farthest_corner(self.balls, self.point, stop))
        corner: Corner | None = vars(self)["_corner"]
        return corner

    def conclude(self, primal: Array | FinePoint | None, dual: BallCertificate | None) -> Answer:
        spot = FinePoint.given(primal)
        return farthest_answer(spot, self.lower_bound(spot), dual)

    def check(self, answer: Answer) -> Bounds:
        lower = self.lower_bound(claimed_point(answer, len(self.point)), answer.is_rigorous)
        require_solution(answer, lower)
        return Bounds(lower, self.upper_bound(answer.certificate))

    def bounds(self, x: Array | None, certificate: BallCertificate | None) -> Bounds:
        """What a common point and a certificate prove, without a solution around them."""
        spot = None if x is None else FinePoint(claimed_vector("x", x, len(self.point)))
        return Bounds(self.lower_bound(spot, is_rigorous=False), self.upper_bound(certificate))

    def lower_bound(self, spot: FinePoint | None, is_rigorous: bool = True) -> float:
        """The distance of this common point, or of the contact of which it is the rounding."""
        if spot is None:
            return -math.inf
        if is_in_balls(self.centers, self.radii, spot.x, spot.correction):
            return spot.distance_from(self.point)
        balls, outside = self.balls, "x lies outside one of the balls."
        require(np.all(balls.distances(spot.x) <= self.radii + 2 * balls.noise), outside)
        if not is_rigorous and self.heart.is_deep:
            return self.lower_bound(FinePoint(balls.boundary_point(self.heart.point, spot.x)))
        contact = contact_near(balls, spot.x)
        if contact is None or not contact.is_inside:
            raise CertificateError(outside)
        require(not is_rigorous or is_rounding_of(spot.x, contact.point, self.radii.min()), outside)
        return round_down(root_below(((contact.point - as_fractions(self.point)) ** 2).sum()))

    def upper_bound(self, certificate: BallCertificate | None) -> float:
        if certificate is None:
            return math.inf
        claimed_weights("weights", certificate.weights, len(self.radii))
        upper = proved_reach(self.balls, np.asarray(certificate.weights, float), self.point)
        if not certificate.enumerated:
            return upper
        require(len(self.point) <= MOST_DIMENSIONS, "Too many dimensions to enumerate.")
        corner = self.enumerated()
        return upper if corner is None else min(upper, corner.reach)

    def remedy(self) -> str:
        if self.heart.is_deep:
            return ""
        return "The balls touch to within rounding errors: enlarge the radii a little."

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
        return False if lower > self.radius else True if upper <= self.radius else None

    def conclude(self, primal: Array | FinePoint | None, dual: BallCertificate | None) -> Answer:
        spot = FinePoint.given(primal)
        lower, upper = self.lower_bound(spot), self.upper_bound(dual)
        if dual and self.decision(lower, upper) is None:
            simple = replace(dual, weights=simplified(dual.weights))
            if (reach := self.upper_bound(simple)) < upper:
                dual, upper = simple, reach
        included = self.decision(lower, upper)
        note = {
            True: f"Included: no common point is farther than {upper:.6g}.",
            False: f"Not included: the witness sticks out by {lower - self.radius:.3g}.",
            None: "",
        }[included]
        if upper == -math.inf:
            note = f"{_EMPTY}, so any ball holds their intersection."
        x, correction = (None, None) if spot is None else (spot.x, spot.correction)
        solution = InclusionSolution(included, x if included is False else None, correction)
        return Answer(x, solution, dual, note)

    def check(self, answer: Answer) -> Bounds:
        lower = self.lower_bound(claimed_point(answer, len(self.point)), answer.is_rigorous)
        bounds, solution = Bounds(lower, self.upper_bound(answer.certificate)), answer.solution
        is_open = self.decision(*bounds) is None and len(self.point) <= MOST_DIMENSIONS
        if is_open and solution.included and not answer.is_rigorous:
            bounds = Bounds(lower, self.upper_bound(replace(answer.certificate, enumerated=True)))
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

    def remedy(self) -> str:
        return super().remedy() or "Any radius outside the bounds would be decided."
