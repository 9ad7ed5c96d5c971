"""The part of a shadow that stays still: the data, thinned for display, and the answer."""

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows, as_rows
from relscale.views.debug.projection import Projection
from relscale.views.debug.subject import Subject
from relscale.views.debug.thinning import extremes
from relscale.views.stage.shapes import Arrows, Oval, Plane, Points, Shape

_SAMPLE_ROWS = 1200
_SAMPLE_ENTRIES = 2**20
_HEADINGS = 48
_BALLS_SHOWN = 12
_SIDES_SHOWN = 60


def scenery(
    subject: Subject, project: Projection, also: ArrayLike = ()
) -> tuple[list[Shape], list[Array]]:
    """The shapes, and the points that the view must reach. No row in `also` is left out."""
    data = subject.scenery
    marks = _cloud(subject, data.cloud, project, also) if data.cloud else []
    named = ((name, points) for name, points in subject.marks.items() if len(points))
    marks += [Points(project(points), 5, role="data", name=name) for name, points in named]
    if subject.holds_iterates and subject.solution is not None:
        answer = project(subject.solution)
        marks.append(Points(answer, 13, symbol="diamond-open", role="optimum", name="answer"))
    if data.point is not None:
        marks.append(Points(project(data.point), 11, symbol="x", role="direction", name="point"))
    reach = [np.asarray(mark.points) for mark in marks]
    return [*_balls(subject, project), *_sides(subject, project), *marks], reach


def direction_arrow(subject: Subject, project: Projection, extent: Array) -> list[Shape]:
    """Only its heading means anything, so it is drawn to suit the view."""
    if subject.direction is None or subject.scenery.radii is not None:
        return []
    heading = project.axes @ subject.direction
    start, half = extent.mean(axis=0), (extent[1] - extent[0]) / 2
    excess = np.max(np.abs(heading) / half)
    end = start + heading / (excess or 1.0) * 0.8
    return [Arrows([start], [end], role="direction", name="direction")] if excess else []


def sample_rows(rows: Rows) -> Indices:
    m, n = rows.shape
    size = min(m, _SAMPLE_ROWS, max(50, _SAMPLE_ENTRIES // n))
    return np.sort(np.random.default_rng(0).choice(m, size, replace=False))


def _cloud(subject: Subject, cloud: Rows, project: Projection, also: ArrayLike) -> list[Points]:
    """A random sample, the shadow's outermost points, and always the support."""
    shadows = cloud.dot(project.axes.T) - project.axes @ project.origin
    widths, support = np.ptp(shadows, axis=0), subject.support
    headings = np.random.default_rng(0).normal(size=(_HEADINGS, len(widths)))
    outermost = [(shadows @ h).argmax() for h in headings / np.where(widths > 0, widths, 1.0)]
    parts = [sample_rows(cloud), outermost, support, also, *(extremes(s, 2) for s in shadows.T)]
    shown = np.unique(np.concatenate(parts)).astype(np.intp)
    shown = shown[shown < len(shadows)]
    others = shadows[rest := np.setdiff1d(shown, support)]
    name = "data" if len(shown) == len(shadows) else f"{len(shown):,} of {len(shadows):,} rows"
    if subject.scenery.is_symmetric:
        others, name = np.vstack([others, -shadows[shown]]), f"{name}, and negatives"
        rest = np.append(rest, shown)
    size = 7 if len(shown) <= 100 else 2.5 if len(widths) == 3 else 4
    marks = [
        Points(others, size, rows=rest, role="guide", name=name),
        Points(
            shadows[support],
            max(size, 4),
            rows=support,
            role="data",
            name=f"support ({len(support):,})",
        ),
    ]
    return [mark for mark in marks if np.size(mark.points)]


def _sides(subject: Subject, project: Projection) -> list[Shape]:
    """A half-space's shadow is the whole plane, unless the problem lies in the plane itself."""
    if subject.scenery.sides is None or project.axes.shape != (2, 2):
        return []
    matrix, sides = subject.scenery.sides
    normals = as_rows(matrix).take(slice(_SIDES_SHOWN))
    offsets = sides[:_SIDES_SHOWN] - normals @ project.origin
    lines = zip(normals @ np.linalg.pinv(project.axes), offsets, strict=True)
    return [Plane(a, b, role="body", name="constraint", width=1) for a, b in lines if a.any()]


def _balls(subject: Subject, project: Projection) -> list[Shape]:
    centers, radii = subject.scenery.cloud, subject.scenery.radii
    if centers is None or radii is None:
        return []
    rows = list(dict.fromkeys([*subject.support, *range(len(radii))]))[:_BALLS_SHOWN]
    unit = np.diag(np.linalg.norm(project.axes, axis=1))
    ovals = (Ellipsoid(project(centers.row(row))[0], radii[row] * unit) for row in rows)
    return [Oval(oval, role="body", name="ball", width=1, opacity=0.6) for oval in ovals]
