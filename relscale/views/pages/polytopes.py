"""Polytopes that users draw or type, for the pages that take them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.geometry.corners import corners_of, facets_of
from relscale.views.pages.hulls import hull_shape
from relscale.views.pages.inequalities import format_inequalities, parse_inequalities
from relscale.views.stage.drawing import extent_of
from relscale.views.stage.scene import Layer, Scene
from relscale.views.stage.settings import Text
from relscale.views.stage.shapes import Arrows, Mesh, Plane, Segments, Shape

FORMS = {"corners": "by its corners", "walls": "by half-planes", "typed": "by inequalities"}
# Clipped this many times beyond its data, an unbounded region looks endless.
FAR = 200


def wall_layer(when: Callable[[Scene], bool]) -> Layer:
    """Each handle is its wall's nearest point to the origin, so any click gives a useful wall."""
    return Layer("walls", "half-plane", symbol="square", when=when)


def inequality_box(when: Callable[[Scene], bool]) -> Text:
    advice = "One a line, such as `x + 2y >= 4` or `0 <= x <= 3`. Ctrl+Enter applies them."
    default = "x + 2y >= -4\n2x - y >= -6\nx + y <= 5\nx - y <= 4"
    return Text("inequalities", "Inequalities", default, multiline=True, help=advice, when=when)


def fits_box(text: str) -> bool:
    return len(text) <= Text.longest


