"""What a plane cuts from a convex set or an ellipsoid, in any dimension.

A plane is `origin + s @ axes`, with two orthonormal rows in `axes`. Results are in terms of s.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.outlines import EMPTY, Outline, carved, common_part, probed, window
from relscale.geometry.rows import as_rows

T = TypeVar("T")

# A wall whose normal has no more than this share in the plane is parallel to it.
_PARALLEL = 1e-8
# A flat ellipsoid is given this thickness, as a share of its width.
_THICKNESS = 1e-7
_WINDOWS = (1e3, 1e7, 1e11)
_RAYS = 48


@dataclass(frozen=True, eq=False)
class ConvexSet:
    """What meets a linear `system`, lies in some balls, and passes the test `holds`.

    Its limits are numbered: the system's rows, the balls, and then the `bounds`.
    """

    system: LinearSystem
    centers: Array | None = None
    radii: Array | None = None
    holds: Callable[[Array], bool] | None = None

    @property
    def dimension(self) -> int:
        return len(self.system.low)

    @property
    def ball_count(self) -> int:
        return 0 if self.radii is None else len(self.radii)

    @property
    def size(self) -> int:
        return len(self.system.b) + self.ball_count + len(self.bounds[0])

    @cached_property
    def bounds(self) -> tuple[Indices, Array, Array]:
        """The finite ones, as sign * x[variable] <= side: variables, signs and sides."""
        sides = np.concatenate([-self.system.low, self.system.high])
        finite, n = np.flatnonzero(np.isfinite(sides)), self.dimension
        return finite % n, np.where(finite < n, -1.0, 1.0), sides[finite]

    def slacks(self, x: Array) -> Array:
        """For each limit, in its own units. That of an equation is never positive."""
        rows = self.system.b - as_rows(self.system.A).dot(x)
        variables, signs, sides = self.bounds
        depths = np.empty(0)
        if self.centers is not None and self.radii is not None:
            depths = self.radii - np.linalg.norm(self.centers - x, axis=1)
        rows = np.where(self.system.is_equality, -np.abs(rows), rows)
        return np.concatenate([rows, depths, sides - signs * x[variables]])

    def slice(self, origin: Array, axes: Array, landmarks: Array) -> Outline:
        """The `landmarks`, in the plane, set the scale, and may be known to lie inside."""
        normals, offsets, ids, is_missed = self.walls(origin, axes)
        if is_missed:
            return EMPTY
        distances = np.abs(offsets)
        distances = distances[distances > 1e-9 * np.abs(origin).max()]
        scale = max(np.abs(landmarks).max(), np.quantile(distances, 0.1) if distances.size else 0)
        scale = float(scale or np.abs(origin).max() or 1.0)
        if self.holds is not None:
            return self._probed(self.holds, origin, axes, landmarks, scale)
        if self.centers is not None and self.radii is not None:
            discs = self._discs(self.centers - origin, self.radii, axes)
            return carved(discs, normals, offsets, ids)
        # A window that is far too large would cost the corners their digits.
        found = EMPTY
        for reach in _WINDOWS:
            outline = carved(window(reach * scale), normals, offsets, ids)
            if len(outline.corners) and not outline.is_open:
                return outline
            found = found if len(found.corners) else outline
        return found

    def walls(self, origin: Array, axes: Array) -> tuple[Array, Array, Indices, bool]:
        """The half-planes, with unit normals, and whether a parallel wall shuts the plane out."""
        system, (variables, signs, sides) = self.system, self.bounds
        basis, equal = np.column_stack([*axes, origin]), np.flatnonzero(system.is_equality)
        images = as_rows(system.A).dot(basis)
        images = np.vstack([images, -images[equal], signs[:, None] * basis[variables]])
        sides = np.concatenate([system.b, -system.b[equal], sides])
        sizes = np.concatenate([self._lengths, self._lengths[equal], np.ones(len(signs))])
        ids = np.r_[: len(system.b), equal, self.size - len(signs) : self.size]
        lengths, room = np.hypot(images[:, 0], images[:, 1]), sides - images[:, 2]
        cuts = lengths > _PARALLEL * sizes
        noise = 1e-9 * (sizes * np.abs(origin).max() + np.abs(sides))
        normals = images[cuts, :2] / lengths[cuts, None]
        return normals, room[cuts] / lengths[cuts], ids[cuts], bool((room < -noise)[~cuts].any())

    @cached_property
    def _lengths(self) -> Array:
        pieces = as_rows(self.system.A).float_pieces()
        squares = np.concatenate([[], *((part * part).sum(axis=1) for _, part in pieces)])
        return np.asarray(np.sqrt(squares))

    def _discs(self, centers: Array, radii: Array, axes: Array) -> Outline:
        feet = centers @ axes.T
        heights = np.linalg.norm(centers - feet @ axes, axis=1)
        if (heights >= radii).any():
            return EMPTY
        ids = len(self.system.b) + np.arange(len(radii))
        return common_part(feet, np.sqrt((radii - heights) * (radii + heights)), ids)

    def _probed(
        self,
        test: Callable[[Array], bool],
        origin: Array,
        axes: Array,
        landmarks: Array,
        scale: float,
    ) -> Outline:
        def holds(place: Array) -> bool:
            x = origin + place @ axes
            is_broken = self.size and self.slacks(x).min() < -1e-9 * np.abs(x).max()
            return bool(not is_broken and test(x))

        inside = next(filter(holds, [landmarks.mean(axis=0), *landmarks]), None)
        return EMPTY if inside is None else probed(holds, inside, scale, _RAYS)


def plane_of(candidates: Iterable[tuple[T, Array]]) -> tuple[Array, list[T]]:
    """Axes from the first two independent vectors, and their tags. An axis left over is zero."""
    axes, tags = list[Array](), list[T]()
    for tag, vector in candidates:
        rest = vector / (np.abs(vector).max() or 1.0)
        for axis in axes * 2:
            rest = rest - (axis @ rest) * axis
        if (length := np.linalg.norm(rest)) > 1e-5:
            axes.append(rest / length)
            tags.append(tag)
        if len(axes) == 2:
            break
    return np.array([*axes, *[np.zeros(len(vector))] * (2 - len(axes))]), tags


def rounding_map(ellipsoid: Ellipsoid) -> Array:
    """T such that |(x - center) T| is the gauge. It is huge, but finite, off a flat ellipsoid."""
    widths = np.abs(ellipsoid.factor).max(axis=1, initial=0.0)
    unit = np.where(widths > 0, widths, np.maximum(np.abs(ellipsoid.center), 1.0))
    directions, lengths, _ = np.linalg.svd(ellipsoid.factor / unit[:, None])
    lengths = np.pad(lengths, (0, len(unit) - len(lengths)))
    return np.asarray(directions / np.where(lengths > EPS, lengths, _THICKNESS) / unit[:, None])


def ellipsoid_slice(ellipsoid: Ellipsoid, origin: Array, axes: Array) -> Ellipsoid | None:
    """None if the plane misses it."""
    transform = rounding_map(ellipsoid)
    offset = (origin - ellipsoid.center) @ transform
    turn, stretch, directions = np.linalg.svd(axes @ transform, full_matrices=False)
    along = directions @ offset
    room = 1 - np.sum((offset - along @ directions) ** 2)
    if not (room >= 0 and stretch.all()):
        return None
    return Ellipsoid(-turn @ (along / stretch), turn / stretch * np.sqrt(room))
