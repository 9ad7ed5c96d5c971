"""A feasible point beside one that rounding errors have left just outside a linear system.

A vertex is rarely a vector of floats, so the point is held in parts that add up to it. Iterative
refinement with exact residuals goes on until no row fails, or none by more than `_TINY` of the
finest quantity in the data. A larger point never gets more room.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Indices, Matrix
from relscale.core.errors import CertificateError, require
from relscale.geometry.elimination import exact_point
from relscale.geometry.highs_call import optimum
from relscale.geometry.least_norm import least_norm
from relscale.geometry.linear_system import LinearSystem, Mask, part_of
from relscale.rigorous import exact_dot, round_up
from relscale.rigorous.parts import exact_totals, parts_dot, parts_product, summed

_TINY = 2.0**-110
# An exact solution is taken to lie within this multiple of the last residual.
_CONDITION = 2.0**36
# What is left after a move cancels all but this share of itself is the move's rounding error.
_CANCELLED = 2.0**-36
_TIGHT = 2.0**-44
_MOST_STEPS = 20
_MOST_FACTORIZATIONS = 3
# A check cannot be cancelled, so it asks HiGHS only about systems that it solves at once.
_MOST_HIGHS_ENTRIES = 100_000
_FAR, _DUST_PRICE = 2.0**20, 2.0**16
_OUTSIDE = "No feasible point lies within rounding error."

Move = Callable[[Array, Array], tuple[Array, Array] | None]
"""From a point's parts and residuals: a move, and the size of its rounding errors."""


@dataclass(frozen=True, eq=False)
class Repaired:
    parts: Array
    near: LinearSystem
    """The rows that the point could reach, and the box that it had to stay in."""
    rows: Indices
    """Their places in the whole system."""
    is_tight: Mask
    radius: float
    """How far each entry may be from an exact solution of the tight rows."""

    def greatest(self, cost: Array, offset: Fraction | float = 0.0) -> float:
        """cost.x + offset, rounded up. The cost may be in parts."""
        cost, head = np.atleast_2d(cost), self.parts[0]
        value = parts_dot(cost, self.parts) + Fraction(offset)
        if not self.radius:
            return round_up(value)
        is_free = (
            (head != 0) & ~is_at(self.parts, self.near.low) & ~is_at(self.parts, self.near.high)
        )
        doubt = exact_dot(np.abs(cost[:, is_free]), self.radius)
        bound = round_up(value + doubt)
        # Only exact arithmetic can tell whether the value is a float, as 30 and 0 are.
        if round_up(value - doubt) < bound and self._exact is not None:
            terms = zip(exact_totals(cost), self._exact, strict=True)
            return round_up(sum(price * entry for price, entry in terms) + Fraction(offset))
        return bound

    @cached_property
    def _exact(self) -> list[Fraction] | None:
        return exact_point(self.near, self.parts, self.is_tight)


def repair(system: LinearSystem, parts: Array, reach: Array, fineness: float = 1.0) -> Repaired:
    """Moves each entry by at most its `reach`, or raises `CertificateError`.

    `fineness` narrows the residual that is allowed.
    """
    x = parts[0]
    low, high = np.maximum(system.low, x - reach), np.minimum(system.high, x + reach)
    require(np.all(low <= high), _OUTSIDE)
    residuals = system.A @ x - system.b
    # Twice what the moves and the rounding of `residuals` can amount to.
    rounding = EPS * (len(x) + 2)
    spread = system.magnitudes @ (2 * reach + rounding * np.abs(x))
    spread += rounding * np.abs(system.b) + 1e-300
    require(np.all(system.failures(residuals) <= spread) and spread.sum() < np.inf, _OUTSIDE)
    which = np.flatnonzero(residuals >= -spread)
    near = system.rows(which).varied(low=low, high=high)
    start = clipped(parts, low, high)
    seems_tight = np.abs(residuals[which]) <= _TIGHT * (near.magnitudes @ np.abs(x))
    movers: list[Move] = [_LeastSquares(near, reach, near.is_equality | seems_tight)]
    if np.any(seems_tight & ~near.is_equality):
        movers.append(_LeastSquares(near, reach, near.is_equality))
    for mover in *movers, _pivoting(near):
        if found := _refined(near, start, mover, fineness * _finest_bound(system)):
            return Repaired(found[0], near, which, *found[1:])
    raise CertificateError(_OUTSIDE)


def is_at(parts: Array, bound: Array) -> Mask:
    return np.asarray((parts[0] == bound) & ~parts[1:].any(axis=0))


def distance_to(bound: Array, parts: Array) -> Array:
    """bound - sum(parts), with the right sign."""
    return np.asarray((bound - parts[0]) - parts[1:].sum(axis=0))


def clipped(parts: Array, low: Array, high: Array) -> Array:
    parts = placed(parts, distance_to(low, parts) > 0, low)
    return placed(parts, distance_to(high, parts) < 0, high)


def placed(parts: Array, where: Mask, values: Array) -> Array:
    if not where.any():
        return parts
    parts = np.where(where, 0.0, parts)
    parts[0, where] = values[where]
    return parts


