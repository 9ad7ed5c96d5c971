"""A 2-D or 3-D shadow of the data, the ellipsoids and the iterates, in any dimension."""

from dataclasses import dataclass, replace

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.views.debug.captions import caption, chosen_row
from relscale.views.debug.projection import Projection, on_columns, on_direction, on_principal_axes
from relscale.views.debug.scenery import direction_arrow, sample_rows, scenery
from relscale.views.debug.sheet import Film, Look, Sheet, bound, box_of
from relscale.views.debug.subject import Glimpse, Subject
from relscale.views.stage.drawing import Drawing, Framing, View, extent_of
from relscale.views.stage.marks import chosen_point
from relscale.views.stage.shapes import Oval, Path, Points, Role, Segments, Shape

__all__ = ["COLUMNS", "DIRECTION", "PRINCIPAL", "Shadow", "caption", "draw_shadow", "planes"]

COLUMNS, PRINCIPAL, DIRECTION = "Columns", "Principal axes", "Direction and solution"
TOUR = "Tour"
_WEIGHTS_SHOWN, _TOURED = 60, 8


@dataclass(frozen=True)
class Shadow:
    plane: str = PRINCIPAL
    dim: int = 2
    columns: tuple[int, ...] = ()


def planes(subject: Subject) -> list[str]:
    """Those on offer, the default first."""
    ovals = [oval for glimpse in subject.glimpses[-1:] for oval in glimpse.ellipsoids.values()]
    is_sketched = any(isinstance(oval, EllipsoidSketch) for oval in ovals)
    offered = [PRINCIPAL, COLUMNS] if subject.direction is None else [DIRECTION, PRINCIPAL, COLUMNS]
    offered += [TOUR] * (subject.dimension > 2)
    prefers_columns = subject.dimension <= 3 or is_sketched
    return sorted(offered, key=lambda plane: plane != COLUMNS) if prefers_columns else offered


def default_dimension(subject: Subject) -> int:
    return 3 if subject.dimension == 3 else 2


def draw_shadow(subject: Subject, shadow: Shadow) -> Drawing:
    film = Film(subject, Look(), subject.glimpses or [subject.ending])
    return bound(film, shadow_sheets(film, shadow))


def shadow_sheets(film: Film, shadow: Shadow) -> list[Sheet]:
    """If the iterates are not points among the data, their path gets a sheet of its own."""
    subject, axis = film.subject, film.subject.views.items
    if is_tour := shadow.plane == TOUR:
        shadow = Shadow(PRINCIPAL, min(subject.dimension, _TOURED))
    project = _projection(subject, shadow)
    still, reach = scenery(subject, project, film.wanted(axis))
    frames = [_moving_shapes(subject, glimpse, project) for glimpse in film.glimpses]
    path, sheets = np.array([g.point for g in film.glimpses if g.point is not None]), []
    if len(path):
        follow = project if subject.holds_iterates else _own_axes(subject, path)
        born = [g.step.k for g in film.glimpses if g.point is not None]
        trail = Path(follow(path), born, role="iterate", width=1.5)
        dots = [
            [Points(follow(g.point), 10, role="iterate", name="iterate", glide=True)]
            if g.point is not None
            else []
            for g in film.glimpses
        ]
        if subject.holds_iterates:
            still.append(trail)
            reach.append(follow(path))
            frames = [[*shapes, *dot] for shapes, dot in zip(frames, dots, strict=True)]
        else:
            view = _view(film, extent_of(follow(path), dim=2), "The iterate x", follow)
            sheets.append(Sheet(view, dots, [trail]))
    last = [shape.ellipsoid for shape in frames[-1] if isinstance(shape, Oval)]
    if subject.scenery.cloud is None and not last and len(path) < 2:
        # One point alone gives no sense of scale.
        reach.append(project(np.zeros(subject.dimension)))
    extent = extent_of(*reach, *map(box_of, last), dim=shadow.dim, margin=0.06)
    if is_tour:
        radius = _radius(reach, last)
        extent = radius * np.outer([-1, 1], np.ones(shadow.dim))
        still += _spokes(subject, project, radius)
    still += direction_arrow(subject, project, extent / (1 + is_tour))
    is_whole = subject.dimension <= shadow.dim and shadow.plane == COLUMNS
    hint = "The data, as it is" if is_whole else "What touches may look well inside"
    view = _view(film, extent, "A shadow", project, hint)
    if is_tour:
        turning = replace(
            project, names=("turning among the principal axes", ""), is_isometric=True
        )
        view = replace(
            _view(film, extent[:, :2], "A tour of shadows", turning, hint), tour=shadow.dim
        )
    rows = [np.asarray(s.rows) for s in still if isinstance(s, Points) and s.rows is not None]
    return [Sheet(replace(view, roster=film.roster(axis, rows)), frames, still), *sheets]


