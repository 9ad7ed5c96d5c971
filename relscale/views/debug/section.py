"""A symmetric body and its polar, cut by a plane through the direction and the iterate."""

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.outlines import OPEN
from relscale.geometry.rows import largest
from relscale.geometry.sections import Body, Section, polar_section
from relscale.geometry.slices import ellipsoid_slice, plane_of
from relscale.kinds.panes import BodySection
from relscale.kinds.sights.distances import weighted_spread
from relscale.views.debug.sheet import NO_ITERATE, Film, Sheet, following
from relscale.views.debug.subject import Glimpse
from relscale.views.debug.thinning import sample, spread_out
from relscale.views.stage.shapes import Oval, Plane, Points, Polygon, Segments, Shape

# Less than a pixel.
TOLERANCE = 2e-3
_MOST_DIMENSIONS, _MOST_SUMMED, _FIRST_ROWS = 400, 5000, 500
# For all the sections of one drawing: a second or two, and more for tall data.
_WORK, _WORK_FOR_AN_ENTRY = 2.5e8, 40
_NAMES = ("along the direction d", "across, towards the iterate")


def section_work(pane: BodySection) -> float:
    m, n = pane.rows.shape
    return m * (2 * n + 100) + 3 * n**3 + 1e6


def section_sheets(film: Film, pane: BodySection) -> list[Sheet]:
    normals = [film.subject.measured(pane.normal, glimpse) for glimpse in film.glimpses]
    normals = [None if x is None else _on_border(pane, x) for x in normals]
    if pane.rows.shape[1] < 2 or not pane.direction.any() or all(x is None for x in normals):
        return []
    body = _body_sheets(film, pane, normals) if pane.has_body else []
    return [*body, _polar_sheet(film, pane, normals)]


def _spread(film: Film, pane: BodySection, glimpse: Glimpse) -> Ellipsoid | None:
    if glimpse.glance.whole() or pane.norm != "max":
        return glimpse.glance.whole()
    return film.subject.measured(
        lambda at: weighted_spread(pane.rows, at, is_centered=False), glimpse
    )


def _axes(pane: BodySection, normal: Array, body: Body | None = None) -> Array:
    n = len(normal)
    across = [normal, *pane.rows.take(slice(3)), *np.eye(2, n)]
    if n == 2:
        across = [pane.direction[::-1] * [-1, 1]]
    within = map(body.within_span, across) if body else across
    return plane_of(enumerate([pane.direction, *within]))[0]


def _on_border(pane: BodySection, x: Array) -> Array | None:
    """The multiple of x on the polar's border, on the side of the direction."""
    products = np.abs(pane.rows.dot(x))
    size = (products.max() if pane.norm == "max" else products.sum()) * np.sign(x @ pane.direction)
    return x / size if size else None


def _planes(
    film: Film, pane: BodySection, normals: list[Array | None]
) -> dict[int, tuple[Array, Section]]:
    """A section takes dozens of linear programs, so neighbouring frames share a plane."""
    m, n = pane.rows.shape
    if n > _MOST_DIMENSIONS or (pane.norm == "sum" and m > _MOST_SUMMED):
        return {}
    first = np.arange(m)
    if pane.norm == "max":
        last = next(x for x in normals[::-1] if x is not None)
        near = largest(np.abs(pane.rows.dot(last)), 4 * n)
        first = first if m <= _FIRST_ROWS else np.union1d(near, sample(m, 2 * n))
        first = np.union1d(first, film.subject.support[: 4 * n])
    body = Body(pane.rows, pane.norm, first)
    if not np.allclose(body.within_span(pane.direction), pane.direction, 0, 1e-7 * _top(pane)):
        return {}
    work = _WORK + _WORK_FOR_AN_ENTRY * m * n
    known = [at for at, x in enumerate(normals) if x is not None]
    planes: dict[int, tuple[Array, Section]] = {}
    for key in _coarse_to_fine(known)[: 1 if n == 2 else None]:
        if body.work * (1 + 1 / (1 + len(planes))) > work:
            break
        axes = _axes(pane, np.asarray(normals[key]), body)
        if axes[1].any() and (cut := body.section(axes, TOLERANCE / 2, work)):
            planes[key] = axes, cut
    return planes


