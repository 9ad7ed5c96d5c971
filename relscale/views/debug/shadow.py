"""A 2-D or 3-D shadow of the data, the ellipsoids and the iterates, in any dimension."""

from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.views.debug.captions import caption, chosen_row
from relscale.views.debug.projection import Projection, on_columns, on_direction, on_principal_axes
from relscale.views.debug.scenery import direction_arrow, sample_rows, scenery
from relscale.views.debug.subject import Glimpse, Subject
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import chosen_point
from relscale.views.stage.shapes import Oval, Path, Points, Role, Shape

__all__ = ["COLUMNS", "DIRECTION", "PRINCIPAL", "Shadow", "caption", "draw_shadow", "planes"]

COLUMNS, PRINCIPAL, DIRECTION = "Columns", "Principal axes", "Direction and solution"
_WEIGHTS_SHOWN = 60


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
    prefers_columns = subject.dimension <= 3 or is_sketched
    return sorted(offered, key=lambda plane: plane != COLUMNS) if prefers_columns else offered


def draw_shadow(subject: Subject, shadow: Shadow) -> Drawing:
    project = _projection(subject, shadow)
    still, reach = scenery(subject, project)
    views, path_view, follow = [], 0, project
    visited = [g for g in subject.glimpses if g.point is not None]
    path = np.array([g.point for g in visited])
    if len(path) and not subject.holds_iterates:
        path_view, follow = 1, _own_axes(subject, path)
        views.append(_view(extent_of(follow(path), dim=2), "The iterate x", follow))
    elif len(path):
        reach.append(follow(path))
    if len(path):
        born = [g.step.k for g in visited]
        still.append(Path(follow(path), born, role="iterate", width=1.5, view=path_view))
    frames = []
    for glimpse in subject.glimpses:
        shapes = _moving_shapes(subject, glimpse, project)
        if glimpse in visited and glimpse.point is not None:
            here = follow(glimpse.point)
            shapes.append(
                Points(here, 10, role="iterate", name="iterate", view=path_view, glide=True)
            )
        frames.append(Frame(glimpse.step.k, caption(subject, glimpse.step), shapes))
    last = [s.ellipsoid for frame in frames[-1:] for s in frame.shapes if isinstance(s, Oval)]
    if subject.scenery.cloud is None and not last and len(path) < 2:
        # One point alone gives no sense of scale.
        reach.append(project(np.zeros(subject.dimension)))
    extent = extent_of(*reach, *map(_corners, last), dim=shadow.dim, margin=0.06)
    still += direction_arrow(subject, project, extent)
    return Drawing([_view(extent, "The data" if views else "", project), *views], still, frames)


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


def _view(extent: Array, title: str, project: Projection) -> View:
    return View(extent, title, False, project.is_isometric, axis_names=project.names)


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


def _corners(ellipsoid: Ellipsoid) -> Array:
    reach = np.linalg.norm(ellipsoid.factor, axis=1)
    return np.array([ellipsoid.center - reach, ellipsoid.center + reach])
