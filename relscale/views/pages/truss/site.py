"""From a drawing to a truss: nodes in the region, and supports and loads on the nodes."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from relscale.applications.truss.problem import Truss
from relscale.applications.truss.region import Region
from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.geometry.grids import grid_points
from relscale.views.stage.scene import Scene

# Beyond this, an edit no longer repaints promptly.
MOST_COORDINATES = 750
_HOLE_SIDES = 12
# In grid cells: how near to another node a new one of each sort may be.
_GRID_ROOM, _RIM_ROOM, _HANDLE_ROOM = 0.3, 0.5, 0.2


def truss_of(scene: Scene) -> Truss:
    pins, rollers, arrows = scene.rows("pins"), scene.rows("rollers"), loads_of(scene)
    nodes = nodes_of(scene)
    if not len(pins) + len(rollers):
        raise InputError("Choose the pin tool, and click where the truss is held.")
    if not len(arrows[0]):
        raise InputError("Choose the load tool, and click where a force acts.")
    supports, loads = np.zeros(nodes.shape, dtype=bool), np.zeros(nodes.shape)
    supports[nearest(nodes, pins)] = True
    supports[nearest(nodes, rollers), -1 if scene["roll"] == "floor" else 0] = True
    np.add.at(loads, nearest(nodes, arrows[0]), arrows[1])
    outline, *holes = rings_of(scene) if scene.dim == 2 else [None]
    return Truss(
        nodes,
        supports,
        loads,
        volume=scene["volume"],
        modulus=scene["modulus"],
        outline=outline,
        holes=tuple(holes),  # type: ignore[arg-type]
    )


def scene_of(truss: object) -> Scene | None:
    """A backdrop for a script's truss, whose own nodes and bars are drawn on it."""
    if not isinstance(truss, Truss) or truss.holes or truss.nodes.size > MOST_COORDINATES:
        return None
    nodes, dim = truss.nodes, truss.nodes.shape[1]
    box = grid_points(*np.array([nodes.min(axis=0), nodes.max(axis=0)]).T)
    outline = box[[0, 1, 3, 2]] if truss.outline is None else truss.outline
    is_pinned, is_loaded = truss.supports.all(axis=1), truss.loads.any(axis=1)
    arrows = truss.loads * (0.15 * np.ptp(nodes, axis=0).max() / np.abs(truss.loads).max())
    return Scene("truss", dim).with_layers(
        **({"outline": outline} if dim == 2 else {"corners": box}),
        pins=nodes[is_pinned],
        rollers=nodes[truss.supports.any(axis=1) & ~is_pinned],
        loads=np.hstack([nodes, arrows])[is_loaded],
    )


def corners_of(scene: Scene) -> Array:
    return scene.rows("outline" if scene.dim == 2 else "corners")


def loads_of(scene: Scene) -> tuple[Array, Array]:
    """Their places and their forces."""
    rows = scene.rows("loads", scene.dim)
    return rows[:, : scene.dim], rows[:, scene.dim :]


def handles_of(scene: Scene) -> Array:
    """The places that each attach to a node."""
    return np.vstack([loads_of(scene)[0], scene.rows("pins"), scene.rows("rollers")])


def rings_of(scene: Scene) -> list[Array]:
    """In 2-D: the outline, then a regular polygon for each round hole."""
    angles = np.arange(_HOLE_SIDES) * 2 * np.pi / _HOLE_SIDES
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    holes = [hole[:2] + hole[2] * circle for hole in scene.rows("holes", 1) if hole[2] > 0]
    return [corners_of(scene), *holes]


def nearest(nodes: Array, places: Array) -> Indices:
    return np.asarray(np.linalg.norm(places[:, None] - nodes, axis=2).argmin(axis=1))


def nodes_of(scene: Scene) -> Array:
    """The corners, then the grid, the boundary and the handles wherever there is room."""
    corners = corners_of(scene)
    if len(corners) <= scene.dim or not np.ptp(corners, axis=0).any():
        raise InputError(f"Choose the corner tool, and click {scene.dim + 1} or more corners.")
    low, high = corners.min(axis=0), corners.max(axis=0)
    cell = float((high - low).max()) / (scene["grid"] - 1)
    counts = np.maximum(np.round((high - low) / cell), 1).astype(int) + 1
    grid = grid_points(*map(np.linspace, low, high, counts))
    rim = _rim(rings_of(scene), cell) if scene.dim == 2 else corners[:0]
    sorts = (corners, 1e-3), (grid, _GRID_ROOM), (rim, _RIM_ROOM), (handles_of(scene), _HANDLE_ROOM)
    nodes = corners[:0]
    for places, room in sorts:
        for place in _within(scene, places):
            if np.square(nodes - place).sum(axis=1).min(initial=np.inf) > (room * cell) ** 2:
                nodes = np.vstack([nodes, place])
            if nodes.size > MOST_COORDINATES:
                most = MOST_COORDINATES // scene.dim
                raise InputError(f"This page takes up to {most} nodes. Choose a coarser grid.")
    if len(nodes) < 2:
        raise InputError("The holes leave no room for a truss. Shrink or move one.")
    return np.asarray(nodes[np.lexsort(nodes.T[::-1])])


def _rim(rings: list[Array], cell: float) -> Array:
    """The corners of the holes, then points about a cell apart along the outline."""
    outline, *holes = rings
    sides = zip(outline, np.roll(outline, -1, axis=0), strict=True)
    steps = (np.linspace(a, b, round(float(np.linalg.norm(b - a)) / cell) + 1) for a, b in sides)
    return np.vstack([*holes, *steps])


def _within(scene: Scene, places: Array) -> Array:
    if scene.dim == 2:
        outline, *holes = rings_of(scene)
        return places[Region(outline, holes).holds(places)]
    corners = corners_of(scene)
    try:
        facets = ConvexHull(corners).equations
    except QhullError as error:
        raise InputError("The corners lie in one plane. Shift-drag one to raise it.") from error
    heights = (places @ facets[:, :3].T + facets[:, 3]).max(axis=1)
    return np.asarray(places[heights <= 1e-9 * np.ptp(corners, axis=0).max()])
