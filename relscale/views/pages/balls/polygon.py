"""The second view: a drawn polygon or polyhedron, approximated by balls."""

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from relscale.balls.polytope.problem import PolytopeFarthestPoint
from relscale.core.errors import InputError
from relscale.views.pages.balls import regions
from relscale.views.pages.balls.frames import farthest_frames, radius_charts
from relscale.views.pages.balls.intersecting import far_enough
from relscale.views.pages.balls.regions import CLOSE_UP, SCENE
from relscale.views.pages.hulls import hull_shape
from relscale.views.stage.drawing import Drawing, View, extent_of
from relscale.views.stage.marks import figure, optimum
from relscale.views.stage.page import Run
from relscale.views.stage.scene import Scene


def problem(scene: Scene) -> PolytopeFarthestPoint:
    try:
        faces = ConvexHull(scene.rows("corners")).equations
    except (QhullError, ValueError) as error:
        room = "an area" if scene.dim == 2 else "a volume"
        raise InputError(f"Click to add corners until they enclose {room}.") from error
    # Qhull cuts a flat face into triangles, which would each get the same ball.
    faces = np.unique(faces, axis=0)
    point = scene.rows("point")[0]
    return PolytopeFarthestPoint(faces[:, :-1], -faces[:, -1], point, scene["radius"])


def draw(scene: Scene, run: Run | None) -> Drawing:
    corners = scene.rows("corners")
    close = extent_of(corners, dim=scene.dim)
    views = [
        View(extent_of(corners, scene.rows("point"), dim=scene.dim, least=3), "The polytope"),
        View(close, "Close-up", editable=False),
    ]
    shapes = [hull_shape(corners, role="data", fill=0.0, view=view) for view in (SCENE, CLOSE_UP)]
    if run is None:
        return Drawing(views, shapes)
    inner = run.problem.balls
    rim = regions.boundary(inner.balls, inner.heart)
    shapes += [
        regions.intersection_shape(rim, name="intersection"),
        regions.intersection_shape(rim, view=CLOSE_UP),
        regions.far_region(rim, scene["radius"]),
    ]
    if scene.dim == 2:
        shapes += regions.spheres(inner.balls)
    frames = farthest_frames(run, inner, float(np.ptp(close, axis=0).max()) / 1.5)
    return Drawing(views, shapes, frames, radius_charts(run))


def answer(scene: Scene, run: Run) -> dict[str, str]:
    on_balls = max(step.lower for step in run.trace if step.event != "vertex")
    return {
        "Greatest distance": optimum(run.result.lower, run.result.upper),
        "Over the balls": figure(on_balls, 6),
        "They miss at most": figure(run.problem.error, 3),
        "Far enough": far_enough(run.problem.balls),
    }
