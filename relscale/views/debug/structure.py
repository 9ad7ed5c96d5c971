"""A truss as it is: its bars, as thick as their cross-sections."""

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.linear_system import Mask
from relscale.geometry.rows import largest
from relscale.kinds.panes import Framework
from relscale.views.debug.sheet import NO_ITERATE, Film, Sheet
from relscale.views.stage.drawing import Framing, View, extent_of
from relscale.views.stage.shapes import Arrows, Points, Role, Segments, Shape

_MOST_BARS, _MOST_MARKS, _MOST_NODES = 1500, 40_000, 3000
# As shares of the truss's size.
_THICKEST, _LOAD = 0.02, 0.15


def structure_sheets(film: Film, pane: Framework) -> list[Sheet]:
    nodes, axis = pane.nodes, film.subject.views.items
    size, dim = float(np.ptp(nodes, axis=0).max()), nodes.shape[1]
    lengths = np.linalg.norm(np.subtract(*nodes[pane.bars.T]), axis=1)
    volumes = [film.subject.measured(lambda at: at.weights, each) for each in film.glimpses]
    count = min(_MOST_BARS, _MOST_MARKS // len(volumes))
    frames, notes, drawn = list[list[Shape]](), list[str](), []
    for glimpse, weights in zip(film.glimpses, volumes, strict=True):
        frames.append(shapes := [])
        if weights is None or not (areas := np.abs(weights) / lengths).max() > 0:
            notes.append(NO_ITERATE)
            continue
        visible = int(np.count_nonzero(areas > 1e-3 * areas.max()))
        rows = np.union1d(largest(areas, min(count, visible)), film.wanted(axis))
        drawn.append(rows := rows[rows < len(areas)])
        thinned = f"The {count:,} thickest of {visible:,} bars"
        notes.append(thinned if visible > count else "A bar is as wide as its cross-section")
        # Many bars of one thickness would fill the picture.
        widths = size * _THICKEST * min(1, 0.004 / _THICKEST + 20 / visible) * areas / areas.max()
        for role, name, is_so in _sorts(glimpse.glance.point, len(areas)):
            own = rows[is_so[rows]]
            starts, ends = nodes[pane.bars[own].T]
            shapes.append(Segments(starts, ends, widths[own], own, role=role, name=name))
    cases, loaded = np.nonzero(pane.loads.any(axis=2))
    forces = pane.loads[cases, loaded]
    tips = nodes[loaded] + forces * _LOAD * size / np.linalg.norm(forces, axis=1).max(
        initial=1e-300
    )
    still = [
        Points(nodes[:: 1 + len(nodes) // _MOST_NODES], 3, role="guide", name="node"),
        Points(nodes[pane.held], 9, symbol="square", role="data", name="support"),
        Arrows(nodes[loaded], tips, role="direction", name="load"),
    ]
    if pane.motion is not None:
        moves = 0.5 * _LOAD * size * pane.motion / np.linalg.norm(pane.motion, axis=1).max()
        moving = np.flatnonzero(np.linalg.norm(moves, axis=1) > 0.01 * size)[:_MOST_NODES]
        ends = nodes[moving] + moves[moving]
        still.append(Arrows(nodes[moving], ends, role="rejected", name="free motion", width=1))
        tips = np.vstack([tips, ends])
        notes = ["The loads drive this motion, and no bar resists it"] * len(notes)
    extent, names = extent_of(nodes, tips, dim=dim, margin=0.05), list("xyz"[:dim])
    framings = [Framing(extent, note, names) for note in notes]
    view = View(extent, "The truss", False, True, True, names, framings, film.roster(axis, drawn))
    return [Sheet(view, frames, still)]


def _sorts(forces: Array | None, count: int) -> list[tuple[Role, str, Mask]]:
    if forces is None:
        return [("iterate", "bar", np.ones(count, bool))]
    pulls = forces > 0
    return [("tension", "tension", pulls), ("compression", "compression", ~pulls)]
