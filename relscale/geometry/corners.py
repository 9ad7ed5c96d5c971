"""Between the corners and the facets of a polytope in a few dimensions, flat ones included."""

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import CertificateError
from relscale.geometry.interior import Halfspaces


def facets_of(points: Array) -> tuple[Array, Array]:
    """A and b, with unit rows, of the points' hull. An equality is two opposite rows."""
    from scipy.spatial import ConvexHull

    center, n = points.mean(axis=0), points.shape[1]
    _, spreads, axes = np.linalg.svd(points - center)
    rank = int(np.count_nonzero(spreads > 1e-9 * spreads[0] + 1e-14 * np.abs(center).max()))
    normals = np.vstack([axes[:rank], -axes[:rank]])
    if rank > 1:
        equations = ConvexHull((points - center) @ axes[:rank].T).equations[:, :-1]
        # Qhull cuts a facet into triangles, each with the same normal.
        _, first = np.unique(equations.round(9), axis=0, return_index=True)
        normals = equations[np.sort(first)] @ axes[:rank]
    across = np.vstack([axes[rank:], -axes[rank:]]).reshape(-1, n)
    normals, across = (np.where(np.abs(rows) < 1e-13, 0.0, rows) for rows in (normals, across))
    offsets = np.append((points @ normals.T).max(axis=0), across @ center)
    return np.vstack([normals, across]), offsets


def corners_of(normals: Array, offsets: Array, box: Array) -> Array:
    """Of the part of {A x <= b} between the two corners of `box`. It may have none."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    unit = np.eye(normals.shape[1])
    normals, offsets = np.vstack([normals, -unit, unit]), np.hstack([offsets, -box[0], box[1]])
    spaces = Halfspaces(normals, offsets)
    try:
        if (center := spaces.interior.point) is None:
            return unit[:0]
        hull = spaces.hull(center, spaces.interior.multipliers)
        directions = spaces.units[:, None] * (unit if hull.basis is None else hull.basis)
        slacks = (offsets - normals @ center)[hull.is_facet]
        polar = normals[hull.is_facet] @ directions / slacks[:, None]
        if directions.shape[1] == 0:
            return center[None]
        if directions.shape[1] == 1:
            return np.asarray(center + directions.T / [[polar.min()], [polar.max()]])
        walls = np.column_stack([polar, -np.ones(len(polar))])
        found = HalfspaceIntersection(walls, np.zeros(directions.shape[1])).intersections
    except (ArithmeticError, CertificateError, QhullError):
        return unit[:0]
    return np.asarray(center + found @ directions.T)
