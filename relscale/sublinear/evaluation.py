"""A x and its norm, enclosed, and the lower bound that a dual point proves."""

import math

import numpy as np

from relscale.core.arrays import EPS, Array, Indices, claimed_vector
from relscale.core.errors import require
from relscale.geometry.products import Parts, enclosed_dot
from relscale.geometry.rows import ChosenRows, Rows
from relscale.geometry.tolerance import small_size
from relscale.rigorous import Interval, is_sharp, sharply
from relscale.rigorous.sums import long_sum

# Each product is right to this share of its own size, or of a usual one's if that is more.
_ACCURACY = 5e-10
_FEW_ENTRIES, _SAMPLE = 2**14, 127


def products_of(rows: Rows, x: Array, norm: str) -> Interval:
    """A x: in floating point where that is accurate enough, and to the last place elsewhere."""
    m, n = rows.shape
    if m * n <= _FEW_ENTRIES or (is_sharp() and norm == "sum"):
        return enclosed_dot(rows, [x])
    sample = rows.take(np.arange(0, m, 1 + m // _SAMPLE)) @ x
    with sharply(False):
        rough = rows.enclose_dot(x, _ACCURACY * _usual(sample))
    mid, rad = rough.mid, rough.rad
    if not (widest := rad.max()) <= (limit := _ACCURACY * _usual(mid)):
        _redo(
            rows, [x], mid, rad, np.flatnonzero(~(rad <= np.maximum(limit, _ACCURACY * abs(mid))))
        )
        widest = rad.max()
    if norm == "max":
        top = _contenders(mid, widest)
        _redo(rows, [x], mid, rad, top[rad[top] != 0])
    return Interval(mid, rad)


def norm_of(values: Interval | Array, norm: str) -> float:
    """Rounded up."""
    if isinstance(values, np.ndarray) and norm == "max":
        return float(max(values.max(), -values.min()))
    if isinstance(values, np.ndarray):
        return float(long_sum(np.abs(values[values != 0])).high)
    if norm == "sum":
        return float((long_sum(np.abs(values.mid)) + long_sum(values.rad)).high)
    return float(abs(values[_contenders(values.mid, values.rad.max())]).high.max())


def require_products(claimed: Array | None, products: Interval, slack: float = 0.0) -> None:
    if claimed is None or not np.array_equal(claimed, products.mid):
        errors = np.abs(claimed_vector("solution", claimed, len(products.mid)) - products.mid)
        allowed = 4 * _ACCURACY * np.maximum(np.abs(products.mid), _usual(products.mid)) + slack
        require(bool(np.all(errors <= allowed)), "The solution does not follow from x.")


def dual_point(claimed: Array | None, size: int, norm: str) -> tuple[Array, float]:
    """v, and its dual norm rounded up."""
    v = claimed_vector("dual point", claimed, size)
    mass = norm_of(v, "sum" if norm == "max" else "max")
    require(mass == 0 or abs(mass - 1) <= 1e-9, f"The dual point has norm {mass:.10g}, not 1.")
    return v, mass


def charged(level: Interval, mass: float, tilt: Interval | float) -> float:
    """The bound on phi* from level <= (mass + tilt) phi*. A norm is never negative."""
    bound = float((level / (Interval.of(tilt) + mass)).low) if mass else 0.0
    return bound if 0 < bound < math.inf else 0.0


def _contenders(mid: Array, widest: float) -> Indices:
    """Where the largest absolute value may be. Everywhere, after an overflow."""
    floor = (np.maximum(mid.max(), -mid.min()) - 2 * widest) * (1 - 4 * EPS)
    return np.flatnonzero(~((mid < floor) & (mid > -floor)))


def _usual(products: Array) -> float:
    return small_size(products[:: 1 + len(products) // _SAMPLE], 0.4)


def _redo(rows: Rows, x: Parts, mid: Array, rad: Array, which: Indices) -> None:
    if which.size:
        exact = enclosed_dot(ChosenRows(rows, which), x)
        mid[which], rad[which] = exact.mid, exact.rad
