"""A fit's line or plane among its data, and any iterate's entries over the run."""

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import largest
from relscale.kinds.panes import Paths, Surface
from relscale.views.debug.scatter import MOST_ROWS
from relscale.views.debug.sheet import NO_ITERATE, Film, Sheet, following
from relscale.views.debug.thinning import extremes, sample
from relscale.views.stage.convergence import SERIES_ROLES
from relscale.views.stage.drawing import Framing, View, extent_of
from relscale.views.stage.shapes import Path, Plane, Points, Shape

_MOST_PATHS = 40


def surface_sheets(film: Film, pane: Surface) -> list[Sheet]:
    subject, cloud = film.subject, film.subject.scenery.cloud
    if cloud is None:
        return []
    (m, dim), axis = cloud.shape, subject.views.items
    data, marked = cloud.take(slice(None)), subject.support[:MOST_ROWS]
    parts = [sample(m, MOST_ROWS // 2), film.wanted(axis), *map(extremes, data.T)]
    others = np.setdiff1d(np.concatenate(parts), marked)
    others = others[others < m]
    size = 8 if m <= 100 else 5 if dim == 2 else 3
    still = [
        Points(data[others], size, rows=others, role="body", opacity=0.55),
        Points(data[marked], max(size, 5) + 2, rows=marked, role="inner"),
    ]
    frames: list[list[Shape]] = []
    for glimpse in film.glimpses:
        frames.append(shapes := [])
        if (found := subject.measured(pane.fit, glimpse)) is None:
            continue
        height, normal = found[0], np.append(-found[1], 1.0)
        shapes.append(Plane(normal, height, role="optimum", fill=0.25 * (dim == 3)))
        if pane.has_band:
            worst = np.abs(data @ normal - height).max()
            shapes += [
                Plane(normal, height + by, role="outer", width=1.5) for by in (-worst, worst)
            ]
    extent = extent_of(*(mark.points for mark in still), dim=dim, margin=0.06)
    names = [subject.name(column) for column in range(dim)]
    hint = "The data, as it is" if dim == 2 else "Drag to turn it"
    framings = [Framing(extent, hint if frame else NO_ITERATE, names) for frame in frames]
    title, roster = (
        f"The fitted {'line' if dim == 2 else 'plane'}",
        film.roster(axis, [others, marked]),
    )
    return [Sheet(View(extent, title, False, False, True, names, framings, roster), frames, still)]


def path_sheets(film: Film, pane: Paths) -> list[Sheet]:
    points = [film.subject.measured(lambda at: at.point, glimpse) for glimpse in film.glimpses]
    last = next((x for x in points[::-1] if x is not None), None)
    if last is None:
        return []
    scales = np.ones(len(last)) if pane.scales is None else pane.scales
    sizes = np.where(scales > 0, np.abs(last * scales), -1)
    rows = np.union1d(largest(sizes, _MOST_PATHS), film.wanted(pane.entries))
    rows = rows[rows < len(sizes)]
    rows = rows[sizes[rows] >= 0]
    rows = rows[np.argsort(-sizes[rows], kind="stable")]
    table = np.array([np.full(len(rows), np.nan) if x is None else x[rows] for x in points])
    ks, heights = np.array([glimpse.step.k for glimpse in film.glimpses]), table * scales[rows]
    roster = film.roster(
        pane.entries, [rows], traces={pane.name: dict(zip(rows, table.T, strict=True))}
    )
    is_drawn = np.array([x is not None for x in points])
    still: list[Shape] = []
    for rank, (row, path) in reversed(list(enumerate(zip(rows, heights.T, strict=True)))):
        places = np.column_stack([ks, path])[is_drawn]
        if rank < len(SERIES_ROLES) - 1:
            still.append(Path(places, role=SERIES_ROLES[rank], name=roster.names[row]))
        else:
            still.append(Path(places, role="guide", width=1))
    frames: list[list[Shape]] = [
        [Points(np.column_stack([np.full(len(rows), k), now]), 6, rows=rows, role="data")]
        for k, now in zip(ks, heights, strict=True)
    ]
    reaches: list[Array | None] = [
        np.array([[ks[0], min(now.min(), end.min(), 0)], [ks[-1], max(now.max(), end.max(), 0)]])
        if is_so
        else None
        for now, is_so, end in zip(
            heights, is_drawn, [heights[is_drawn][-1]] * len(ks), strict=True
        )
    ]
    left_out = np.count_nonzero(scales) - len(rows)
    hint = f"The {len(rows)} that end largest" if left_out else "Point at a dot to name its path"
    names = [("step", pane.scaled_name or pane.name)] * len(ks)
    notes = [hint if is_so else NO_ITERATE for is_so in is_drawn]
    return [Sheet(following(pane.title, reaches, notes, names, roster), frames, still)]
