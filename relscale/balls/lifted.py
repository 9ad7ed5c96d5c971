"""Newton's method on balls, lifted by one dimension.

With t standing for |x|^2, a ball is the linear inequality t - 2 c_k.x <= r_k^2 - |c_k|^2. Only
t >= |x|^2 is left curved, and its multiplier is nu. The steps are Mehrotra's predictor-corrector.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relscale.balls.intersection import Cover, Intersection, distance
from relscale.core.arrays import EPS, Array
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import room, solver
from relscale.geometry.rows import DenseRows
from relscale.geometry.shortening import shortened

_MOST_STEPS = 80
_TO_BOUNDARY = 0.99


@dataclass(frozen=True, eq=False)
class Heart:
    """A point as deep in every ball as is known so far, and a small ball around them all."""

    point: Array
    cover: Cover
    depth: float
    """The least r_k^2 - |point - c_k|^2. It cannot exceed the cover's squared radius."""

    @property
    def is_deep(self) -> bool:
        return self.depth > 0 and self.depth >= self.cover.squared_radius / 2


def hearts(balls: Intersection) -> Iterator[Heart]:
    """Maximise the depth t - |x|^2 until the point is well inside, or the cover is empty."""
    # Within their rounding errors, balls that only touch have an interior to converge to.
    padded = Intersection(balls.centers, balls.radii + balls.noise / 2)
    cover = balls.smallest()
    point, depth = cover.center, -np.inf
    for x, multipliers in _path(padded, cover.center, cover.radius, None):
        if (found := float(padded.depths(x).min())) > depth:
            point, depth = x, found
        cover = min(cover, balls.cover(multipliers), key=lambda c: c.squared_radius)
        heart = Heart(point, cover, float(balls.depths(point).min()))
        yield heart
        if heart.is_deep or cover.is_empty:
            return


def heart_of(balls: Intersection) -> Heart:
    *_, heart = hearts(balls)
    return heart


def ascend(
    balls: Intersection, heart: Heart, slope: Array, curvature: float
) -> Iterator[tuple[Array, Array]]:
    """Points and multipliers that maximise slope.y + curvature |y|^2, for y = x - heart.point.

    A positive curvature acts on t, so that the problem is relaxed. The heart must be deep.
    """
    unit = heart.cover.radius
    cost = -np.append(slope, curvature * unit)
    return _path(balls, heart.point, unit, cost / np.abs(cost).max())


def distance_to(balls: Intersection, heart: Heart, point: Array) -> float:
    """From a point to the intersection, which is not empty."""
    if balls.contains(point):
        return 0.0
    if not heart.is_deep:
        return distance(heart.point, point)
    *_, (nearest, _) = ascend(balls, heart, 2 * (point - heart.point), -1.0)
    return distance(nearest, point)


def _path(
    balls: Intersection, origin: Array, unit: float, cost: Array | None
) -> Iterator[tuple[Array, Array]]:
    """Minimise cost.(x, t) in local units. Without a cost, nu stays 1: that maximises the depth."""
    m = len(balls.centers)
    # The last row is the tangent of |x|^2 - t, so it changes with x. It starts as the cost's slope.
    rows = np.ones((m + 1, len(origin) + 1))
    np.subtract(balls.centers, origin, out=rows[:m, :-1])
    rows[:m, :-1] *= -2 / unit
    rows[m] = np.append(0 * origin if cost is None else cost[:-1], -1)
    if (short := shortened(rows[:, :-1])).basis is not None:
        rows = np.column_stack([short.vectors, rows[:, -1]])
    n = rows.shape[1] - 1
    cost = None if cost is None else np.append(rows[m, :n], cost[-1])
    sides = balls.depths(origin) / unit**2
    z = np.append(np.zeros(n), sides.min() - 1 if cost is None else sides.min() / 2)
    slacks = np.append(sides - z[n], z[n])[: m + (cost is not None)]
    multipliers = 1 / slacks / (1 / slacks[:m]).sum()
    for _ in range(_MOST_STEPS):
        x = z[:n]
        yield origin + unit * short.restored(x), multipliers[:m]
        if multipliers @ slacks < EPS / 16:
            return
        rows[m, :n] = 2 * x
        excess = np.append(rows[:m] @ z - sides, x @ x - z[n])[: len(slacks)]
        gradient, nu = (rows[m], 1.0) if cost is None else (cost, multipliers[m])
        try:
            move = _newton_step(rows[: len(slacks)], gradient, nu, excess, slacks, multipliers)
        except np.linalg.LinAlgError:
            return
        z, slacks, multipliers = z + move[0], slacks + move[1], multipliers + move[2]


@one_thread()
def _newton_step(
    rows: Array, gradient: Array, nu: float, excess: Array, slacks: Array, multipliers: Array
) -> tuple[Array, Array, Array]:
    ratios = multipliers / slacks
    matrix = DenseRows(rows).gram(ratios)
    matrix[np.diag_indices(len(matrix) - 1)] += 2 * nu
    solve = solver(matrix, ridge=EPS, floor=0.0)
    dual_residual, residual = gradient + multipliers @ rows, excess + slacks

    def direction(products: Array) -> tuple[Array, Array, Array, float]:
        shift = products / slacks - multipliers
        dz = solve(-dual_residual - (shift + ratios * residual) @ rows)
        ds = -residual - rows @ dz
        dm = shift - ratios * ds
        return dz, ds, dm, min(room(slacks, ds, _TO_BOUNDARY), room(multipliers, dm, _TO_BOUNDARY))

    gap = multipliers @ slacks
    _, ds, dm, length = direction(np.zeros(len(slacks)))
    centring = ((multipliers + length * dm) @ (slacks + length * ds) / gap) ** 2
    dz, ds, dm, length = direction(centring * gap / len(slacks) - length * ds * dm)
    return length * dz, length * ds, length * dm
