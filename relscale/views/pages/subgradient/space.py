"""The first view: the vectors, the constraint, the level sets and the iterates."""

from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.views.pages.hulls import hull_shape
from relscale.views.pages.subgradient.levels import Landscape
from relscale.views.stage.marks import chosen_point
from relscale.views.stage.shapes import Arrows, Oval, Path, Plane, Points, Shape

_LEVELS = {2: (0.5, 1.5, 2.0, 3.0), 3: ()}


def level_sets(landscape: Landscape, level: float, mu: float, turn: Array) -> list[Shape]:
    """`turn` takes x to the coordinates of the view."""
    corners, dim = landscape.unit_corners @ turn, len(turn)
    shapes = [
        hull_shape(corners * level * share, role="guide", fill=0.0, width=1.0)
        for share in _LEVELS[dim]
    ]
    shapes.append(hull_shape(corners * level, name="level set"))
    if mu and landscape.metric is not None:
        for share in 1.0, *_LEVELS[dim]:
            border = landscape.smoothed_border(share * level, mu) @ turn
            look: dict[str, Any] = (
                {"fill": 0.0, "dash": "dash"} if dim == 2 else {"fill": 0.1, "width": 0.0}
            )
            shapes.append(hull_shape(border, role="outer", name="smoothed", **look))
    return shapes


def constraint(normal: Array, turn: Array) -> Plane:
    return Plane(np.linalg.solve(turn, normal), 1.0, role="direction", width=1.5)


def vector_arrows(vectors: Array, turn: Array) -> Arrows:
    """For the rounded metric, where there are no handles to show them."""
    tips = vectors @ np.linalg.inv(turn)
    return Arrows(0 * tips, tips, role="data", width=1.5)


def step_shapes(step: Step, normal: Array, turn: Array, arrow_length: float) -> list[Shape]:
    iterate = step.iterate
    x = iterate.x @ turn
    shapes: list[Shape] = []
    if iterate.ellipsoid is not None and iterate.ellipsoid.rank == len(x):
        # The ball of the method's metric that just touches the constraint, at x_0.
        polar = iterate.ellipsoid.polar()
        ball = Ellipsoid(polar.center, turn @ polar.factor / float(polar.support(normal)))
        shapes.append(Oval(ball, role="inner", name="rounding", fill=0.08, glide=True))
    if iterate.subgradient is not None and iterate.subgradient.any():
        downhill = -np.linalg.solve(turn, iterate.subgradient)
        tip = x + downhill * arrow_length / np.linalg.norm(downhill)
        shapes.append(Arrows([x], [tip], role="chosen", name="− subgradient", trail=2))
    return [*shapes, Points([x], 10, role="iterate", name="iterate", trail=8)]


def stage_so_far(start: Step, step: Step, turn: Array) -> Shape:
    """From where the stage began, which tells a restart from a resumption."""
    ends = np.array([start.iterate.x, step.iterate.x]) @ turn
    return Path(ends, role="iterate", width=7, opacity=0.45)


def steepest_vector(step: Step, landscape: Landscape, turn: Array) -> Shape:
    """The a_i that attains the maximum at x. It, or its negative, is the subgradient."""
    return chosen_point(np.linalg.solve(turn, landscape.steepest(step.iterate.x)))


def next_point(step: Step, after: Step | None, turn: Array) -> list[Shape]:
    if after is None or after.event not in ("subgradient", "gradient"):
        return []
    place = after.iterate.x @ turn
    return [Points([place], 13, symbol="circle-open", role="iterate", name="next point")]
