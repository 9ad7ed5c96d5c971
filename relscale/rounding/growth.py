"""Growing an ellipsoid towards a point within their convex hull (Nesterov, Lemmas 2 and 3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows
from relscale.geometry.triangles import invert_triangle


@dataclass(frozen=True, eq=False)
class Grown:
    """W(v, G), held as the points s with |(s - center) @ root| <= 1."""

    center: Array
    root: Array

    def distance(self, point: Array) -> float:
        image = (point - self.center) @ self.root
        return math.sqrt(image @ image)

    def as_ellipsoid(self) -> Ellipsoid:
        return Ellipsoid(self.center, np.linalg.inv(self.root).T)


def starting_ellipsoid(rows: Rows) -> Grown:
    """Lemma 3, for whitened rows: their covariance ellipsoid, shrunk by sqrt(m - 1)."""
    m = rows.shape[0]
    mean = rows.combine(np.full(m, 1 / m))
    return start_from(mean, rows.gram() / m - np.outer(mean, mean), m)


def start_from(mean: Array, covariance: Array, m: int) -> Grown:
    return Grown(mean, invert_triangle(np.linalg.cholesky(covariance).T) * math.sqrt(m - 1))


def scales(alpha: float, radius: float) -> tuple[float, float]:
    """By how much the ellipsoid grows along the point's direction, and across it."""
    return 1 + alpha * (radius - 1) / 2, np.sqrt(1 - alpha)


def grow(ellipsoid: Grown, point: Array, alpha: float) -> Grown:
    """Lemma 2, in O(n^2), for a point at distance r >= 1 in the ellipsoid's own norm.

    `rigorous/growth.py` counts the roundings of these very operations.
    """
    offset = point - ellipsoid.center
    image = offset @ ellipsoid.root
    radius: Any = np.sqrt(image @ image)
    require(radius >= 1 and (alpha < 1 or len(point) == 1), "A move does not meet Lemma 2.")
    along, across = scales(alpha, radius)
    across = across if len(point) > 1 else along
    heading = image / radius
    change = np.outer(ellipsoid.root @ heading, heading * (1 / along - 1 / across))
    center = ellipsoid.center + alpha * (radius - 1) / (2 * radius) * offset
    return Grown(center, ellipsoid.root / across + change)
