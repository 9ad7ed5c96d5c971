"""Whitening: coordinates on the span or affine hull of the rows, in which they look round."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows, SparseRows
from relscale.geometry.triangles import cholesky_pair, invert_triangle, log_content, qr_triangle


@dataclass(frozen=True, eq=False)
class Frame:
    """local = (point - origin) @ to_local, and point = origin + local @ to_user.

    The mean of a_i a_i' is the identity in local coordinates. A linear functional goes the other
    way: the local functional y is `to_local @ y` for the user.
    """

    origin: Array
    to_local: Array
    to_user: Array
    columns: Indices
    """Independent columns of the data. `to_local` reads only these."""
    noise: Array
    """For each column, the size below which a deviation is rounding error."""
    stride: int = 1
    """Above 1, the mean that is the identity runs over every `stride`-th row only."""

    @property
    def rank(self) -> int:
        return len(self.columns)

    @property
    def is_flat(self) -> bool:
        return self.rank < len(self.origin)

    @property
    def is_clearly_full(self) -> bool:
        """Whether the rows reach far beyond their rounding errors in every direction."""
        return not self.is_flat and np.abs(self.to_local * self.noise[:, None]).max() < 1e-3

    @cached_property
    def log_scale(self) -> float:
        """ln of the user's volume per unit of local volume."""
        return log_content(self.to_user.T)

    @cached_property
    def roundoff(self) -> float:
        """The relative error of a trip to the user's coordinates and back."""
        growth = np.abs(self.to_user).sum(axis=0) @ np.abs(self.to_local)
        return 4 * EPS * float(growth.max(initial=1.0))

    def departure(self, vectors: Array) -> Array:
        """How far vectors leave the hull's directions, by column. At most 1 is rounding error."""
        if not self.is_flat:
            return np.zeros(vectors.shape)
        local = vectors @ self.to_local
        off = np.abs(vectors - local @ self.to_user)
        reach = np.hypot.reduce(local, axis=-1, keepdims=True, initial=0.0)
        slack = reach * self.noise * 4 * math.sqrt(len(self.origin))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(off == 0, 0.0, off / slack)

    def normal_against(self, vector: Array) -> Array | None:
        """A functional that is 0 on the hull's directions and 1 on `vector`, if there is one."""
        departure = self.departure(vector)
        column = int(departure.argmax())
        if departure[column] <= 1:
            return None
        normal = -self.to_local @ self.to_user[:, column]
        normal[column] += 1
        return np.asarray(normal / (normal @ vector))

    def push(self, local: Ellipsoid) -> Ellipsoid:
        """A local ellipsoid in the user's coordinates."""
        return Ellipsoid(self.origin + local.center @ self.to_user, self.to_user.T @ local.factor)

    def pull(self, claimed: Ellipsoid) -> Ellipsoid:
        """The inverse of `push`, for an ellipsoid under check. It must lie in the hull."""
        n = len(self.origin)
        fits = claimed.center.shape == (n,) and claimed.factor.shape == (n, self.rank)
        require(fits, "The ellipsoid's dimensions are not those of the points.")
        offset = claimed.center - self.origin
        local = Ellipsoid(offset @ self.to_local, self.to_local.T @ claimed.factor)
        off_hull = np.abs(offset - local.center @ self.to_user)
        slack = 4 * math.sqrt(n) * self.noise * (1 + np.linalg.norm(local.center))
        on_hull = np.all(off_hull <= slack) and np.all(self.departure(claimed.factor.T) <= 1)
        require(on_hull or not self.is_flat, "The ellipsoid leaves the hull of the points.")
        return local


def whiten(rows: Rows, *, centered: bool) -> Frame:
    """The frame of the rows' affine hull if `centered`, else of their span."""
    m, n = rows.shape
    origin = _mean(rows) if centered else np.zeros(n)
    with np.errstate(over="ignore", invalid="ignore"):
        if frame := full_frame(origin, _scatter(rows, origin) / m):
            return frame
    triangle = qr_triangle((block - origin for _, block in rows.blocks()), n) / math.sqrt(m)
    return _revealing_rank(origin, triangle)


def full_frame(origin: Array, covariance: Array) -> Frame | None:
    """None unless the covariance alone shows, with digits to spare, that the rows are not flat."""
    if not (pair := cholesky_pair(covariance)):
        return None
    triangle, inverse = pair
    frame = Frame(origin, inverse, triangle, np.arange(len(origin)), _noise(origin, triangle))
    return frame if frame.is_clearly_full else None


def _mean(rows: Rows) -> Array:
    m = rows.shape[0]
    if isinstance(rows, SparseRows) and rows.data.nnz < m * rows.shape[1] / 2:
        return rows.combine(np.full(m, 1 / m))
    # Summing offsets from one row is exact for a constant column, and accurate for a far-off one.
    anchor = rows.row(0)
    shares = (np.full(len(block), 1 / m) @ (block - anchor) for _, block in rows.blocks())
    return np.asarray(anchor + sum(shares))


def _scatter(rows: Rows, origin: Array) -> Array:
    if not origin.any():
        return rows.gram()
    total = np.zeros((len(origin),) * 2)
    for _, block in rows.blocks():
        offsets = block - origin
        total += offsets.T @ offsets
    return total


def _noise(origin: Array, triangle: Array) -> Array:
    """Storing a far-off number costs an ulp. Computing or printing one often costs a hundred."""
    spread = np.hypot.reduce(triangle, axis=0, initial=0.0)
    return np.asarray(EPS * (4 * np.abs(origin) + 256 * spread))


def _revealing_rank(origin: Array, triangle: Array) -> Frame:
    """Pivoted QR in units of each column's noise, so that the rank depends on no one's units."""
    n = len(origin)
    noise = _noise(origin, triangle)
    unit = np.where(noise > 0, noise, 1.0)
    pivoted, order = linalg.qr(triangle / unit, mode="r", pivoting=True)
    rank = int(np.count_nonzero(np.abs(np.diag(pivoted)) > max(1.0, math.sqrt(n) / 2)))
    head, columns = pivoted[:rank, :rank], order[:rank].astype(np.intp)
    inverse = invert_triangle(head)
    dependence = linalg.solve_triangular(head, pivoted[:rank, rank:])
    # A coefficient that adds only noise would tilt the hull wildly between unlike units.
    dependence[np.abs(dependence) * np.linalg.norm(head, axis=0)[:, None] < 0.05] = 0
    to_local, to_user = np.zeros((n, rank)), np.zeros((rank, n))
    to_local[columns] = inverse / unit[columns, None]
    to_user[:, order] = np.hstack([head, head @ dependence]) * noise[order]
    return Frame(origin, to_local, to_user, columns, noise)
