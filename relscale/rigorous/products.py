"""Products with the user's matrix, which may be dense, sparse or memory-mapped."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Matrix
from relscale.rigorous import tiers
from relscale.rigorous.error_free import Floats, padded
from relscale.rigorous.interval import Interval, quietly


@quietly
def product(
    matrix: Matrix, x: Array | Interval, offset: Floats = None, within: Floats = None
) -> Interval:
    """matrix @ x + offset, at the least cost that keeps the radii `within` a limit.

    The limit defaults to 1e-10 of the largest result. An interval x adds its own width, at the cost
    of a copy of the matrix.
    """
    x = Interval.of(x)
    mid, rad = tiers.within(matrix, x.mid, offset, within)
    if x.rad.any():
        rad = padded(rad + tiers.magnitude(abs(matrix.astype(float, copy=False)), x.rad))
    return Interval(mid, rad)


@quietly
def accurate_product(matrix: Matrix, x: Array | Sequence[Array], offset: Floats = None) -> Interval:
    """matrix @ x + offset to the last place. A list or tuple x holds parts that add up to it."""
    parts = x if isinstance(x, list | tuple) else [x]
    return Interval(*tiers.accurate(matrix, [np.asarray(p, dtype=float) for p in parts], offset))


@quietly
def greatest(
    matrix: Matrix,
    x: Array,
    offset: Floats = None,
    absolute: bool = False,
    rough: Interval | None = None,
) -> Interval:
    """The greatest entry of matrix @ x + offset. `rough` encloses them all, if that is at hand."""
    mid, rad = tiers.first(matrix, x, offset) if rough is None else (rough.mid, rough.rad)
    values = np.abs(mid) if absolute else mid
    floor = np.nextafter(values.max() - padded(2 * rad.max()), -np.inf)
    rows = np.flatnonzero(~(values < floor))
    close = Interval(*tiers.on_rows(tiers.within, matrix, x, offset, rows))
    return (abs(close) if absolute else close).max()


@quietly
def excess(matrix: Matrix, x: Array, b: Any) -> Interval:
    """matrix @ x - b, accurate enough in each row to show its sign."""
    offset = -np.asarray(b, dtype=float)
    mid, rad = tiers.first(matrix, x, offset)
    for tier in tiers.within, tiers.split:
        if (rows := np.flatnonzero(~(np.abs(mid) > rad) & (rad != 0))).size:
            mid[rows], rad[rows] = tiers.on_rows(tier, matrix, x, offset, rows)
    return Interval(mid, rad)
