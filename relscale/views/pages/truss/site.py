"""From a drawing to a truss: nodes in the region, and supports and loads on the nodes."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from relscale.applications.truss.lightest import LightestTruss
from relscale.applications.truss.problem import Truss
from relscale.applications.truss.region import Region
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.geometry.grids import grid_points
from relscale.views.pages.truss.layers import CASES, CUT_OUTS, MOST_CORNERS
from relscale.views.stage.scene import Scene

GOALS: dict[str, tuple[type[Structure], tuple[str, ...]]] = {
    "stiffest": (Truss, ("volume", "modulus")),
    "lightest": (LightestTruss, ("tension", "compression")),
}
# Beyond these, an edit no longer repaints promptly.
MOST_COORDINATES, MOST_OVER_CASES = 1400, 1000
# The lightest truss has no member adding: each of its steps works on every bar.
_MOST_IF_LIGHTEST = 750
_HOLE_SIDES = 12
# In grid cells: how near to another node a new one of each sort may be.
_GRID_ROOM, _RIM_ROOM, _HANDLE_ROOM = 0.3, 0.5, 0.2


def truss_of(scene: Scene) -> Structure:
    pins, rollers = scene.rows("pins"), scene.rows("rollers")
    places, pushes = arrows_of(scene, "inclined_rollers")
    nodes, cases = nodes_of(scene), cases_of(scene)
    if not len(pins) + len(rollers) + len(places):
        raise InputError("Choose the pin tool, and click where the truss is held.")
    if not cases:
        raise InputError("Choose the load tool, and click where a force acts.")
    if scene["goal"] == "lightest" and nodes.size > _MOST_IF_LIGHTEST:
        raise InputError(
            f"For the lightest truss, this page takes up to {_MOST_IF_LIGHTEST // scene.dim} "
            "nodes. Choose a coarser grid."
        )
    if len(cases) > 1 and nodes.size * len(cases) > MOST_OVER_CASES:
        most = MOST_OVER_CASES // len(cases) // scene.dim
        raise InputError(
            f"With {len(cases)} load cases, this page takes up to {most} nodes. "
            "Choose a coarser grid."
        )
    supports, loads = np.zeros(nodes.shape, dtype=bool), np.zeros((len(cases), *nodes.shape))
    supports[nearest(nodes, pins)] = True
    supports[nearest(nodes, rollers), -1 if scene["roll"] == "floor" else 0] = True
    for table, (bases, forces) in zip(loads, cases, strict=True):
        np.add.at(table, nearest(nodes, bases), forces)
    inclined = dict(zip(nearest(nodes, places), pushes, strict=True))
    if len(inclined) < len(places) or supports[list(inclined)].any():
        raise InputError("An inclined roller shares its node with another support. Move one.")
    if not pushes.any(axis=1).all():
        raise InputError("Drag the tip of the inclined roller's arrow away from its base.")
    outline, *holes = rings_of(scene) if scene.dim == 2 else [None]
    pose, settings = GOALS[scene["goal"]]
    return pose(
        nodes,
        supports,
        loads if len(cases) > 1 else loads[0],
        outline=outline,
        holes=tuple(holes),  # type: ignore[arg-type]
        rollers=inclined,  # type: ignore[arg-type]
        **{name: scene[name] for name in settings},
    )


def scene_of(truss: object) -> Scene | None:
    """A backdrop for a script's truss, whose own nodes and bars are drawn on it."""
    if not isinstance(truss, Structure) or truss.nodes.size > MOST_COORDINATES:
        return None
    nodes, dim = truss.nodes, truss.nodes.shape[1]
    if len(truss.cases) > len(CASES) or len(truss.holes) > len(CUT_OUTS) * (dim == 2):
        return None
    if any(len(hole) > MOST_CORNERS for hole in truss.holes):
        return None
    box = grid_points(*np.array([nodes.min(axis=0), nodes.max(axis=0)]).T)
    outline = box[[0, 1, 3, 2]] if truss.outline is None else truss.outline
    is_pinned, reach = truss.supports.all(axis=1), 0.15 * np.ptp(nodes, axis=0).max()
    vectors = dict(zip(CASES, truss.cases / np.abs(truss.cases).max(), strict=False))
    if truss.rollers is not None:
        sizes = np.abs(truss.rollers).max(axis=1, keepdims=True)
        vectors["inclined_rollers"] = truss.rollers / np.where(sizes, 2 * sizes, 1.0)
    goal = "lightest" if isinstance(truss, LightestTruss) else "stiffest"
    return Scene("truss", dim, settings={"goal": goal}).with_layers(
        **({"outline": outline} if dim == 2 else {"corners": box}),
        **dict(zip(CUT_OUTS, truss.holes, strict=False)),
        pins=nodes[is_pinned],
        rollers=nodes[truss.supports.any(axis=1) & ~is_pinned],
        **{name: np.hstack([nodes, reach * v])[v.any(axis=1)] for name, v in vectors.items()},
    )


def corners_of(scene: Scene) -> Array:
    return scene.rows("outline" if scene.dim == 2 else "corners")


def arrows_of(scene: Scene, *layers: str) -> tuple[Array, Array]:
    """Their places and their vectors."""
    rows = np.vstack([scene.rows(layer, scene.dim) for layer in layers])
    return rows[:, : scene.dim], rows[:, scene.dim :]


def loads_of(scene: Scene) -> tuple[Array, Array]:
    """Of all the cases."""
    return arrows_of(scene, *CASES)


def cases_of(scene: Scene) -> list[tuple[Array, Array]]:
    """The load cases, up to the last that has a load."""
    count = max((k for k, name in enumerate(CASES, start=1) if scene.layers[name]), default=0)
    return [arrows_of(scene, name) for name in CASES[:count]]


def handles_of(scene: Scene) -> Array:
    """The places that each attach to a node."""
    places = arrows_of(scene, *CASES, "inclined_rollers")[0]
    return np.vstack([places, scene.rows("pins"), scene.rows("rollers")])


def rings_of(scene: Scene) -> list[Array]:
    """In 2-D: the outline, a regular polygon for each round hole, and the cut-outs."""
    angles = np.arange(_HOLE_SIDES) * 2 * np.pi / _HOLE_SIDES
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    holes = [hole[:2] + hole[2] * circle for hole in scene.rows("holes", 1) if hole[2] > 0]
    return [corners_of(scene), *holes, *_cut_outs(scene)]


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
    cut_outs = _cut_outs(scene)
    rim = _rim(rings_of(scene)[1:], [corners, *cut_outs], cell) if scene.dim == 2 else corners[:0]
    exact = np.vstack([corners, *cut_outs])
    sorts = (exact, 1e-3), (grid, _GRID_ROOM), (rim, _RIM_ROOM), (handles_of(scene), _HANDLE_ROOM)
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


def _cut_outs(scene: Scene) -> list[Array]:
    return [ring for ring in map(scene.rows, CUT_OUTS) if len(ring) >= 3 and scene.dim == 2]


def _rim(holes: list[Array], lined: list[Array], cell: float) -> Array:
    """The corners of the holes, then points about a cell apart along the `lined` rings."""
    sides = [side for ring in lined for side in zip(ring, np.roll(ring, -1, axis=0), strict=True)]
    steps = (np.linspace(a, b, _count(b - a, cell)) for a, b in sides)
    return np.vstack([*holes, *steps])


def _count(side: Array, cell: float) -> int:
    """A cut-out may reach far outside the region."""
    return min(round(float(np.linalg.norm(side)) / cell) + 1, MOST_COORDINATES)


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
