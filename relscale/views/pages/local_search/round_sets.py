"""Curved sets: an ellipse, known by its gradient, and an intersection of balls, by an oracle."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.localsearch.level_set import LevelSet
from relscale.localsearch.oracle_set import OracleSet
from relscale.views.pages.local_search.outlines import border_points, outline
from relscale.views.pages.local_search.region import Region
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Oval, Shape


class EllipseRegion(Region):
    """Its matrix is the sum of a a' over the drawn axes."""

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        axes = scene.rows("axes")
        if len(axes) < scene.dim or np.linalg.matrix_rank(axes, rtol=1e-4) < scene.dim:
            raise InputError(f"Click to add {scene.dim} semi-axes in different directions.")
        self.ellipsoid = Ellipsoid.from_matrix(np.zeros(scene.dim), axes.T @ axes)

    def contains(self, points: Array) -> np.ndarray:
        return self.ellipsoid.contains(points, tolerance=-1e-9)

    def problem(self) -> LevelSet:
        inverse, size = np.linalg.inv(self.ellipsoid.matrix), float(self.ellipsoid.radii[0])
        start = self.ellipsoid.center if self.start is None else self.start
        return LevelSet(
            self.cost,
            lambda x: float(x @ inverse @ x),
            lambda x: 2 * inverse @ x,
            1,
            start,
            2 * size,
        )

    def landmarks(self) -> Array:
        return np.outer([-1, 1], np.sqrt(np.diag(self.ellipsoid.matrix)))

    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        return [Oval(self.ellipsoid, role="body", name="the set K", fill=0.12, width=1.5)]

    def optimum(self) -> Array:
        pull = self.ellipsoid.matrix @ self.cost
        return np.asarray(-pull / np.sqrt(self.cost @ pull))


class BallRegion(Region):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        balls = scene.rows("balls", 1)
        if not len(balls):
            raise InputError("Click on the stage to add the first ball.")
        self.centers, self.radii = balls[:, :-1], np.abs(balls[:, -1])

    def contains(self, points: Array) -> np.ndarray:
        return np.asarray(self._room(points[:, None]).min(axis=1) >= 0)

    def problem(self) -> OracleSet:
        if (start := self._deepest if self.start is None else self.start) is None:
            raise InputError("The balls share no point. Move them together, or enlarge one.")
        diameter = 2 * float(self.radii.min())
        return OracleSet(self.cost, lambda x: bool(self._room(x).min() >= 0), start, diameter)

    def landmarks(self) -> Array:
        return np.vstack([self.centers - self.radii[:, None], self.centers + self.radii[:, None]])

    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        unit = np.eye(self.scene.dim)
        shapes: list[Shape] = [
            Oval(Ellipsoid(center, radius * unit), role="guide", width=1)
            for center, radius in zip(self.centers, self.radii, strict=True)
        ]
        if self._deepest is not None:
            border = border_points(self.contains, self._deepest, box, rays=720, sights=self.sights)
            shapes.append(outline(border, name="intersection", fill=0.18))
        return shapes

    def optimum(self) -> Array | None:
        if self._deepest is None:
            return None
        inside = {"type": "ineq", "fun": self._room}
        found = minimize(lambda x: self.cost @ x, self._deepest, constraints=inside, tol=1e-10)
        return np.asarray(found.x) if found.success else None

    @cached_property
    def _deepest(self) -> Array | None:
        first = np.append(self.centers.mean(axis=0) + 1e-3, 0.0)
        deep = {"type": "ineq", "fun": lambda lifted: self._room(lifted[:-1]) - lifted[-1]}
        point: Array = minimize(lambda lifted: -lifted[-1], first, constraints=deep).x[:-1]
        return point if self._room(point).min() > 0 else None

    def _room(self, points: Array) -> Array:
        return np.asarray(self.radii - np.linalg.norm(points - self.centers, axis=-1))
