"""Sets with corners: a polytope with its smoothed set, and an up-monotone one with its cube."""

from collections.abc import Sequence
from functools import cached_property, partial
from itertools import product

import numpy as np

from relscale.api import solve
from relscale.applications.lp.problem import LinearProgram
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.geometry.corners import facets_of
from relscale.localsearch.cube import CubeSmoothed
from relscale.localsearch.oracle_set import OracleSet
from relscale.views.pages.hulls import hull_shape
from relscale.views.pages.local_search.outlines import border_points, outline
from relscale.views.pages.local_search.region import Region
from relscale.views.pages.polytopes import Polytope, handles_of, polytope_of, wall_guides
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Shape


class PolytopeRegion(Region):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.polytope = polytope_of(scene, scene["set"])

    def contains(self, points: Array) -> np.ndarray:
        return np.asarray(np.all(points @ self.polytope.normals.T <= self.polytope.offsets, axis=1))

    def problem(self) -> LinearProgram:
        polytope = self.polytope
        return LinearProgram(self.cost, polytope.normals, polytope.offsets, bounds=(None, None))

    def landmarks(self) -> Array:
        corners, reach = self.polytope.landmarks, np.sqrt(self.scene["gamma"])
        return np.vstack(
            [handles_of(self.scene, self.scene["set"]), corners - reach, corners + reach]
        )

    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        shapes = [*wall_guides(self.scene, self.scene["set"]), *self.polytope.shapes(box)]
        corners = self.polytope.within(box)
        seen = corners[np.all((box[0] <= corners) & (corners <= box[1]), axis=1)]
        levels = sorted(set(gammas or [self.scene["gamma"]]) - {0}, reverse=True)
        if not len(corners):
            return shapes
        center = self.polytope.center_within(box)
        for stage, gamma in enumerate(levels[: 6 if len(center) == 2 else 1]):
            inside = partial(self._is_within, gamma)
            border = border_points(inside, center, box, seen, 480, self.sights)
            first = {"name": "smoothed set", "fill": 0.07, "width": 1.5}
            style = {"fill": 0.0, "width": 1, "dash": "dot"} if stage else first
            shapes.append(outline(border, role="outer", opacity=0.7, **style))
        return shapes

    def optimum(self) -> Array | None:
        if (corner := self.polytope.lowest_corner(self.cost)) is not None:
            return corner
        result = solve(self.problem(), "highs")
        return result.x if result.success else None

    def _is_within(self, gamma: float, points: Array) -> np.ndarray:
        return self.polytope.squared_violations(points) <= gamma


class CubeRegion(Region):
    """Everything above and to the right of the drawn corners' hull."""

    most_zoom = 20.0

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.floor = scene.rows("floor")
        if not len(self.floor):
            raise InputError("Click to add a corner. The set is all that lies above the corners.")
        # Facets of the hull with each corner's copies along the axes, that face downwards.
        steps = np.vstack([np.zeros(scene.dim), np.eye(scene.dim)]) * (1 + np.ptp(self.floor))
        normals, offsets = facets_of(np.vstack([self.floor + step for step in steps]))
        faces_down = normals.max(axis=1) <= 1e-12
        self.polytope = Polytope(normals[faces_down], offsets[faces_down])

    @cached_property
    def cube(self) -> CubeSmoothed:
        if self.cost.min() < 0.05 * self.cost.max():
            raise InputError("Cube smoothing needs positive costs. Point c up and to the right.")
        side = self.scene["side"]
        return CubeSmoothed(self._is_above, self.cost, side, samples=128, vectorized=True)

    def contains(self, points: Array) -> np.ndarray:
        samples = points[:, None] + self.cube.offsets
        return np.asarray(self._is_above(samples).mean(axis=1) >= self.cube.share)

    def problem(self) -> OracleSet:
        start = self._deep() if self.start is None else self.start
        diameter = np.sqrt(2) * np.linalg.norm(start - self.floor.min(axis=0)) + self.scene["side"]
        return OracleSet(self.cost, self.cube, start, float(diameter))

    def landmarks(self) -> Array:
        return np.vstack([self.floor, self.floor.max(axis=0) + 1])

    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        shapes = self.polytope.shapes(box, name="up-monotone set")
        try:
            border = border_points(self.contains, self._deep(), box, self.floor)
        except InputError:
            return shapes
        return [*shapes, outline(border, role="inner", name="smoothed set", fill=0.1)]

    def optimum(self) -> Array:
        return np.asarray(self.floor[(self.floor @ self.cost).argmin()])

    def around(self, point: Array) -> list[Shape]:
        corners = np.array(list(product([-0.5, 0.5], repeat=len(point)))) @ self.cube.edges
        return [hull_shape(point + corners, role="guide", name="cube", fill=0.15)]

    def _deep(self) -> Array:
        return np.asarray(self.floor.mean(axis=0) + np.abs(self.cube.edges).sum(axis=0))

    def _is_above(self, points: Array) -> np.ndarray:
        return np.asarray(
            np.all(points @ self.polytope.normals.T <= self.polytope.offsets, axis=-1)
        )
