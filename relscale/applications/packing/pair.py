"""A packing program with its dual covering program, and their reduction to a game.

    maximise <gains, u> with P u <= limits      minimise <limits, y> with P' y >= gains

Dividing P by the limits and the gains gives a game whose value is the optimum's reciprocal
(Nesterov, section 4). Zeros among the limits and gains are settled first.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Indices, Matrix, claimed_vector
from relscale.core.errors import InputError, require
from relscale.rigorous import Interval, excess
from relscale.rigorous.positive import positive_product
from relscale.sublinear.simplex import Payoffs

# A point that is this close to its tightest constraint is not scaled again.
_FITTING = 16 * EPS
# The first release let constraints fail by half this share.
RELEASED_SLACK = 2e-12


@dataclass(frozen=True, eq=False)
class Pair:
    matrix: Matrix
    limits: Array
    gains: Array

    @cached_property
    def ray(self) -> Array | None:
        """A gainful item that uses nothing: packing is then unbounded, and covering infeasible."""
        is_free = (self.gains > 0) & (np.ones(len(self.limits)) @ self.matrix == 0)
        return np.eye(1, len(is_free), int(is_free.argmax()))[0] if is_free.any() else None

    @cached_property
    def resources(self) -> Indices:
        """The game's rows."""
        return np.flatnonzero(self.limits)

    @cached_property
    def items(self) -> Indices:
        """The game's columns: the gainful items that need no resource whose limit is 0."""
        return np.flatnonzero((self.gains > 0) & (self._blocking == 0))

    @cached_property
    def payoffs(self) -> Payoffs:
        part, (m, n) = self.matrix, self.matrix.shape
        part = part if self.resources.size == m else part[self.resources]
        part = part if self.items.size == n else part[:, self.items]
        limits, gains = self.limits[self.resources], self.gains[self.items]
        with np.errstate(over="ignore"):
            payoffs = Payoffs(_divided(part, limits, gains))
        if not np.all((payoffs.peaks > 0) & (payoffs.peaks < math.inf)):
            raise InputError("A[i, j] / (b[i] c[j]) leaves the range of floating point; rescale.")
        return payoffs

    def packing(self, strategy: Array, most_paid: float = 0.0) -> Array:
        """The feasible u along a column strategy. Knowing the most that it pays spares a pass."""
        amounts = np.zeros(len(self.gains))
        amounts[self.items] = strategy / self.gains[self.items]
        return amounts / most_paid if 0 < most_paid < math.inf else self.shrunk(amounts)

    def covering(self, strategy: Array, least_won: float = 0.0) -> Array | None:
        """The feasible y along a row strategy, if it meets every item."""
        prices = np.zeros(len(self.limits))
        prices[self.resources] = strategy / self.limits[self.resources]
        return self._with_free(prices / least_won) if least_won > 0 else self.stretched(prices)

    def shrunk(self, amounts: Array) -> Array:
        """Scaled until the tightest limit is just met."""
        amounts = np.where(self._blocking > 0, 0.0, amounts)
        load = self._load(self.matrix @ amounts)
        return np.asarray(amounts / load) if load else amounts

    def stretched(self, prices: Array) -> Array | None:
        """Scaled until the worst-served item is just covered. Free resources cover the rest."""
        least = self._service(prices @ self.matrix)
        return self._with_free(prices / least) if least else None

    def packed(self, amounts: Array) -> Array:
        """As `shrunk`, and feasible in exact arithmetic."""
        sums = positive_product(self.matrix, amounts)
        if amounts[self._blocking > 0].any() or not abs(self._load(sums.mid) - 1) <= _FITTING:
            amounts = self.shrunk(amounts)
            sums = positive_product(self.matrix, amounts)
        return _pulled_inside(sums, amounts, self.limits, 1)

    def covered(self, prices: Array) -> Array | None:
        """As `stretched`, and feasible in exact arithmetic."""
        sums = positive_product(self.matrix.T, prices)
        if not self.limits.all() or not abs(self._service(sums.mid) - 1) <= _FITTING:
            if (scaled := self.stretched(prices)) is None:
                return None
            prices, sums = scaled, positive_product(self.matrix.T, scaled)
        return _pulled_inside(sums, prices, self.gains, -1)

    def packed_value(self, name: str, claimed: object, slack: float = RELEASED_SLACK) -> float:
        """Rounded down. A limit may be passed by the share `slack`, which the value pays for."""
        amounts = _claimed_amounts(name, claimed, len(self.gains))
        overrun = _overrun(name, self.matrix, amounts, self.limits, 1, slack)
        return float((_dot(self.gains, amounts) / (1 + Interval(overrun))).low)

    def covered_value(self, name: str, claimed: object, slack: float = RELEASED_SLACK) -> float:
        prices = _claimed_amounts(name, claimed, len(self.limits))
        shortfall = _overrun(name, self.matrix.T, prices, self.gains, -1, slack)
        value = float((_dot(self.limits, prices) / (1 - Interval(shortfall))).high)
        require(value < math.inf, f"The value of {name} is out of range.")
        return value

    def require_ray(self, claimed: object) -> None:
        """Only signs matter, and no product can underflow."""
        is_used = _claimed_amounts("the certificate", claimed, len(self.gains)) > 0
        is_ray = self.gains[is_used].any() and not (self.matrix @ is_used.astype(float)).any()
        require(is_ray, "The ray proves nothing.")

    def _load(self, used: Array) -> float:
        return float((used[self.resources] / self.limits[self.resources]).max(initial=0.0))

    def _service(self, served: Array) -> float:
        return float((served[self.items] / self.gains[self.items]).min(initial=math.inf))

    def _with_free(self, prices: Array) -> Array:
        is_blocked = self._blocking > 0
        free_price = (self.gains[is_blocked] / self._blocking[is_blocked]).max(initial=0.0)
        return np.where(self.limits > 0, prices, free_price)

    @cached_property
    def _blocking(self) -> Array:
        """How much each item needs of the resources whose limit is 0."""
        if self.limits.all():
            return np.zeros(len(self.gains))
        return np.asarray((self.limits == 0).astype(float) @ self.matrix)


