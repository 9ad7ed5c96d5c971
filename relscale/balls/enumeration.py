"""The exact farthest point in up to three dimensions.

At the farthest point some spheres meet, and no more than n of them are needed to fix it. It is the
far side of the sphere, circle or pair of points that they share. Spheres can meet on the boundary
only if their lifted centres (c_k, |c_k|^2 - r_k^2) share a cell of the convex hull of them all.

Qhull's cells are only a hint. A point of some spheres is discarded only for lying outside a ball
that shares a cell with them all, and that test is in integers. Whatever the cells, the farthest
point left is then an upper bound: follow the maximum of each relaxed patch to its border.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from threading import Event

import numpy as np

from relscale.balls.intersection import Intersection
from relscale.core.arrays import EPS, Array, Indices
from relscale.rigorous import round_up
from relscale.rigorous.integers import Exact, as_integers, root_above

MOST_DIMENSIONS = 3
_FACES_AT_ONCE = 2048
# So few balls make one cell, in which every ball is tested against every face.
_FEW = 8
_MOST_IN_ONE_CELL = 24
_ROOT_BITS = 192


@dataclass(frozen=True, eq=False)
class Corner:
    reach: float
    """No point of the intersection is farther than this, which is -inf if it has none."""
    point: Array | None = None


def farthest_corner(balls: Intersection, point: Array, stop: Event | None = None) -> Corner | None:
    """None only if it is stopped."""
    best = _farthest_of(balls, point, _cells(balls), stop)
    corner = best
    members: list[int] = []
    # Where Qhull's rounding spoils the cells, take in the balls that cut the corner off.
    while corner and corner.point is not None and len(members) < _MOST_IN_ONE_CELL:
        outside = balls.distances(corner.point) - balls.radii - balls.noise
        if outside.max() <= 0:
            break
        members.append(int(outside.argmax()))
        corner = _farthest_of(balls, point, np.unique(members)[None], stop)
    return best and corner and min(corner, best, key=lambda found: found.reach)


def corners(balls: Intersection, point: Array) -> Array:
    """Every corner, and every local maximum of the distance from the point."""
    found = np.vstack([places for places, _ in _survivors(balls, point, _cells(balls))])
    is_inside = [np.all(balls.distances(x) <= balls.radii + balls.noise) for x in found]
    return np.asarray(found[np.array(is_inside, bool)])


def _farthest_of(
    balls: Intersection, point: Array, cells: Indices, stop: Event | None
) -> Corner | None:
    greatest, place = Fraction(-1), None
    for places, squares in _survivors(balls, point, cells):
        if stop and stop.is_set():
            return None
        if len(places) and squares.max() > greatest:
            greatest, place = squares.max(), places[squares.argmax()]
    return Corner(-math.inf) if place is None else Corner(round_up(root_above(greatest)), place)


def _survivors(balls: Intersection, point: Array, cells: Indices) -> Iterator[tuple[Array, Exact]]:
    """Batches of points, with their squared distances rounded up."""
    n, (used, ranks) = len(point), np.unique(cells, return_inverse=True)
    cells = np.sort(ranks.reshape(cells.shape), axis=1)
    places = np.pad(np.vstack([balls.centers[used], point]), ((0, 0), (0, 3 - n)))
    (centers, radii), unit = as_integers(places, balls.radii[used])
    spheres = _Spheres(centers[:-1], radii**2, centers[-1], unit, n)
    for size in range(1, min(n, cells.shape[1]) + 1):
        faces, owners, neighbours = _faces(cells, size)
        for start in range(0, len(faces), _FACES_AT_ONCE):
            end = start + _FACES_AT_ONCE
            links = slice(*owners.searchsorted([start, end]))
            yield from spheres.poles(faces[start:end], owners[links] - start, neighbours[links])


def _faces(cells: Indices, size: int) -> tuple[Indices, Indices, Indices]:
    """The faces of this size, and sorted pairs of a face and another ball in one of its cells."""
    parts = np.array(list(combinations(range(cells.shape[1]), size)))
    faces, which = np.unique(cells[:, parts].reshape(-1, size), axis=0, return_inverse=True)
    count = cells.max() + 1
    pairs = np.unique(which.reshape(len(cells), -1, 1).astype(np.int64) * count + cells[:, None])
    owners, neighbours = np.divmod(pairs, count)
    is_other = np.all(faces[owners] != neighbours[:, None], axis=1)
    return faces, owners[is_other], neighbours[is_other]


@dataclass(frozen=True, eq=False)
class _Spheres:
    """In integers, padded to three coordinates. For u = 2 (x - c_k) on sphere k, ball j is the
    half-space edge.u >= side."""

    centers: Exact
    squared_radii: Exact
    point: Exact
    unit: Fraction
    dimension: int

    def poles(
        self, faces: Indices, owners: Indices, neighbours: Indices
    ) -> Iterator[tuple[Array, Exact]]:
        """u = (foot + sign axis sqrt(room / |axis|^2)) / scale is common to a face's spheres."""
        base = faces[:, 0]
        away = self.centers[base] - self.point
        foot, scale, axis = self._common_sphere(faces, away)
        room, length = 4 * self.squared_radii[base] * scale**2 - _dot(foot, foot), _dot(axis, axis)
        edges, sides = self._planes(base[owners], neighbours)
        margin, rate = _dot(edges, foot[owners]) - sides * scale[owners], _dot(edges, axis[owners])
        level, tilt = margin * abs(margin) * length[owners], rate * abs(rate) * room[owners]
        for sign in (1, -1) if faces.shape[1] == self.dimension else (1,):
            is_left = (scale != 0) & (room >= 0)
            is_left[owners[level + sign * tilt < 0]] = False
            if (k := np.flatnonzero(is_left)).size == 0:
                yield np.zeros((0, self.dimension)), np.zeros(0, object)
                continue
            rise, bottom = sign * _dot(away[k], axis[k]), length[k] << _ROOT_BITS
            square = room[k] * length[k] << 2 * _ROOT_BITS
            root = np.frompyfunc(math.isqrt, 1, 1)(square)
            root += ((rise > 0) & (root**2 != square)).astype(int).astype(object)
            u, below = foot[k] * bottom[:, None] + sign * axis[k] * root[:, None], scale[k] * bottom
            top = (self.squared_radii[base[k]] + _dot(away[k], away[k])) * below + _dot(away[k], u)
            twice = 2 * below[:, None]
            x = (self.centers[base[k]] * twice + u) * self.unit.numerator
            places = (x / (twice * self.unit.denominator)).astype(float)[:, : self.dimension]
            yield places, np.frompyfunc(Fraction, 2, 1)(top, below) * self.unit**2

    def _planes(self, base: Indices, other: Indices) -> tuple[Exact, Exact]:
        edges = self.centers[other] - self.centers[base]
        return edges, _dot(edges, edges) + self.squared_radii[base] - self.squared_radii[other]

    def _common_sphere(self, faces: Indices, away: Exact) -> tuple[Exact, Exact, Exact]:
        """Its centre as foot / scale, and the axis towards its far side. Dependent centres give
        a scale of 0. If all of it is equally far, any axis serves."""
        x, y, z = np.eye(3, dtype=int).astype(object)
        if faces.shape[1] == 1:
            return 0 * away, np.ones(len(faces), object), _first_nonzero(away, x)
        edge, side = self._planes(faces[:, 0], faces[:, 1])
        if faces.shape[1] == 2:
            scale = _dot(edge, edge)
            across = scale[:, None] * away - _dot(away, edge)[:, None] * edge
            axis = _first_nonzero(across, _cross(edge, z), _cross(edge, y))
            return side[:, None] * edge, scale, axis
        other, other_side = self._planes(faces[:, 0], faces[:, 2])
        axis = _cross(edge, other)
        foot = _cross(side[:, None] * other - other_side[:, None] * edge, axis)
        return foot, _dot(axis, axis), axis


