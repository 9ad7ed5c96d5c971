"""The exact farthest point in up to three dimensions.

At the farthest point some spheres meet, and no more than n of them are needed to fix it. It is the
far side of the sphere, circle or pair of points that they share. Spheres can meet on the boundary
only if their lifted centres (c_k, |c_k|^2 - r_k^2) share a face of the convex hull of them all.
"""

from itertools import combinations

import numpy as np

from relscale.balls.intersection import Intersection, lengths
from relscale.core.arrays import EPS, Array, Indices

MOST_DIMENSIONS = 3
_CHUNK = 2048
_BALLS_AT_ONCE = 64


def farthest_candidate(balls: Intersection, point: Array) -> Array | None:
    """The farthest point, give or take rounding errors."""
    found = candidates(balls, point)
    found = found[np.argsort(-lengths(found - point))]
    for start in range(0, len(found), _CHUNK):
        if len(inside := nearly_inside(balls, found[start : start + _CHUNK])):
            best: Array = inside[0]
            return best
    return None


def candidates(balls: Intersection, point: Array) -> Array:
    """Every corner and every local maximum of the distance is among these points."""
    cells = np.sort(_cells(balls), axis=1)
    found = []
    for size in range(1, min(balls.dimension, cells.shape[1]) + 1):
        faces = np.vstack([cells[:, part] for part in combinations(range(cells.shape[1]), size)])
        faces = np.unique(faces[faces[:, -1] < len(balls.radii)], axis=0)
        found.append(_poles(balls, faces, point))
    return np.vstack(found)


def nearly_inside(balls: Intersection, points: Array) -> Array:
    """Lenient, because an upper bound must not lose the true corner to rounding."""
    limits = balls.radii + 16 * balls.noise
    order = np.random.default_rng(0).permutation(len(limits))
    for which in np.array_split(order, -(-len(order) // _BALLS_AT_ONCE)):
        distances = lengths(points[:, None] - balls.centers[which])
        points = points[np.all(distances <= limits[which], axis=1)]
    return points


def _cells(balls: Intersection) -> Indices:
    """Simplices of the lifted centres' hull. Index m is an apex that makes the hull solid."""
    from scipy.spatial import ConvexHull, QhullError

    m = len(balls.radii)
    if m <= balls.dimension + 1:
        return np.arange(m)[None]
    middle = balls.centers.mean(axis=0)
    offsets = balls.centers - middle
    axes, spreads, _ = np.linalg.svd(offsets - offsets.mean(axis=0), full_matrices=False)
    places = axes[:, spreads > 64 * EPS * spreads[0]]
    if not places.size:
        return np.array([[balls.radii.argmin()]])
    heights = -balls.depths(middle)
    heights = (heights - heights.min()) / (np.ptp(heights) or 1.0)
    lifted = np.column_stack([places / np.abs(places).max(axis=0), heights])
    lifted = np.vstack([lifted, np.append(lifted[:, :-1].mean(axis=0), -1)])
    try:
        return np.asarray(ConvexHull(lifted).simplices)
    except QhullError:
        return np.asarray(ConvexHull(lifted, qhull_options="QJ").simplices)


def _poles(balls: Intersection, faces: Indices, point: Array) -> Array:
    """For each set of spheres, the two points in common that are farthest and nearest."""
    # Measured from the smallest ball, the common sphere's radius loses the fewest digits.
    faces = np.take_along_axis(faces, np.argsort(balls.radii[faces], axis=1), axis=1)
    base, radius = balls.centers[faces[:, 0]], balls.radii[faces[:, :1]]
    edges, others = balls.centers[faces[:, 1:]] - base[:, None], balls.radii[faces[:, 1:]]
    sides = ((edges**2).sum(axis=2) + (radius - others) * (radius + others)) / 2
    left, spreads, right = np.linalg.svd(edges)
    rank = edges.shape[1]
    along = np.einsum("fij,fi->fj", left, sides) / np.where(spreads > 0, spreads, np.inf)
    shift = np.einsum("fj,fjn->fn", along, right[:, :rank])
    height = lengths(shift)[:, None]
    common_radius = np.sqrt(np.maximum(radius - height, 0) * (radius + height))
    away = np.einsum("fjn,fn->fj", right[:, rank:], base + shift - point)
    # If the point lies on the axis, the whole common sphere is equally far.
    away[lengths(away) == 0, 0] = 1
    pole = common_radius * np.einsum("fj,fjn->fn", away / lengths(away)[:, None], right[:, rank:])
    return np.vstack([base + (shift + pole), base + (shift - pole)])
