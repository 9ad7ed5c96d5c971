"""Every row's distance in the current ellipsoid's norm, against its weight.

At the optimum no row is above the line, and only rows on the line carry weight.
"""

import math
from collections.abc import Callable

import numpy as np

from relscale.applications.design.problem import OptimalDesign
from relscale.core.arrays import Array
from relscale.core.result import Result
from relscale.core.sketch import Largest
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.slices import rounding_map
from relscale.kinds.panes import Cloud, Dots, Glance, Scatter, Sights
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.problem import Rounding

_DISTANCE = "distance in the ellipsoid's norm"
_HINT = "Only rows on the line may keep weight"


def enclosing_sights(problem: EnclosingEllipsoid, result: Result) -> Sights:
    rows = as_rows(problem.points)

    def distances(glance: Glance) -> Array | None:
        inner, outer = glance.whole("inner"), glance.whole("outer")
        if inner and outer and inner.factor.any():
            # The weights' own spread lies midway between the two.
            spread: Ellipsoid | None = inner.scaled(_growth(inner, outer) ** 0.5)
        elif (spread := weighted_spread(rows, glance, is_centered=True)) is None:
            return _gauges(rows, outer) if outer else None
        return _gauges(rows, spread) / math.sqrt(max(spread.rank, 1)) if spread else None

    return _with_cloud(rows, _scatter(rows, distances))


def rounding_sights(problem: Rounding, result: Result) -> Sights:
    rows = as_rows(problem.points)

    def distances(glance: Glance) -> Array | None:
        inner = glance.whole("inner", "outer")
        if inner is None and problem.symmetry == "central":
            inner = weighted_spread(rows, glance, is_centered=False)
        return _gauges(rows, inner) if inner else None

    hint = "The highest row gives the ratio"
    name = "distance in the inner ellipsoid's norm"
    return _with_cloud(rows, _scatter(rows, distances, name, problem.target, hint))


def design_sights(problem: OptimalDesign, result: Result) -> Sights:
    rows, n = as_rows(problem.F), problem.F.shape[1]
    if problem.criterion == "c" and problem.c is not None:
        return _with_cloud(rows, reach_scatter(rows, problem.c))

    def distances(glance: Glance) -> Array | None:
        spread = glance.whole() or weighted_spread(rows, glance, is_centered=False)
        if spread is None:
            return None
        root = rounding_map(spread)
        if problem.criterion == "D":
            return np.asarray(np.sqrt(rows.squared_norms(root) / n))
        errors = root.T @ (problem.wanted @ problem.frame.to_user).T
        return np.asarray(np.sqrt(rows.squared_norms(root @ errors)) / np.linalg.norm(errors))

    name = _DISTANCE if problem.criterion == "D" else "sensitivity of the criterion"
    return _with_cloud(rows, _scatter(rows, distances, name))


def reach_scatter(rows: Rows, direction: Array) -> Scatter:
    """For the weights of a line problem, only distance along the iterate's normal counts."""

    def distances(glance: Glance) -> Array | None:
        spread = glance.whole() or weighted_spread(rows, glance, is_centered=False)
        normal = None if spread is None else normal_of(glance, spread, direction)
        if spread is None or normal is None:
            return None
        return np.asarray(np.abs(rows.dot(normal)) / np.linalg.norm(normal @ spread.factor))

    return _scatter(rows, distances, "reach along the normal ÷ the ellipsoid's")


def normal_of(glance: Glance, spread: Ellipsoid | None, direction: Array) -> Array | None:
    """The iterate's own, or else the ellipsoid's where the direction leaves it."""
    if isinstance(glance.point, np.ndarray) and glance.point.shape == direction.shape:
        return glance.point
    if spread is None:
        return None
    root = np.linalg.pinv(spread.factor)
    return np.asarray(root @ direction @ root)


def weighted_spread(rows: Rows, glance: Glance, *, is_centered: bool) -> Ellipsoid | None:
    """For an iterate that came without its ellipsoid, or whose recording kept only a sketch."""
    if glance.weights is None or is_cut_short(glance.weights):
        return None
    weights = np.asarray(glance.weights) / np.sum(glance.weights)
    if not np.isfinite(weights).all():
        return None
    center = rows.combine(weights) * is_centered
    matrix, used = np.zeros((len(center),) * 2), np.flatnonzero(weights)
    for some in np.array_split(used, 1 + len(used) // 4096):
        block = rows.take(some) - center
        matrix += (block.T * weights[some]) @ block
    is_sound = np.isfinite(matrix).all() and (np.diag(matrix) >= 0).all()
    return Ellipsoid.from_matrix(center, matrix) if is_sound else None


def is_cut_short(values: object) -> bool:
    return isinstance(values, Largest) and not values.is_whole


def _growth(inner: Ellipsoid, outer: Ellipsoid) -> float:
    return float(np.abs(outer.factor).max() / np.abs(inner.factor).max())


def _gauges(rows: Rows, ellipsoid: Ellipsoid) -> Array:
    return np.sqrt(rows.squared_norms(rounding_map(ellipsoid), ellipsoid.center))


def _scatter(
    rows: Rows,
    distances: Callable[[Glance], Array | None],
    name: str = _DISTANCE,
    line: float = 1.0,
    hint: str = _HINT,
) -> Scatter:
    m, n = rows.shape

    def measure(glance: Glance) -> Dots | None:
        if (found := distances(glance)) is None:
            return None
        if glance.weights is None:
            return Dots(found, np.zeros(m), note="This iterate has no weights")
        note = "The recording kept only the largest weights" * is_cut_short(glance.weights)
        return Dots(found, np.asarray(glance.weights), note=note)

    return Scatter(
        title="Distance against weight",
        hint=hint,
        measure=measure,
        work=m * n * (1 + n / 16) + n**3,
        up=name,
        across="weight",
        order_title="Distances, farthest first",
        line=("all must end under this line", line),
    )


def _with_cloud(rows: Rows, scatter: Scatter) -> Sights:
    if rows.shape[1] not in (2, 3):
        return {"Distances": [scatter]}
    return {"Points": [Cloud(), scatter], "Distances": [scatter]}
