"""Convex hulls and their polars, for drawing in 2-D or 3-D, however flat they are."""

from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from relscale.core.arrays import Array
from relscale.views.stage.shapes import Mesh, Path, Polygon, Shape

# A flat body has an unbounded polar. Drawing it this many times too large looks the same.
_FAR = 1e3


def hull_shape(points: Array, **style: Any) -> Shape:
    """`style` takes the keywords of any `Shape`. The default is a lightly filled body."""
    style = {"role": "body", "fill": 0.12, "width": 1.5, **style}
    if len(points) < 2:
        return Path(points, **style)
    offsets = points - points.mean(axis=0)
    coordinates, spreads, _ = np.linalg.svd(offsets, full_matrices=False)
    for rank in range(int(np.count_nonzero(spreads > 1e-9 * spreads[0])), 1, -1):
        try:
            hull = ConvexHull(coordinates[:, :rank])
        except QhullError:
            continue
        if rank == 2:
            return Polygon([points[hull.vertices]], **style)
        return Mesh(points, hull.simplices, _creases(hull), **style)
    return Path(points[[coordinates[:, 0].argmin(), coordinates[:, 0].argmax()]], **style)


def polar_corners(points: Array) -> tuple[Array, float]:
    """The vertices of {z : |<a_i, z>| <= 1}, and the size of its bounded part."""
    size = float(np.abs(points).max(initial=0.0)) or 1.0
    thickened = np.vstack([points, np.eye(points.shape[1]) * size / _FAR])
    try:
        facets = ConvexHull(np.vstack([thickened, -thickened])).equations
    except QhullError:
        return points[:0], 1 / size
    corners = facets[:, :-1] / -facets[:, -1:]
    reach = float(np.abs(corners).max())
    return corners, reach if reach < 30 / size else 4 / size


def _creases(hull: ConvexHull) -> list[list[int]]:
    """The true edges: not the diagonals that cut a flat face into triangles."""
    normals = hull.equations[:, :3]
    return [
        np.delete(hull.simplices[face], corner).tolist()
        for face, neighbours in enumerate(hull.neighbors)
        for corner, other in enumerate(neighbours)
        if face < other and normals[face] @ normals[other] < 1 - 1e-9
    ]
