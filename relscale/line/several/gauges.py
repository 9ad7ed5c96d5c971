"""What a row costs, given its coefficients for all the directions.

Arrays have a row for each direction, and a column for each a_i. A gauge's `price` is its dual: the
most that the products <a_i, z_k> can earn on coefficients that cost 1.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from relscale.core.arrays import Array
from relscale.line.several.cones import LimitCone, RoundCone
from relscale.rigorous import Interval


@dataclass(frozen=True)
class Length:
    """Euclidean. The least total cost, squared, is the least sum of the d_k' U(w)^- d_k."""

    weakest = 1.0
    """No coefficient of size 1 costs more than the reciprocal of this."""

    def cost(self, coefficients: Array) -> Array:
        return np.asarray(np.hypot.reduce(coefficients, axis=0, initial=0.0))

    def price(self, products: Array) -> Array:
        return self.cost(products)

    def enclose_price(self, products: Interval) -> Interval:
        return products.norm(axis=0)

    def cone(self) -> RoundCone:
        return RoundCone()


@dataclass(frozen=True)
class Limits:
    """The least t with -t * negative <= v_k <= t * positive in every direction k."""

    positive: float
    negative: float

    @property
    def weakest(self) -> float:
        return min(self.positive, self.negative)

    def cost(self, coefficients: Array) -> Array:
        return np.asarray((np.abs(coefficients) / self._facing(coefficients)).max(axis=0))

    def enclose_cost(self, coefficients: Array) -> Interval:
        return (Interval(np.abs(coefficients)) / self._facing(coefficients)).max(axis=0)

    def price(self, products: Array) -> Array:
        return np.asarray(np.maximum(self.positive * products, -self.negative * products).sum(0))

    def enclose_price(self, products: Interval) -> Interval:
        """Only its upper end counts."""
        sides = (products * self.positive).high, (products * -self.negative).high
        return Interval(np.maximum(*sides)).sum(axis=0)

    def cone(self) -> LimitCone:
        """For costs in units of 1 / `weakest`."""
        return LimitCone(self.weakest / self.positive, self.weakest / self.negative)

    def _facing(self, coefficients: Array) -> Array:
        return np.where(coefficients > 0, self.positive, self.negative)


Gauge: TypeAlias = Length | Limits
