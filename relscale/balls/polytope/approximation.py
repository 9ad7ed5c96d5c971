"""Balls of one radius that touch a polytope's faces from inside, and how much they leave out.

The construction is that of Section 2.4 of Costandin and Gavrea's approximation scheme, for any
polytope: each ball touches its face at the foot of the perpendicular from the deepest point.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.balls.feasibility.linear import deepest_point
from relscale.core.arrays import EPS, Array
from relscale.core.errors import CertificateError, InputError
from relscale.geometry.highs import minimize
from relscale.geometry.polyhedron import Polyhedron

# Rounding errors grow with the radius as the error of the approximation falls.
MOST_FLATNESS = 1e7


@dataclass(frozen=True, eq=False)
class Outline:
    """A deep point of a bounded polytope, its distance to each face, and a box around it all."""

    middle: Array
    normals: Array
    slacks: Array
    low: Array
    high: Array

    def reach(self, point: Array) -> float:
        """No point of the polytope is farther than this."""
        return float(np.linalg.norm(np.maximum(self.high - point, point - self.low)))

    def pulled_inside(self, x: Array) -> Array:
        """A point of a huge ball may cross its face by the ball's rounding error."""
        excess = float((self.normals @ (x - self.middle) / self.slacks).max())
        return x if excess <= 1 else self.middle + (x - self.middle) / excess

    def centers(self, radius: float) -> Array:
        """A ball too small to touch its face from the middle stays at the middle."""
        return np.asarray(self.middle - np.maximum(radius - self.slacks, 0)[:, None] * self.normals)

    def error(self, radius: float) -> float:
        """The delta of Theorem 3.1: the polytope, shrunk so much at most, lies in every ball.

        Let L be the polytope's reach from the middle, and s the least slack. Shrunk to the share
        q, it lies in every ball once q^2 L^2 + 2 (R - s) s q + s^2 - 2 R s <= 0.
        """
        reach, slack = self.reach(self.middle), min(float(self.slacks.min()), radius)
        half, side = (radius - slack) * slack, (2 * radius - slack) * slack
        share = side / (half + math.sqrt(half**2 + reach**2 * side))
        rounding = 64 * EPS * (radius + float(np.abs(self.middle).max())) * reach / slack
        return max(1 - share, 0.0) * reach + rounding


@dataclass(frozen=True, eq=False)
class Obstruction:
    """Why there is no farthest point: multipliers that refute the rows, or a point and a ray."""

    multipliers: Array | None = None
    origin: Array | None = None
    ray: Array | None = None


def outline(region: Polyhedron) -> Outline | Obstruction:
    """For rows of length 1, or 0. Each side of the box is proved by multipliers."""
    normals = np.asarray(region.A)
    n = normals.shape[1]
    sides = []
    for cost in np.vstack([np.eye(n), -np.eye(n)]):
        found = minimize(region, cost)
        if found.is_empty or found.ray is not None:
            return Obstruction(found.multipliers, found.x, found.ray)
        try:
            sides.append(region.lower_bound(cost, found.multipliers))
        except CertificateError as error:
            raise InputError("The rows of A are too nearly parallel to be bounded.") from error
    low, high = np.array(sides[:n]), -np.array(sides[n:])
    faces, middle = normals.any(axis=1), deepest_point(normals, region.b)
    if middle is not None:
        slacks = (region.b - normals @ middle)[faces]
        if slacks.min() > 1e-9 * (high - low).max() + 256 * EPS * np.abs(middle).max():
            return Outline(middle, normals[faces], slacks, low, high)
    raise InputError("The polytope is flat, so no balls fit inside it. Eliminate its equalities.")
