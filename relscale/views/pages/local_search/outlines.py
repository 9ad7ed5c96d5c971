"""Drawing a convex set from its membership test, by rays from a point inside."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.shapes import Mesh, Shape

Membership = Callable[[Array], np.ndarray]
"""True or False for each row."""
_HALVINGS, _CLOSE_HALVINGS = 14, 24


def border_points(
    inside: Membership,
    center: Array,
    box: Array,
    corners: Array | None = None,
    rays: int = 240,
    sights: Sequence[Array] = (),
) -> Array:
    """Extra rays go towards `corners` and the lines between them, where the border bends most,
    and through `sights`, the windows that a camera shows in close-up."""
    dim, size = len(center), float(np.ptp(box, axis=0).max())
    directions = _spread_directions(dim, rays)
    for window in sights:
        around = _spread_directions(dim, 24) * np.ptp(window, axis=0)
        directions = np.vstack([directions, window.mean(axis=0) + around - center])
    if corners is not None and 0 < len(corners) <= 16:
        shares = np.linspace(0, 1, 7 if dim == 3 else 2)[:, None]
        aims = np.vstack([corners, *(a + shares * (b - a) for a, b in combinations(corners, 2))])
        directions = np.vstack([directions, np.unique(aims, axis=0) - center])
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    directions = directions[lengths[:, 0] > 0] / lengths[lengths[:, 0] > 0]
    # In 2-D an unbounded set runs far off the view. In 3-D it ends at the view's box.
    far: Array = np.full(len(directions), 30 * size)
    if dim == 3:
        room = np.abs(np.where(directions > 0, box[1], box[0]) - center)
        far = (room / np.maximum(np.abs(directions), 1e-12)).min(axis=1)
    low, high = far * 1e-5, far
    for _ in range(_CLOSE_HALVINGS if len(sights) else _HALVINGS):
        middle = np.sqrt(low * high)
        is_inside = inside(center + middle[:, None] * directions)
        low[is_inside], high[~is_inside] = middle[is_inside], middle[~is_inside]
    return np.asarray(center + low[:, None] * directions)


def outline(points: Array, **style: Any) -> Shape:
    """A curved surface has no true edges, so in 3-D only its silhouette is drawn."""
    shape = hull_shape(points, **style)
    return replace(shape, edges=None) if isinstance(shape, Mesh) else shape


def _spread_directions(dim: int, count: int) -> Array:
    index: Array = np.arange(count) + 0.5
    if dim == 2:
        angles = 2 * np.pi * index / count
        return np.column_stack([np.cos(angles), np.sin(angles)])
    heights, turns = 1 - 2 * index / count, np.pi * (3 - 5**0.5) * index
    rings = np.sqrt(1 - heights**2)
    return np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])
