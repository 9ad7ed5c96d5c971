"""The farthest point of a polytope."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event

from relscale.balls.enumeration import MOST_DIMENSIONS
from relscale.balls.far_off import origin_for
from relscale.balls.feasibility.constraints import unit_rows
from relscale.balls.fine_point import FinePoint
from relscale.balls.intersection import distance
from relscale.balls.polytope.approximation import MOST_FLATNESS, Approximation
from relscale.balls.polytope.outline import Obstruction, Outline, outline
from relscale.balls.polytope.vertices import can_list, farthest_vertex
from relscale.balls.problems import (
    BallCertificate,
    FarthestPoint,
    claimed_point,
    farthest_answer,
    require_solution,
)
from relscale.core.arrays import Array, as_dense, as_number, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron


@dataclass(frozen=True, eq=False)
class PolytopeFarthestPoint(Problem):
    """The greatest |x - point| with A x <= b, through balls of this `radius`, one for each row."""

    A: Array
    b: Array
    point: Array
    radius: float | None = None

    def __post_init__(self) -> None:
        matrix = as_dense("A", self.A)
        m, n = matrix.shape
        self._store(
            A=matrix,
            b=as_vector("b", self.b, m, f"A has {m} rows"),
            point=as_vector("point", self.point, n, f"A has {n} columns"),
            radius=None if self.radius is None else as_number("radius", self.radius, above=0),
        )

    @property
    def maximize(self) -> bool:
        return True

    @cached_property
    def region(self) -> Polyhedron:
        return Polyhedron.of(self.A, self.b)

    @property
    def shape(self) -> Outline | Obstruction:
        return self.set_up()

    @property
    def is_set_up(self) -> bool:
        return "_shape" in vars(self)

    def set_up(self, stop: Event | None = None) -> Outline | Obstruction:
        """About 2n linear programs, whose outcome is kept."""
        if not self.is_set_up:
            self._store(_shape=outline(self.region, stop))
        shape: Outline | Obstruction = vars(self)["_shape"]
        return shape

    @property
    def outline(self) -> Outline:
        if isinstance(self.shape, Obstruction):
            raise InputError("The polytope is empty or unbounded, so no balls approximate it.")
        return self.shape

    @cached_property
    def approximation(self) -> Approximation:
        """What the methods and the check use: the balls, beside the origin if they are far off."""
        shape, radius = self.outline, self.radius or self._default_radius()
        origin = origin_for(shape.middle, shape.reach(shape.middle))
        return Approximation(shape, radius, self.point, origin)

    @property
    def balls(self) -> FarthestPoint:
        """The same question for the balls."""
        return self._in_place.balls

    @property
    def error(self) -> float:
        """No point of the polytope is farther than this from the balls' intersection."""
        return self._in_place.error

    @cached_property
    def _in_place(self) -> Approximation:
        near = self.approximation
        return replace(near, origin=0 * near.origin) if near.origin.any() else near

    def upper_bound(self, for_balls: float) -> float:
        return self._in_place.upper_bound(for_balls)

    def conclude(
        self, primal: Array | FinePoint | None, dual: BallCertificate | Obstruction | None
    ) -> Answer:
        if (spot := FinePoint.given(primal)) is None:
            return Answer(certificate=dual)
        spot = self.outline.pulled_inside(spot)
        return farthest_answer(spot, spot.distance_from(self.point), dual)

    def check(self, answer: Answer) -> Bounds:
        if isinstance(proof := answer.certificate, Obstruction):
            require(answer.x is None and answer.solution is None, "There is no farthest point.")
            if proof.multipliers is not None and not answer.is_rigorous:
                # The first release weighed rows of length 1.
                proof = replace(proof, multipliers=unit_rows(self.A, proof.multipliers)[1])
            return self.obstructed(proof)
        if not isinstance(shape := self.shape, Outline):
            raise CertificateError("The polytope is empty or unbounded.")
        lower, near = -math.inf, self.approximation
        if spot := claimed_point(answer, len(self.point)):
            spot = spot if answer.is_rigorous else shape.pulled_inside(spot)
            require(shape.slacks(spot).low.min() >= 0, "x lies outside the polytope.")
            lower = spot.distance_from(self.point)
        require_solution(answer, lower)
        upper = near.upper_bound(near.balls.upper_bound(proof))
        if proof and proof.vertices:
            require(can_list(shape.rows), "There are too many vertices to list.")
            upper = min(upper, farthest_vertex(shape.rows, shape.sides, self.point)[1])
        return Bounds(lower, upper)

    def obstructed(self, proof: Obstruction) -> Bounds:
        if proof.ray is None:
            require(proof.origin is None, "An empty polytope has no point.")
            multipliers = claimed_vector("multipliers", proof.multipliers, len(self.b))
            require(self.region.is_refuted_by(multipliers), "The multipliers refute nothing.")
            return Bounds(-math.inf, -math.inf)
        origin = claimed_vector("origin", proof.origin, len(self.point))
        ray = claimed_vector("ray", proof.ray, len(self.point))
        is_inside = self.region.contains(origin, is_rough=True) and self.region.has_ray(ray)
        require(is_inside, "The ray leaves the polytope.")
        return Bounds(math.inf, math.inf)

    def _default_radius(self) -> float:
        """Nearly flat balls where they can be enumerated. Else they keep the point far enough."""
        shape = self.outline
        size = shape.reach(shape.middle)
        flattest = MOST_FLATNESS * size
        if len(self.point) <= MOST_DIMENSIONS:
            return flattest
        return min(max(0.99 * (distance(self.point, shape.middle) - size), size), flattest)