def _body_sheets(film: Film, pane: BodySection, normals: list[Array | None]) -> list[Sheet]:
    planes, n = _planes(film, pane, normals), pane.rows.shape[1]
    if not planes:
        return []
    frames, reaches, notes = list[list[Shape]](), list[Array | None](), list[str]()
    rings = {key: ([cut.inner], [cut.outer]) for key, (_, cut) in planes.items()}
    for at, (glimpse, x) in enumerate(zip(film.glimpses, normals, strict=True)):
        key = min(planes, key=lambda key: abs(key - at))
        axes, cut = planes[key]
        shapes: list[Shape] = [Polygon(rings[key][0], role="body", name="the body", fill=0.14)]
        note = "The line along d leaves the body at the optimum"
        if key != at and n > 2:
            note = f"The plane is that of step {film.glimpses[key].step.k:,}"
        if cut.gap > TOLERANCE:
            name = "the body ends before here"
            shapes.append(Polygon(rings[key][1], role="body", name=name, dash="dash", width=1))
        frames.append(shapes if x is None else shapes + _bounds(film, pane, glimpse, x, axes))
        crossing = [] if x is None else [[1 / (axes[0] @ x), 0]]
        crossing = [at for at in crossing if at[0] < 3 * np.abs(cut.outer).max()]
        reaches.append(np.vstack([cut.outer, *crossing]))
        notes.append(NO_ITERATE if x is None else note)
    is_even = _is_even(np.asarray(reaches[-1]))
    names = [_NAMES] * len(notes)
    view = following("A section of the body", reaches, notes, names, equal_axes=is_even)
    line = Plane([0, 1], 0, role="direction", name="line along d", width=1)
    return [Sheet(view, frames, [line])]


def _coarse_to_fine(frames: list[int]) -> list[int]:
    """The last, the first, and then ever more of those between."""
    counts = [2**power + 1 for power in range(9)]
    places = [at for count in counts for at in spread_out(len(frames), count)[::-1]]
    return [frames[at] for at in dict.fromkeys(places)]


def _top(pane: BodySection) -> float:
    return float(np.abs(pane.direction).max())


def _bounds(film: Film, pane: BodySection, glimpse: Glimpse, x: Array, axes: Array) -> list[Shape]:
    name = "bound from the iterate"
    shapes: list[Shape] = [Plane(axes @ x, 1.0, role="outer", name=name, width=1.5)]
    spread = _spread(film, pane, glimpse)
    if spread and (cut := ellipsoid_slice(spread, np.zeros(len(x)), axes)):
        shapes.append(Oval(cut, role="inner", name="ellipsoid", fill=0.15))
    return shapes


def _polar_sheet(film: Film, pane: BodySection, normals: list[Array | None]) -> Sheet:
    frames, reaches, walls = list[list[Shape]](), list[Array | None](), []
    notes: list[str] = []
    for glimpse, x in zip(film.glimpses, normals, strict=True):
        if x is None:
            frames.append([])
            reaches.append(None)
            notes.append(NO_ITERATE)
            continue
        axes = _axes(pane, x)
        outline = polar_section(pane.rows, axes, pane.norm)
        notes.append("It has no end" if outline.is_open else "Its rightmost point is the best here")
        is_named = outline.sides > OPEN
        walls.append(rows := outline.sides[is_named])
        place = axes @ x
        shapes: list[Shape] = [
            Polygon([outline.corners], role="body", fill=0.14, width=2 * (not is_named.any())),
            Segments(outline.corners[is_named], outline.ends[is_named], rows=rows, role="body"),
            Points([place], 10, role="outer", name="iterate, scaled to the border"),
        ]
        if spread := _spread(film, pane, glimpse):
            # The polar's section is the polar of the shadow. A flat shadow has an endless one.
            turn, widths, _ = np.linalg.svd(axes @ spread.factor)
            widths = np.maximum(np.pad(widths, (0, 2 - len(widths))), 1e-3 * widths.max(initial=0))
            if widths.all():
                polar = Ellipsoid(np.zeros(2), turn / widths)
                shapes.append(Oval(polar, role="inner", name="its polar", dash="dash", width=1.5))
        frames.append(shapes)
        reach = np.vstack(
            [[place, -place], np.empty((0, 2)) if outline.is_open else outline.corners]
        )
        reaches.append(1.15 * reach)
    roster = film.roster(film.subject.views.items, walls)
    is_even = _is_even(next(reach for reach in reaches[::-1] if reach is not None))
    names = [_NAMES] * len(notes)
    view = following("A section of its polar", reaches, notes, names, roster, equal_axes=is_even)
    return Sheet(view, frames)


def _is_even(points: Array) -> bool:
    widths = np.ptp(points, axis=0)
    return bool(widths.max() <= 5 * widths.min())
