"""The kinds whose iterates move in a convex set: a slice of it, and the slacks in order."""

from collections.abc import Callable, Hashable

import numpy as np

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.slices import ConvexSet
from relscale.kinds.axes import CONSTRAINTS, VARIABLES, Axis, Naming
from relscale.kinds.panes import Dots, Glance, Paths, Scatter, Sights, Slice


def set_sights(
    region: ConvexSet,
    items: Axis = CONSTRAINTS,
    *,
    better: Array | None = None,
    point: Array | None = None,
    ray: Array | None = None,
    marked: Indices | None = None,
    places: Indices | None = None,
    size: int | None = None,
) -> Sights:
    """The limits lie at `places` among `size` items, if they are not in the items' own order."""
    limits = with_bounds(region, items)

    def measure(glance: Glance) -> Dots | None:
        if (x := place_of(glance)) is None:
            return None
        if places is None:
            return Dots(region.slacks(x))
        slacks = np.full(size or len(places), np.nan)
        slacks[places] = region.slacks(x)
        return Dots(slacks)

    slacks = Scatter(
        title="Slacks, tightest first",
        hint="Below the line, a limit is broken",
        measure=measure,
        work=region.system.A.size + region.ball_count * region.dimension,
        up="slack at the iterate",
        is_descending=False,
        line=("no slack", 0.0),
        items=limits,
        marked=("the answer rests on these", marked),
    )
    beside = slacks if region.size else Paths("The variables", VARIABLES, "value")
    if region.dimension < 2:
        return {"Slacks": [beside]}
    return {"Slice": [Slice(region, limits, places, better, point, ray), beside]}


def polytope(matrix: Matrix, sides: Array) -> ConvexSet:
    return ConvexSet(LinearSystem.of(matrix, sides))


def tested_set(n: int, holds: Callable[[Array], bool]) -> ConvexSet:
    return ConvexSet(LinearSystem.of(np.zeros((0, n)), np.zeros(0)), holds=holds)


def ball_set(centers: Array, radii: Array) -> ConvexSet:
    return ConvexSet(LinearSystem.of(np.zeros((0, centers.shape[1])), np.zeros(0)), centers, radii)


def place_of(glance: Glance) -> Array | None:
    """The iterate's point, or the centre of its ellipsoid."""
    centers = (each.center for each in glance.ellipsoids.values() if each is not None)
    return next(centers, None) if glance.point is None else glance.point


def with_bounds(region: ConvexSet, items: Axis) -> Axis:
    """The items, and after them the variables' own bounds."""
    variables, signs, sides = region.bounds
    first = region.size - len(variables)

    def key(naming: Naming, index: int) -> Hashable:
        if (at := index - first) < 0 or not len(variables):
            return items.key(naming, index)
        name, sense = VARIABLES.label(naming, variables[at]), "≥" if signs[at] < 0 else "≤"
        return f"{name} {sense} {signs[at] * sides[at] + 0.0:g}"

    return Axis(items.name, key, is_rows=items.is_rows)
