"""Iterative refinement of a linear program, after Gleixner, Steffy and Wolter.

HiGHS resolves about ten digits. Each round shifts the program to the point and multipliers so far,
magnifies what is still wrong with them, and leaves out the bounds that are then far away.
"""

from threading import Event

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.geometry.highs_call import Guess, optimum
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.repair import clipped, distance_to, moved, placed
from relscale.geometry.scaling import Scaling
from relscale.rigorous.parts import parts_product

# In magnified units. Larger numbers have rounding errors beyond HiGHS's tolerances.
_FAR, _DEAR = 2.0**16, 2.0**24
_NOISE = 2.0**-40
_MOST_WIDENINGS = 8


class Zoom:
    """`x` and `y` are in parts and in the user's units. Errors and distances are scaled."""

    def __init__(
        self, region: Polyhedron, cost: Array, scaling: Scaling, stop: Event | None
    ) -> None:
        self.x = np.clip(0.0, region.low, region.high)[None]
        self.y: Array = np.zeros((1, len(region.b)))
        self.rounds = 0
        self.seems_empty = False
        self._region, self._cost, self._stop = region, cost, stop
        self._rows, self._units = scaling.rows, scaling.columns
        self._matrix = scaling.apply(region.A)
        self._size = self._price = 1.0

    def advance(self) -> bool:
        """One round. False if HiGHS finds no optimum, however far it may look."""
        region, units = self._region, self._units
        slacks = self._slacks() * self._rows
        low, high = (distance_to(bound, self.x) / units for bound in (region.low, region.high))
        reduced, prices = (
            region.reduced_costs(self._cost, self.y)[0] * units,
            self.y[0] / self._rows,
        )
        distances = np.abs(np.concatenate([slacks, low, high]))
        distances = distances[(distances > 0) & (distances < np.inf)]
        error = np.where(prices != 0, np.abs(slacks), region.failures(-slacks)).max(initial=0)
        self._size = _power_of_two(error) or (self._size if self.rounds else _typical(distances))
        self._price = self._price_for(reduced, low, high)
        for _ in range(_MOST_WIDENINGS):
            found = self._solve(slacks, low, high, reduced, prices)
            hidden = distances[distances > _FAR * self._size]
            if found or self.seems_empty or not hidden.size:
                return found
            self._size = _power_of_two(hidden.min())
        return False

    def _slacks(self) -> Array:
        region, x = self._region, self.x[0]
        slacks = region.b - region.A @ x
        if x.any():
            near = np.flatnonzero(np.abs(slacks) < 2.0**-20 * (region.magnitudes @ np.abs(x)))
            part = region.rows(near)
            slacks[near] = -parts_product(part.A, self.x, -part.b).mid
        return np.asarray(slacks)

    def _price_for(self, reduced: Array, low: Array, high: Array) -> float:
        if not self.rounds:
            sizes = np.abs(reduced[reduced != 0])
            return _power_of_two(max(np.median(sizes), 1e-6 * sizes.max())) if sizes.size else 1.0
        is_wrong = np.where(reduced > 0, low, high) != 0
        return _power_of_two(np.abs(reduced[is_wrong]).max(initial=0)) or self._price

    def _solve(self, slacks: Array, low: Array, high: Array, reduced: Array, prices: Array) -> bool:
        """An inequality with a multiplier gets a slack variable, which that multiplier prices."""
        region, size, price, n = self._region, self._size, self._price, len(low)
        priced = np.flatnonzero(~region.is_equality & (prices != 0))
        matrix, is_equality = self._matrix, region.is_equality | (prices != 0)
        if priced.size:
            extra = sparse.eye_array(len(slacks), format="csc")[:, priced]
            matrix = sparse.hstack([matrix, extra], format="csr")
        sides, lows, highs = (
            np.where(np.abs(part) > _FAR * size, np.copysign(np.inf, part), part / size)
            for part in (slacks, np.pad(low, (0, priced.size)), np.append(high, priced + np.inf))
        )
        cost = np.clip(np.append(reduced, prices[priced]) / price, -_DEAR, _DEAR)
        found: Guess = optimum(
            LinearSystem(matrix, sides, is_equality, lows, highs), cost, self._stop
        )
        self.seems_empty = found.seems_empty
        if found.x is None or found.multipliers is None:
            return False
        move, steps = found.x[:n], self._units * size
        x = moved(self.x, move * steps, _NOISE * steps, region.low, region.high)
        x = placed(placed(x, move == lows[:n], region.low), move == highs[:n], region.high)
        floor, steps = np.where(region.is_equality, -np.inf, 0.0), self._rows * price
        ceiling = np.full(len(floor), np.inf)
        y = moved(self.y, found.multipliers * steps, _NOISE * steps, floor, ceiling)
        is_loose = np.zeros(len(floor), bool)
        is_loose[priced] = found.x[n:] > 0
        self.x, self.y = clipped(x, region.low, region.high), placed(y, is_loose, floor)
        self.rounds += 1
        return True


def _typical(distances: Array) -> float:
    """The median of those that are not far beside the least."""
    near = distances[distances <= _FAR * distances.min(initial=np.inf)]
    return _power_of_two(np.median(near)) if near.size else 1.0


def _power_of_two(size: float) -> float:
    return float(2 ** np.round(np.log2(size))) if size > 0 else 0.0
