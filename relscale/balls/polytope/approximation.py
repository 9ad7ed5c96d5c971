"""Balls of one radius that touch a polytope's faces from inside, and how much they leave out.

The construction is that of Section 2.4 of Costandin and Gavrea's approximation scheme, for any
polytope: each ball touches its face at the foot of the perpendicular from the deepest point.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.balls.feasibility.constraints import unit_rows
from relscale.balls.fine_point import FinePoint
from relscale.balls.polytope.outline import Outline
from relscale.balls.problems import FarthestPoint
from relscale.core.arrays import Array
from relscale.rigorous import Interval

# Rounding errors grow with the radius as the error of the approximation falls.
MOST_FLATNESS = 1e7


@dataclass(frozen=True, eq=False)
class Approximation:
    """The balls are given relative to `origin`, which is the middle or 0 in each coordinate."""

    outline: Outline
    radius: float
    point: Array
    origin: Array

    @cached_property
    def balls(self) -> FarthestPoint:
        """A ball too small to touch its face from the middle stays at the middle."""
        normals, slacks = self._faces
        centers = self._middle - np.maximum(self.radius - slacks, 0)[:, None] * normals
        return FarthestPoint(centers, np.full(len(centers), self.radius), self.point - self.origin)

    @cached_property
    def error(self) -> float:
        """The delta of Theorem 3.1: the polytope, shrunk so much at most, lies in every ball.

        Let L be the polytope's reach from the middle, v the way there from a ball's centre, and s
        the most that v.y reaches over the polytope's offsets y. Shrunk to the share q, it lies in
        that ball once q^2 L^2 + 2 q s <= R^2 - |v|^2.
        """
        outline, reach = self.outline, self.outline.reach(self.outline.middle)
        ways, lengths = (
            Interval(self._middle) - self.balls.centers,
            np.hypot.reduce(outline.rows, 1, initial=0.0),
        )
        along = np.maximum((ways.mid * self._faces[0]).sum(axis=1), 0) / lengths
        aside = (ways - Interval(outline.rows) * along[:, None]).norm(axis=1)
        half = Interval((outline.slacks(FinePoint(outline.middle)) * along + aside * reach).high)
        depth = Interval((Interval(self.radius) * self.radius - (ways * ways).sum(axis=1)).low)
        if not np.all(depth.mid > 0):
            return math.inf
        share = (depth / (half + (half * half + depth * reach * reach).sqrt())).low.min()
        return max(float(((1 - Interval(share)) * reach).high), 0.0)

    def upper_bound(self, for_balls: float) -> float:
        """Theorem 3.1, unless the bounding box does better."""
        return min(float((self._allowance + for_balls).high), self._box_reach)

    def pulled_inside(self, y: Array) -> Array:
        """A point of a huge ball may cross its face by the ball's rounding error."""
        normals, slacks = self._faces
        excess = float((normals @ (y - self._middle) / slacks).max())
        return y if excess <= 1 else self._middle + (y - self._middle) / excess

    @cached_property
    def _allowance(self) -> Interval:
        return (Interval(self.point) - self.origin - self.balls.point).norm() + self.error

    @cached_property
    def _box_reach(self) -> float:
        return self.outline.reach(self.point)

    @cached_property
    def _middle(self) -> Array:
        return self.outline.middle - self.origin

    @cached_property
    def _faces(self) -> tuple[Array, Array]:
        """Unit normals, and the distances from the middle."""
        return unit_rows(self.outline.rows, self.outline.slacks(FinePoint(self.outline.middle)).mid)
