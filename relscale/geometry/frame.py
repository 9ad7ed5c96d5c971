"""Whitening: coordinates on the span or affine hull of the rows, in which they look round."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.basis import growth, orthonormal, projections, regular
from relscale.geometry.dependence import NO_ROLES, Roles, dependence
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.products import expand, mapped
from relscale.geometry.relations import NO_RELATIONS, Relations
from relscale.geometry.rows import AlteredRows, Rows, SparseRows, is_wide, with_ones
from relscale.geometry.triangles import (
    cholesky_pair,
    invert_triangle,
    log_content,
    log_diagonal,
    qr_triangle,
    scatter_root,
)

_SMALL_WORK, _MOST_GROWTH = 1e6, 1e5
# For dense rows, and for sparse ones.
_MOST_GROWTH_IF_LARGE = 1e7, 1e10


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
    """Independent columns of the data. `to_local` reads only these, and is upper triangular."""
    noise: Array
    """For each column, a size that rounding errors stay well below. It proves nothing."""
    stride: int = 1
    """Above 1, the mean that is the identity runs over every `stride`-th row only."""
    is_refined: bool = False
    """Whether the data are so ill-conditioned that plain products with `to_local` are no use."""
    tails: tuple[Array, ...] = ()
    """What `to_local` lacks of the map, which is then too fine for one float an entry."""
    relations: Relations = NO_RELATIONS
    """How the dropped columns follow from the rest. An affine hull's constant comes last."""

    @property
    def parts(self) -> tuple[Array, ...]:
        return (self.to_local, *self.tails)

    @cached_property
    def dropped(self) -> Indices:
        return np.delete(np.arange(len(self.origin)), self.columns)

    def localize(self, vectors: Array) -> Array:
        """vectors @ to_local, without its loss of digits."""
        return mapped(vectors, self.parts).mid if self.is_refined else vectors @ self.to_local

    def functional(self, local: Array) -> Array:
        """to_local @ local, without its loss of digits."""
        return self.functional_parts(local)[0] if self.is_refined else self.to_local @ local

    def functional_parts(self, local: Array) -> list[Array]:
        copies = np.concatenate([local] * len(self.parts))
        return list(expand(np.hstack(self.parts), [copies], len(self.parts) + 1))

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
        if not self.is_refined:
            return log_content(self.to_user.T)
        edges = np.eye(self.rank)
        if self.is_flat:
            edges = np.vstack([edges, self.relations.slopes[0][: self.rank].T])
        return log_content(edges) - log_diagonal(self.to_local[self.columns])

    @cached_property
    def roundoff(self) -> float:
        """The relative error of a trip to the user's coordinates and back."""
        loss = np.abs(self.to_user).sum(axis=0) @ np.abs(self.to_local)
        return 4 * EPS * float(loss.max(initial=1.0))

    def departure(self, vectors: Array) -> Array:
        """How far vectors leave the hull's directions, by column. At most 1 is rounding error."""
        if not self.is_flat:
            return np.zeros(vectors.shape)
        local = self.localize(vectors)
        off = np.abs(vectors - local @ self.to_user)
        reach = np.hypot.reduce(local, axis=-1, keepdims=True, initial=0.0)
        slack = reach * self.noise * 4 * math.sqrt(len(self.origin))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(off == 0, 0.0, off / slack)

    def normal_against(self, vector: Array) -> Array | None:
        """A functional that is 0 on the hull's directions and 1 on `vector`, if there is one."""
        departure = self.departure(vector)[self.dropped]
        if departure.max(initial=0.0) <= 1:
            return None
        normal = self.relations.null(int(departure.argmax()))[0][: len(vector)]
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
        local = Ellipsoid(self.localize(offset), self.localize(claimed.factor.T).T)
        off_hull = np.abs(offset - local.center @ self.to_user)
        slack = 4 * math.sqrt(n) * self.noise * (1 + np.linalg.norm(local.center))
        on_hull = np.all(off_hull <= slack) and np.all(self.departure(claimed.factor.T) <= 1)
        require(on_hull or not self.is_flat, "The ellipsoid leaves the hull of the points.")
        return local


def whiten(rows: Rows, *, centered: bool, roles: Roles = NO_ROLES) -> Frame:
    """The frame of the rows' affine hull if `centered`, else of their span."""
    m, n = rows.shape
    origin = _mean(rows) if centered else np.zeros(n)
    with np.errstate(over="ignore", invalid="ignore"):
        if not is_wide(rows) and (frame := full_frame(origin, _scatter(rows, origin) / m)):
            return frame
    triangle = scatter_root(rows, origin)
    if not is_wide(rows) and (frame := clear_frame(rows, origin, triangle)):
        return frame
    if centered:
        found = dependence(with_ones(rows), Roles(constant=n))
    else:
        found = dependence(rows, roles, triangle)
    columns = np.setdiff1d(np.arange(n), found.dropped)
    head = regular(qr_triangle([triangle[:, columns]], len(columns)))
    return frame_without(rows, origin, found, head, _noise(origin, triangle))


def clear_frame(rows: Rows, origin: Array, triangle: Array, m: int = 0) -> Frame | None:
    """None unless the triangle alone shows that the rows are not flat. `m` rows will be read."""
    n, noise = len(origin), _noise(origin, triangle)
    if not np.all(np.abs(np.diag(triangle)) > noise):
        return None
    frame = Frame(origin, invert_triangle(triangle), triangle, np.arange(n), noise)
    return _refined(rows, frame, m or rows.shape[0]) if frame.is_clearly_full else None


def frame_without(rows: Rows, origin: Array, found: Relations, head: Array, noise: Array) -> Frame:
    """`head` is the triangle of the columns that stay."""
    n, rank = len(origin), len(head)
    columns = np.setdiff1d(np.arange(n), found.dropped)
    to_local, to_user = np.zeros((n, rank)), np.zeros((rank, n))
    to_local[columns], to_user[:, columns] = invert_triangle(head), head
    to_user[:, found.dropped] = -head @ found.slopes[0][:rank]
    frame = Frame(origin, to_local, to_user, columns, noise, relations=found)
    return _refined(rows, frame, rows.shape[0])


def _refined(rows: Rows, frame: Frame, m: int) -> Frame:
    """Accurate products cost dozens of plain ones, so large data put up with more error."""
    loss = growth(frame.to_user, frame.to_local)
    is_small = m * frame.rank**2 <= _SMALL_WORK
    if loss <= (_MOST_GROWTH if is_small else _MOST_GROWTH_IF_LARGE[isinstance(rows, SparseRows)]):
        return frame
    parts = orthonormal(rows, frame.origin, frame.parts, loss)
    offsets = AlteredRows(rows, lambda block, _: block - frame.origin, rows.shape[1])
    to_user = projections(rows, frame.origin, parts, offsets)
    return replace(frame, to_local=parts[0], tails=parts[1:], to_user=to_user, is_refined=True)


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
