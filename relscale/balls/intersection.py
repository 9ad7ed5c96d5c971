"""An intersection of balls, and what weights on the balls prove about it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.core.errors import InputError
from relscale.geometry.rows import DenseRows
from relscale.rigorous.distances import is_in_balls

# Squares of lengths must stay within floating point, with room for their rounding errors.
_LENGTHS = 1e-100, 1e100


def lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


def distance(a: Array, b: Array) -> float:
    return float(np.linalg.norm(a - b))


def require_moderate(radii: Array, *places: Array) -> None:
    largest = max(max(part.max(initial=0), -part.min(initial=0)) for part in (radii, *places))
    if radii.min(initial=1) < _LENGTHS[0] or largest > _LENGTHS[1]:
        raise InputError(
            f"Radii must be at least {_LENGTHS[0]:g}, and no length may exceed {_LENGTHS[1]:g}; "
            "change the units."
        )


@dataclass(frozen=True, eq=False)
class Cover:
    """A weighted mean of the inequalities |x - c_k|^2 <= r_k^2 is again that of a ball.

    This ball holds the intersection. If its squared radius is negative, there is nothing to hold.
    These are a method's estimates. `covering.proved_reach` proves what the weights give.
    """

    weights: Array
    center: Array
    squared_radius: float
    doubt: float
    """The likely rounding error of `squared_radius`."""

    @property
    def is_empty(self) -> bool:
        return self.squared_radius < -2 * self.doubt

    @property
    def radius(self) -> float:
        return math.sqrt(max(self.squared_radius, 0.0))

    def reach(self, point: Array) -> float:
        """No point of the intersection is farther from `point` than this."""
        radius = math.sqrt(max(self.squared_radius + self.doubt, 0.0))
        return -math.inf if self.is_empty else distance(self.center, point) + radius


@dataclass(frozen=True, eq=False)
class Intersection:
    centers: Array
    radii: Array

    @property
    def dimension(self) -> int:
        return int(self.centers.shape[1])

    @cached_property
    def noise(self) -> Array:
        """For each ball, how far outside it rounding errors may leave a point of its sphere."""
        return 32 * EPS * (lengths(self.centers) + self.radii)

    def distances(self, x: Array) -> Array:
        return np.concatenate([lengths(block - x) for _, block in DenseRows(self.centers).blocks()])

    def depths(self, x: Array) -> Array:
        """r_k^2 - |x - c_k|^2, which is -f_k in the papers."""
        distances = self.distances(x)
        return (self.radii - distances) * (self.radii + distances)

    def contains(self, x: Array) -> bool:
        return is_in_balls(self.centers, self.radii, x)

    def cover(self, multipliers: Array) -> Cover:
        weights = multipliers / multipliers.sum()
        # Weights sum to 1 only roughly, so far-off centres are averaged as offsets from one.
        anchor = self.centers[weights.argmax()]
        blocks = DenseRows(self.centers).blocks()
        center = anchor + sum(weights[span] @ (block - anchor) for span, block in blocks)
        squared_radius = float(weights @ self.depths(center))
        return Cover(weights, center, squared_radius, 8 * EPS * float(weights @ self.radii**2))

    def smallest(self) -> Cover:
        return self.cover(np.eye(1, len(self.radii), int(self.radii.argmin()))[0])

    def exits(self, inside: Array, directions: Array) -> Array:
        """Where rays from a point of the intersection leave it, less a margin for rounding errors.

        No direction may be zero.
        """
        units = directions / lengths(directions)[:, None]
        along = units @ self.centers.T - (units @ inside)[:, None]
        margins = self.noise / 2 + self.dimension * EPS * self.radii
        depths = np.maximum(self.depths(inside) - 2 * self.radii * margins, 0)
        far = np.abs(along) + np.sqrt(along**2 + depths)
        # The two crossings of a sphere multiply to the depth, so neither needs a subtraction.
        steps = np.where(along >= 0, far, depths / np.where(far > 0, far, 1.0))
        return np.asarray(inside + steps.min(axis=1)[:, None] * units)

    def boundary_point(self, inside: Array, target: Array) -> Array:
        """Where the ray from `inside` through `target` leaves. If they coincide, any ray does."""
        heading = target - inside if distance(target, inside) else np.ones(len(inside))
        point: Array = self.exits(inside, heading[None])[0]
        return point