def _dot(a: Exact, b: Exact) -> Exact:
    return np.asarray((a * b).sum(axis=-1))


def _cross(a: Exact, b: Exact) -> Exact:
    following, last = [1, 2, 0], [2, 0, 1]
    return np.asarray(a[..., following] * b[..., last] - a[..., last] * b[..., following])


def _first_nonzero(rows: Exact, *fallbacks: Exact) -> Exact:
    for fallback in fallbacks:
        rows = np.where((rows != 0).any(axis=1)[:, None], rows, fallback)
    return rows


def _cells(balls: Intersection) -> Indices:
    """The upper simplices of the lifted centres' hull, without balls that hold the smallest."""
    from scipy.spatial import ConvexHull, QhullError

    least = balls.radii.argmin()
    reaches = balls.distances(balls.centers[least]) + balls.radii[least]
    members = np.flatnonzero(reaches > balls.radii * (1 - 64 * EPS))
    if len(members) <= _FEW:
        return members[None]
    offsets = balls.centers[members] - balls.centers[least]
    axes, spreads, _ = np.linalg.svd(offsets - offsets.mean(axis=0), full_matrices=False)
    places = axes[:, spreads > 64 * EPS * spreads[0]]
    if not places.size:
        return np.array([[least]])
    heights = -balls.depths(balls.centers[least])[members]
    heights = (heights - heights.min()) / (np.ptp(heights) or 1.0)
    lifted = np.column_stack([places / np.abs(places).max(axis=0), heights])
    # An apex below them makes the hull solid.
    lifted = np.vstack([lifted, np.append(lifted[:, :-1].mean(axis=0), -1)])
    try:
        hull = ConvexHull(lifted)
    except QhullError:
        hull = ConvexHull(lifted, qhull_options="QJ")
    is_upper = (hull.equations[:, -2] > 1e-12) & (hull.simplices.max(axis=1) < len(members))
    return np.asarray(members[hull.simplices[is_upper]]) if is_upper.any() else np.array([[least]])
