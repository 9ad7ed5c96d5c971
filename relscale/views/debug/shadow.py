"""A 2-D or 3-D shadow of the data, the ellipsoids and the iterates, in any dimension."""

from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.views.debug.projection import Projection, on_columns, on_direction, on_principal_axes
from relscale.views.debug.scenery import direction_arrow, sample_rows, scenery
from relscale.views.debug.subject import FitRows, Glimpse, Subject
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.marks import chosen_point, figure
from relscale.views.stage.shapes import Oval, Path, Points, Role, Shape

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
    sizes = [g.point.size for g in subject.glimpses if g.point is not None]
    visited = [g for g in subject.glimpses if g.point is not None and g.point.size == sizes[-1]]
    path = np.array([g.point for g in visited])
    if len(path) and not (subject.holds_iterates and path.shape[1] == subject.dimension):
        path_view, follow = 1, _own_axes(path)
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
    if subject.cloud is None and not last and len(path) < 2:
        # One point alone gives no sense of scale.
        reach.append(project(np.zeros(subject.dimension)))
    extent = extent_of(*reach, *map(_corners, last), dim=shadow.dim, margin=0.06)
    still += direction_arrow(subject, project, extent)
    return Drawing([_view(extent, "The data" if views else "", project), *views], still, frames)


def caption(subject: Subject, step: Step) -> str:
    action = step.event.capitalize() + f" ({step.stage})" * (step.stage not in ("", step.event))
    if (row := _chosen_row(subject, step)) is not None:
        action += f" at {subject.row_name(row)}"
    details = [f"{n.replace('_', ' ')} {figure(v)}" for n, v in step.info.items() if n != "index"]
    bounds = f"this step's bounds are {figure(step.lower, 7)} to {figure(step.upper, 7)}"
    return f"{', '.join([action, *details[:3]])}: {bounds}."


def _projection(subject: Subject, shadow: Shadow) -> Projection:
    n, cloud = subject.dimension, subject.cloud
    if cloud is not None:
        sample = cloud.take(sample_rows(cloud))
    else:
        seen = [g.point for g in subject.glimpses] + [subject.solution]
        ovals = [oval for g in subject.glimpses[-1:] for oval in g.ellipsoids.values()]
        for oval in (oval for oval in ovals if isinstance(oval, Ellipsoid)):
            seen += [*(oval.center + oval.factor.T), *(oval.center - oval.factor.T)]
        sample = np.array(subject.fitting(*seen) or [np.zeros(n)])
    if shadow.plane == DIRECTION and subject.direction is not None:
        return on_direction(sample, subject.direction, subject.solution, shadow.dim)
    if shadow.plane == COLUMNS:
        return on_columns(sample, shadow.columns, shadow.dim, subject.name)
    standardized, centered = not subject.holds_iterates, not subject.is_symmetric
    return on_principal_axes(sample, shadow.dim, standardized=standardized, centered=centered)


def _own_axes(path: Array) -> Projection:
    if path.shape[1] <= 2:
        return on_columns(path, (), 2, lambda column: f"x{column + 1}")
    return on_principal_axes(path, 2, standardized=True, centered=True)


def _view(extent: Array, title: str, project: Projection) -> View:
    return View(extent, title, False, project.is_isometric, axis_names=project.names)


def _moving_shapes(subject: Subject, glimpse: Glimpse, project: Projection) -> list[Shape]:
    shapes: list[Shape] = []
    # A fit's ellipsoids live among the lifted rows (1, x, y), not among the observations.
    for name, ellipsoid in (
        {} if isinstance(subject.cloud, FitRows) else glimpse.ellipsoids
    ).items():
        if len(ellipsoid.center) == subject.dimension and (oval := project.oval(ellipsoid)):
            is_inside = name == "inner" or (name != "outer" and not subject.holds_iterates)
            role: Role = "inner" if is_inside else "outer" if name == "outer" else "iterate"
            label = name if name.endswith("ellipsoid") else f"{name} ellipsoid"
            shapes.append(Oval(oval, role=role, name=label, fill=0.08, glide=True))
    if subject.cloud is not None and (weights := glimpse.weights):
        sizes = 16 * np.sqrt(weights.values[:_WEIGHTS_SHOWN] / weights.values[0])
        if weights.values[-1] < weights.values[0] or weights.count <= _WEIGHTS_SHOWN:
            places = project(subject.cloud.take(weights.rows[:_WEIGHTS_SHOWN]))
            shapes.append(
                Points(places, sizes, role="iterate", name="largest weights", opacity=0.4)
            )
    if subject.cloud is not None and (row := _chosen_row(subject, glimpse.step)) is not None:
        shapes.append(chosen_point(project(subject.cloud.row(row))[0]))
    return shapes


def _chosen_row(subject: Subject, step: Step) -> int | None:
    index = step.info.get("index", -1)
    return int(index) if subject.cloud is not None and 0 <= index < subject.cloud.shape[0] else None


def _corners(ellipsoid: Ellipsoid) -> Array:
    reach = np.linalg.norm(ellipsoid.factor, axis=1)
    return np.array([ellipsoid.center - reach, ellipsoid.center + reach])