def _radius(reach: list[Array], ovals: list[Ellipsoid]) -> float:
    """No turn takes anything further from the origin."""
    ends = [np.linalg.norm(oval.center) + oval.radii.max(initial=0) for oval in ovals]
    ends += [np.linalg.norm(points, axis=1).max() for points in reach]
    return float(max(ends, default=0) or 1.0)


def _spokes(subject: Subject, project: Projection, radius: float) -> list[Shape]:
    """Which way the first columns point."""
    lengths = np.linalg.norm(project.axes, axis=0)
    columns = np.flatnonzero(lengths)[:_TOURED]
    tips = 0.95 * radius * (project.axes[:, columns] / lengths[columns]).T
    names = [subject.name(column) for column in columns]
    return [
        Segments(0 * tips, tips, role="series-4", name="columns' directions", width=1, opacity=0.6),
        Points(tips, 2, names, role="series-4"),
    ]


def _projection(subject: Subject, shadow: Shadow) -> Projection:
    n, cloud = subject.dimension, subject.scenery.cloud
    if cloud is not None:
        sample = cloud.take(sample_rows(cloud))
    else:
        seen = [g.point for g in subject.glimpses] + [subject.solution]
        ovals = [oval for g in subject.glimpses[-1:] for oval in g.ellipsoids.values()]
        ovals *= subject.views.has_ellipsoids
        for oval in (oval for oval in ovals if isinstance(oval, Ellipsoid)):
            seen += [*(oval.center + oval.factor.T), *(oval.center - oval.factor.T)]
        sample = np.array([point for point in seen if point is not None] or [np.zeros(n)])
    if shadow.plane == DIRECTION and subject.direction is not None:
        return on_direction(sample, subject.direction, subject.solution, shadow.dim)
    if shadow.plane == COLUMNS:
        return on_columns(sample, shadow.columns, shadow.dim, subject.name)
    standardized, centered = not subject.holds_iterates, not subject.scenery.is_symmetric
    return on_principal_axes(sample, shadow.dim, standardized=standardized, centered=centered)


def _own_axes(subject: Subject, path: Array) -> Projection:
    if path.shape[1] <= 2:
        return on_columns(path, (), 2, subject.path_name)
    return on_principal_axes(path, 2, standardized=True, centered=True)


def _view(film: Film, extent: Array, title: str, project: Projection, hint: str = "") -> View:
    framings = [Framing(extent, hint, project.names)] * len(film.glimpses)
    return View(extent, title, False, project.is_isometric, True, project.names, framings)


def _moving_shapes(subject: Subject, glimpse: Glimpse, project: Projection) -> list[Shape]:
    shapes: list[Shape] = []
    ellipsoids = glimpse.ellipsoids if subject.views.has_ellipsoids else {}
    for name, ellipsoid in ellipsoids.items():
        if oval := project.oval(ellipsoid):
            is_inside = name == "inner" or (name != "outer" and not subject.holds_iterates)
            role: Role = "inner" if is_inside else "outer" if name == "outer" else "iterate"
            label = name if name.endswith("ellipsoid") else f"{name} ellipsoid"
            shapes.append(Oval(oval, role=role, name=label, fill=0.08, glide=True))
    cloud = subject.scenery.cloud
    if cloud is not None and (weights := glimpse.weights):
        sizes = 16 * np.sqrt(weights.values[:_WEIGHTS_SHOWN] / weights.values[0])
        if weights.values[-1] < weights.values[0] or weights.count <= _WEIGHTS_SHOWN:
            places = project(cloud.take(weights.rows[:_WEIGHTS_SHOWN]))
            shapes.append(
                Points(places, sizes, role="iterate", name="largest weights", opacity=0.4)
            )
    row = chosen_row(glimpse.step)
    if cloud is not None and row is not None and row < cloud.shape[0]:
        shapes.append(chosen_point(project(cloud.row(row))[0]))
    return shapes