def moved(parts: Array, move: Array, error: Array, low: Array, high: Array) -> Array:
    """An entry that ends within `error` of a float, of 0 or of a bound is put there."""
    parts, error = summed(parts, move), np.where(move != 0, error, -1.0)
    for target in parts[0], np.zeros(len(move)), low, high:
        parts = placed(parts, np.abs(distance_to(target, parts)) <= error, target)
    return clipped(parts, low, high)


def _refined(
    near: LinearSystem, parts: Array, mover: Move, finest: float
) -> tuple[Array, Mask, float] | None:
    """The point, its tight rows and its radius."""
    if not len(near.b):
        return parts, near.is_equality, 0.0
    least, most = _entry_range(near.magnitudes)
    sides = np.minimum(np.abs(near.b), most) / most
    finest = min(finest, sides[sides > 0].min(initial=1.0))
    for _ in range(_MOST_STEPS):
        used = parts[0] != 0
        residuals = parts_product(part_of(near.A, columns=used), parts[:, used], -near.b)
        sizes = np.abs(residuals.mid) + residuals.rad
        smallest = np.abs(parts[0])[parts[0] != 0].min(initial=1.0)
        allowed = _TINY * min(finest, finest * smallest) * least
        is_tight = sizes <= allowed
        if np.all(is_tight | (~near.is_equality & (residuals.mid < -residuals.rad))):
            radius = _CONDITION * float((sizes / least)[is_tight].max(initial=0))
            return parts, is_tight, radius
        if (step := mover(parts, np.where(is_tight, 0.0, residuals.mid))) is None:
            break
        parts = moved(parts, *step, near.low, near.high)
    return None


class _LeastSquares:
    """Moves onto the active rows, and all that have failed. Zeros and entries at a bound stay."""

    def __init__(self, near: LinearSystem, reach: Array, active: Mask) -> None:
        self._near, self._reach = near, reach
        self._active, self._free = active, np.ones(len(reach), bool)
        self._solve: Callable[[Array], Array] | None = None
        self._factorizations, self._last = 0, np.inf

    def __call__(self, parts: Array, residuals: Array) -> tuple[Array, Array] | None:
        near, reach = self._near, self._reach
        active = self._active | (residuals > 0)
        free = self._free & (parts[0] != 0) & (reach > 0)
        free &= ~is_at(parts, near.low) & ~is_at(parts, near.high)
        if self._solve is None or np.any(active != self._active) or np.any(free != self._free):
            self._factorizations += 1
            if self._factorizations > _MOST_FACTORIZATIONS or not free.any():
                return None
            self._active, self._free, self._last = active, free, np.inf
            self._solve = least_norm(part_of(near.A, active, free), reach[free])
        move = np.zeros(len(reach))
        move[free] = -self._solve(residuals[active])
        size = np.abs(move[free] / reach[free]).max()
        if not 0 < size < min(self._last / 16, 16):
            return None
        self._last = size
        return move, np.minimum(_CANCELLED * size * reach, 4 * np.abs(move))


def _pivoting(near: LinearSystem) -> Move:
    """The shortest move into the system, magnified so that HiGHS can see it."""

    def move(parts: Array, residuals: Array) -> tuple[Array, Array] | None:
        if near.A.size > _MOST_HIGHS_ENTRIES:
            return None
        rows, units = near.scaling.rows, near.scaling.columns
        size = near.failures(residuals * rows).max()
        if not size > 0:
            return None
        matrix, sides = near.scaling.apply(near.A), -residuals * rows / size
        ends = np.append(distance_to(near.high, parts), -distance_to(near.low, parts))
        ends = np.minimum(ends / np.tile(units, 2) / size, _FAR)
        both = sparse.hstack([matrix, -matrix], format="csr")
        system = LinearSystem(both, np.minimum(sides, _FAR), near.is_equality, 0 * ends, ends)
        # Moving a zero leaves dust, which needs a finer repair of its own.
        prices = np.tile(np.where(parts[0] == 0, _DUST_PRICE, 1.0), 2)
        if (found := optimum(system, prices).x) is None:
            return None
        return np.subtract(*np.split(found, 2)) * units * size, _CANCELLED * units * size

    return move


def _finest_bound(system: LinearSystem) -> float:
    bounds = np.abs(np.append(system.low, system.high))
    return float(bounds[bounds > 0].min(initial=1.0))


def _entry_range(magnitudes: Matrix) -> tuple[Array, Array]:
    """The least and the greatest entry of each row that is not 0. An empty row gets tiny ones."""
    if isinstance(magnitudes, np.ndarray):
        most = magnitudes.max(axis=1, initial=0)
        least = magnitudes.min(axis=1, where=magnitudes > 0, initial=np.inf)
    else:
        entries = magnitudes.tocoo()
        most, least = np.zeros(entries.shape[0]), np.full(entries.shape[0], np.inf)
        np.maximum.at(most, entries.row, entries.data)
        np.minimum.at(least, entries.row, np.where(entries.data > 0, entries.data, np.inf))
    # An entry far below the row's others would ask for a residual that underflows.
    return np.where(most > 0, np.maximum(least, 2.0**-200 * most), 1e-200), np.maximum(most, 1e-200)
