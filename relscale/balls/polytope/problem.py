"""The farthest point of a polytope."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.balls.enumeration import MOST_DIMENSIONS
from relscale.balls.feasibility.constraints import unit_rows
from relscale.balls.intersection import distance
from relscale.balls.polytope.approximation import MOST_FLATNESS, Obstruction, Outline, outline
from relscale.balls.problems import (
    BallCertificate,
    FarthestPoint,
    farthest_answer,
    require_solution,
)
from relscale.core.arrays import Array, as_dense, as_number, as_vector, claimed_vector
from relscale.core.errors import InputError, require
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
        return Polyhedron.of(*unit_rows(self.A, self.b))

    @cached_property
    def shape(self) -> Outline | Obstruction:
        return outline(self.region)

    @property
    def outline(self) -> Outline:
        if isinstance(self.shape, Obstruction):
            raise InputError("The polytope is empty or unbounded, so no balls approximate it.")
        return self.shape

    @cached_property
    def balls(self) -> FarthestPoint:
        """The same question for the balls."""
        radius = self.radius or self._default_radius()
        centers = self.outline.centers(radius)
        return FarthestPoint(centers, np.full(len(centers), radius), self.point)

    @property
    def error(self) -> float:
        """No point of the polytope is farther than this from the balls' intersection."""
        return self.outline.error(float(self.balls.radii[0]))

    def upper_bound(self, for_balls: float) -> float:
        """Theorem 3.1, unless the bounding box does better."""
        return min(for_balls + self.error, self.outline.reach(self.point))

    def conclude(self, primal: Array | None, dual: BallCertificate | Obstruction | None) -> Answer:
        if isinstance(self.shape, Obstruction):
            return Answer(certificate=self.shape)
        return farthest_answer(primal, dual, self.point)

    def check(self, answer: Answer) -> Bounds:
        require_solution(answer, self.point)
        if isinstance(answer.certificate, Obstruction):
            return self.obstructed(answer.certificate)
        require(isinstance(self.shape, Outline), "The polytope is empty or unbounded.")
        upper = self.upper_bound(self.balls.bounds(None, answer.certificate).upper)
        if answer.x is None:
            return Bounds(upper=upper)
        require(self.region.contains(answer.x), "x lies outside the polytope.")
        return Bounds(distance(answer.x, self.point), upper)

    def obstructed(self, proof: Obstruction) -> Bounds:
        if proof.ray is None:
            multipliers = claimed_vector("multipliers", proof.multipliers, len(self.b))
            require(self.region.is_refuted_by(multipliers), "The multipliers refute nothing.")
            return Bounds(-math.inf, -math.inf)
        origin = claimed_vector("origin", proof.origin, len(self.point))
        is_inside = self.region.contains(origin) and self.region.has_ray(proof.ray)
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