@dataclass(frozen=True, eq=False)
class Polytope:
    """{x : normals @ x <= offsets}."""

    normals: Array
    offsets: Array

    @cached_property
    def unit_rows(self) -> tuple[Array, Array]:
        lengths = np.linalg.norm(self.normals, axis=1)
        kept = lengths > 0
        return self.normals[kept] / lengths[kept, None], self.offsets[kept] / lengths[kept]

    @cached_property
    def landmarks(self) -> Array:
        """What a view must show: the true corners, or else a point of each wall."""
        corners = self._far_corners[~self._is_clipped]
        normals, offsets = self.unit_rows
        return corners if len(corners) else normals * offsets[:, None]

    @property
    def is_empty(self) -> bool:
        return len(self._far_corners) == 0

    def lowest_corner(self, cost: Array) -> Array | None:
        """None unless the polytope is bounded and has corners."""
        if self.is_empty or self._is_clipped.any():
            return None
        return np.asarray(self._far_corners[(self._far_corners @ cost).argmin()])

    def within(self, box: Array) -> Array:
        """The corners of the part to draw: in 3-D, an unbounded polytope ends at the view."""
        if box.shape[1] == 3 and self._is_clipped.any():
            return corners_of(self.normals, self.offsets, box)
        return self._far_corners

    def center_within(self, box: Array) -> Array:
        """A point of a non-empty polytope, in the view if it can be."""
        corners = self._far_corners
        if self._is_clipped.any() and len(seen := corners_of(self.normals, self.offsets, box)):
            corners = seen
        return np.asarray(corners.mean(axis=0))

    def squared_violations(self, points: Array) -> Array:
        normals, offsets = self.unit_rows
        return np.asarray((np.maximum(points @ normals.T - offsets, 0) ** 2).sum(axis=-1))

    def shapes(self, box: Array, name: str = "polytope") -> list[Shape]:
        if self.is_empty:
            walls = zip(*self.unit_rows, strict=True)
            return [Plane(a, b, role="body", fill=0.06, width=1) for a, b in walls]
        body = hull_shape(self.within(box), name=name)
        if not self._is_clipped.any():
            return [body]
        return [_open_at_the_view(body, box), *self._onward(box)]

    @cached_property
    def _reach(self) -> float:
        return FAR * (float(np.abs(self.unit_rows[1]).max(initial=0.0)) or 1.0)

    @cached_property
    def _far_corners(self) -> Array:
        box = np.outer([-1, 1], np.full(self.normals.shape[1], self._reach))
        return corners_of(self.normals, self.offsets, box)

    @cached_property
    def _is_clipped(self) -> np.ndarray:
        return np.asarray(np.abs(self._far_corners).max(axis=1) > 0.999 * self._reach)

    def _onward(self, box: Array) -> list[Shape]:
        """An arrow where the polytope leaves the view."""
        inner = extent_of(box, dim=box.shape[1], margin=-0.12)
        seen, far = (
            corners_of(self.normals, self.offsets, inner),
            self._far_corners[self._is_clipped],
        )
        heading = far.mean(axis=0) if np.abs(far.mean(axis=0)).max() > self._reach / 9 else far[0]
        if not len(seen):
            return []
        heading, middle = heading / np.linalg.norm(heading), seen.mean(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            run = np.nanmin(np.abs((np.where(heading > 0, inner[1], inner[0]) - middle) / heading))
        base = middle + run * heading
        tip = base + 0.1 * float(np.ptp(box, axis=0).min()) * heading
        return [Arrows([base], [tip], role="body", name="goes on without end", dash="dot")]


def polytope_of(scene: Scene, form: str) -> Polytope:
    """Or an `InputError` that says what to do next."""
    if form == "typed":
        return _typed(scene["inequalities"], scene.dim)
    if form == "corners":
        if not len(points := scene.rows("points")):
            raise InputError("Click on the stage to add the first corner.")
        return Polytope(*facets_of(points))
    feet = scene.rows("walls")
    feet = feet[feet.any(axis=1)]
    if not len(feet):
        raise InputError("Click away from the origin to add a half-plane that faces it.")
    distances = np.linalg.norm(feet, axis=1)
    return Polytope(feet / distances[:, None], distances)


def handles_of(scene: Scene, form: str) -> Array:
    return scene.rows("walls" if form == "walls" else "points")[: 0 if form == "typed" else None]


def wall_guides(scene: Scene, form: str) -> list[Shape]:
    """Whole lines and their perpendiculars, so that a wall which cuts nothing off still shows."""
    feet = scene.rows("walls")
    if form != "walls" or not len(feet := feet[feet.any(axis=1)]):
        return []
    spokes = Segments(0 * feet, feet, role="guide", width=1, dash="dot")
    lines = [Plane(foot, float(foot @ foot), role="guide", width=1) for foot in feet]
    return [spokes, *lines] if scene.dim == 2 else [spokes]


def random_polytope(scene: Scene, form: str, rng: np.random.Generator) -> Scene:
    dim = scene.dim
    corners = (rng.normal(size=(4 * dim, dim)) * np.linspace(2.5, 1.5, dim)).round(1)
    corners = (corners - corners.mean(axis=0)).round(1)
    if form == "corners":
        return scene.with_layers(points=corners)
    normals, offsets = facets_of(corners)
    if form == "walls":
        return scene.with_layers(walls=(normals * offsets[:, None]).round(2))
    text = format_inequalities((4 * normals).round(), np.ceil(4 * offsets))
    return scene.with_settings(inequalities=text)


@lru_cache(maxsize=32)
def _typed(text: str, dim: int) -> Polytope:
    normals, offsets = parse_inequalities(text, dim)
    if not len(offsets):
        raise InputError("Type an inequality such as x + 2y >= 4.")
    return Polytope(normals, offsets)


def _open_at_the_view(body: Shape, box: Array) -> Shape:
    """Without the faces and edges that only the view's own box makes."""
    if not isinstance(body, Mesh) or body.edges is None:
        return body
    margin = 1e-6 * np.ptp(box, axis=0)
    on_side = (np.abs(np.asarray(body.points)[:, None] - box) < margin).reshape(-1, 6)
    triangles, edges = (np.asarray(part) for part in (body.triangles, body.edges))
    real = [part[~on_side[part].all(axis=1).any(axis=1)] for part in (triangles, edges)]
    return replace(body, triangles=real[0], edges=real[1])