def _divided(matrix: Matrix, by_row: Array, by_column: Array) -> Matrix:
    """A sparse matrix keeps its layout, by rows or by columns, and shares its indices."""
    if isinstance(matrix, np.ndarray):
        return matrix / by_row[:, None] / by_column
    outer, inner = (by_row, by_column) if matrix.format == "csr" else (by_column, by_row)
    entries = inner.take(matrix.indices)
    np.divide(matrix.data, entries, out=entries)
    if np.any(outer != 1):
        entries /= np.repeat(outer, np.diff(matrix.indptr))
    return type(matrix)((entries, matrix.indices, matrix.indptr), matrix.shape)


def _pulled_inside(sums: Interval, x: Array, sides: Array, sign: int) -> Array:
    """Scaled until sign (A x - sides) <= 0, by a margin that the same arithmetic can confirm."""
    worst, is_set = sums.high if sign > 0 else sums.low, sides > 0
    if np.all(sign * (worst - sides)[is_set] <= 0):
        return x
    with np.errstate(all="ignore"):
        shares = (sign * (worst - sides) + 2 * sums.rad)[is_set] / sides[is_set]
    return np.asarray(x / (1 + sign * (shares.max() + 2 * EPS)))


def _overrun(name: str, matrix: Matrix, x: Array, sides: Array, sign: int, slack: float) -> float:
    """The greatest share of its side by which a constraint fails, if that is at most `slack`."""
    sums = positive_product(matrix, x)
    is_doubtful = ~(sums.high <= sides if sign > 0 else np.maximum(sums.low, 0) >= sides)
    if not (rows := np.flatnonzero(is_doubtful)).size:
        return 0.0
    sides = sides[rows]
    misses = excess(matrix[rows], sign * x, sign * sides).high
    holds = misses <= slack * sides
    require(holds.all(), f"Constraint {rows[holds.argmin()]} does not hold for {name}.")
    is_missed = misses > 0
    return float(np.max((Interval(misses[is_missed]) / sides[is_missed]).high, initial=0.0))


def _dot(a: Array, b: Array) -> Interval:
    return positive_product(a[None], b)[0]


def _claimed_amounts(name: str, claimed: object, size: int) -> Array:
    amounts = claimed_vector(name, claimed, size)
    require(amounts.min() >= 0, f"There is a negative entry in {name}.")
    return amounts
