"""Ellipsoids, flat ones included."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import EPS, Array
from relscale.core.errors import InputError
from relscale.geometry.triangles import log_content
from relscale.rigorous import accurate_product

SKETCH_COORDINATES = 16
_THIN, _REFINEMENTS = 1e5, 8


def log_ball_volume(dimension: int) -> float:
    return dimension / 2 * math.log(math.pi) - math.lgamma(dimension / 2 + 1)


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The points `center + factor @ u` with |u| <= 1. `factor` is n by r, with r < n if flat."""

    center: Array
    factor: Array

    @classmethod
    def from_matrix(cls, center: Array, matrix: Array) -> "Ellipsoid":
        """The ellipsoid with this positive semidefinite `matrix`."""
        scale = np.sqrt(np.diag(matrix))
        unit = np.where(scale > 0, scale, 1.0)
        values, vectors = np.linalg.eigh(matrix / unit / unit[:, None])
        kept = values > len(values) * EPS * values.max(initial=0.0)
        return cls(center, scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))

    @property
    def dimension(self) -> int:
        return len(self.center)

    @property
    def rank(self) -> int:
        return int(self.factor.shape[1])

    @property
    def matrix(self) -> Array:
        """G in (x - center)' G^-1 (x - center) <= 1."""
        return self.factor @ self.factor.T

    @property
    def radii(self) -> Array:
        """The lengths of the semi-axes, longest first."""
        return self._principal[1]

    @property
    def axes(self) -> Array:
        """The unit directions of the semi-axes, as rows."""
        return self._principal[0]

    @property
    def log_volume(self) -> float:
        """ln of the volume, within the ellipsoid's own affine hull."""
        return log_ball_volume(self.rank) + log_content(self.factor)

    @property
    def volume(self) -> float:
        return float(np.exp(self.log_volume))

    def gauge(self, points: ArrayLike) -> Array:
        """By what factor the ellipsoid must grow to reach each point: infinite off a flat one."""
        points = np.asarray(points, dtype=float)
        if points.shape[-1:] != self.center.shape:
            raise InputError(f"Points of shape {points.shape} need {self.dimension} coordinates.")
        widths = np.abs(self.factor).max(axis=1, initial=0.0)
        unit = np.where(widths > 0, widths, 1.0)
        offsets = points - self.center
        inverse = np.linalg.pinv(self.factor / unit[:, None], rcond=EPS / 4).T
        coordinates = offsets / unit @ inverse
        if np.abs(inverse).max(initial=0.0) > _THIN:
            coordinates = self._refined(coordinates, points, inverse / unit[:, None])
        gauge = np.linalg.norm(coordinates, axis=-1)
        if self.rank == self.dimension:
            return np.asarray(gauge)
        slack = 1e-9 * widths * (1 + gauge[..., None]) + 64 * EPS * np.abs(self.center)
        on_hull = np.all(np.abs(offsets - coordinates @ self.factor.T) <= slack, axis=-1)
        return np.where(on_hull, gauge, np.inf)

    def contains(self, points: ArrayLike, tolerance: float = 1e-9) -> np.ndarray:
        return self.gauge(points) <= 1 + tolerance

    def support(self, directions: ArrayLike) -> Array:
        """The greatest value of <direction, x> over the ellipsoid."""
        directions = np.asarray(directions, dtype=float)
        reach = np.linalg.norm(directions @ self.factor, axis=-1)
        return np.asarray(directions @ self.center + reach)

    def scaled(self, ratio: float) -> "Ellipsoid":
        """Grown about its own centre."""
        return Ellipsoid(self.center, self.factor * ratio)

    def project(self, axes: Array) -> "Ellipsoid":
        """The shadow under x -> axes @ x."""
        image = axes @ self.factor
        return Ellipsoid.from_matrix(axes @ self.center, image @ image.T)

    def polar(self) -> "Ellipsoid":
        """The polar of a full-dimensional ellipsoid that is centred at the origin."""
        if self.rank < self.dimension or self.center.any():
            raise InputError("Only a full ellipsoid centred at the origin has this kind of polar.")
        return Ellipsoid(self.center, np.linalg.inv(self.factor).T)

    def sketch(self) -> "EllipsoidSketch":
        shadow = self.project(np.eye(min(SKETCH_COORDINATES, self.dimension), self.dimension))
        return EllipsoidSketch(self.center, np.linalg.norm(self.factor, axis=1), shadow)

    def _refined(self, coordinates: Array, points: Array, inverse: Array) -> Array:
        """A thin ellipsoid's coordinates lose digits, which accurate residuals bring back."""
        rows, targets = coordinates.reshape(-1, self.rank), points.reshape(-1, self.dimension)
        edges = np.vstack([self.factor.T, self.center])
        for _ in range(_REFINEMENTS):
            lifted = np.column_stack([rows, np.ones(len(rows))])
            change = accurate_product(lifted, edges, -targets).mid @ inverse
            rows = rows - change
            if not np.abs(change).max(initial=0.0) > 1e-10:
                break
        return rows.reshape(coordinates.shape)

    @cached_property
    def _principal(self) -> tuple[Array, Array]:
        directions, lengths, _ = np.linalg.svd(self.factor, full_matrices=False)
        return directions.T, lengths


@dataclass(frozen=True, eq=False)
class EllipsoidSketch:
    """What a recording keeps of an ellipsoid in high dimension."""

    center: Array
    half_widths: Array
    """Its reach along every coordinate."""
    shadow: Ellipsoid
    """Its projection on the first coordinates."""
