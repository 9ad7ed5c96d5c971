"""The norm sqrt(x' M x) of a user's matrix, and proved bounds on it and on its dual."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array, as_dense
from relscale.core.errors import InputError
from relscale.geometry.triangles import invert_triangle
from relscale.rigorous import Interval

_NOT_DEFINITE = "metric must be positive definite, and not within rounding of a singular matrix."


@dataclass(frozen=True, eq=False)
class Metric:
    matrix: Array
    triangle: Array
    """R, with R'R = M up to rounding."""

    @classmethod
    def of(cls, data: object, n: int) -> "Metric":
        matrix = as_dense("metric", data)
        if matrix.shape != (n, n):
            raise InputError(f"metric has shape {matrix.shape}, but C has {n} columns.")
        sizes = np.sqrt(np.abs(np.diag(matrix)))
        if np.any(np.abs(matrix - matrix.T) > 1e-9 * np.outer(sizes, sizes)):
            raise InputError("metric must be symmetric: the M of x'Mx, and not a factor of it.")
        try:
            metric = cls(matrix, linalg.cholesky(matrix / 2 + matrix.T / 2))
        except np.linalg.LinAlgError:
            raise InputError(_NOT_DEFINITE) from None
        if not metric.skew < 0.5:
            raise InputError(_NOT_DEFINITE)
        return metric

    @cached_property
    def root(self) -> Array:
        """The inverse of R. It takes the unit ball to this norm's."""
        return invert_triangle(self.triangle)

    @cached_property
    def skew(self) -> float:
        """Squared lengths through `root` are off by at most this share."""
        white = self.root.T @ (Interval(self.matrix) @ self.root)
        return float((white - np.eye(len(self.matrix))).norm().high)

    def longest(self, sizes: Array) -> Interval:
        """At least the norm of any vector whose entries are within these sizes."""
        return Interval(sizes) @ Interval(np.diag(self.matrix)).sqrt()

    def dual_length(self, vector: Interval) -> Interval:
        """Its `high` is at least the dual norm."""
        return (vector @ self.root).norm() / (1 - Interval(self.skew)).sqrt()
