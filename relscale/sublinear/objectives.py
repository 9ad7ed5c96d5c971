"""The three objectives, as functions of the products <a_i, x> (Richtarik, section 2.4).

Each is the maximum of <v, Ax> over a set Q2 of coefficients v. Subtracting mu times a
prox-function of v smooths it: phi_mu <= phi <= phi_mu + mu D2 (Proposition 2.3.4).
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import Rows

# Smaller weights change no sum, and subnormal ones make products with A many times slower.
_LEAST_EXPONENT = -100.0


class Objective(ABC):
    @abstractmethod
    def value(self, products: Array) -> float:
        """phi."""

    @abstractmethod
    def dual_norm(self, coefficients: Array) -> float:
        """The least factor by which Q2 must grow to hold v."""

    @abstractmethod
    def subgradient(self, rows: Rows, products: Array) -> tuple[Array, Array]:
        """A maximising v, and the sum of v_i a_i."""

    @abstractmethod
    def prox_size(self, m: int) -> float:
        """D2."""

    @abstractmethod
    def smoothed(self, products: Array, mu: float) -> Array:
        """phi_mu, along the last axis."""

    @abstractmethod
    def slopes(self, products: Array, mu: float) -> Array:
        """The v that attains phi_mu, whose gradient is then the sum of v_i a_i."""


class Maximum(Objective):
    """max <a_i, x>. Q2 is the simplex, smoothed by its entropy."""

    def value(self, products: Array) -> float:
        return float(products.max())

    def dual_norm(self, coefficients: Array) -> float:
        return float(np.abs(coefficients).sum())

    def subgradient(self, rows: Rows, products: Array) -> tuple[Array, Array]:
        index = int(np.abs(products).argmax())
        coefficients = np.zeros(len(products))
        coefficients[index] = sign = math.copysign(1.0, products[index])
        return coefficients, sign * rows.row(index)

    def prox_size(self, m: int) -> float:
        return math.log(max(m, 2))

    def smoothed(self, products: Array, mu: float) -> Array:
        top = products.max(axis=-1, keepdims=True)
        return np.asarray(top[..., 0] + mu * np.log(_decay(products - top, mu).mean(axis=-1)))

    def slopes(self, products: Array, mu: float) -> Array:
        weights = _decay(products - products.max(), mu)
        return np.asarray(weights / weights.sum())


class MaximumAbsolute(Maximum):
    """max |<a_i, x>|: the maximum over the 2m vectors +-a_i."""

    def value(self, products: Array) -> float:
        return max(float(products.max()), -float(products.min()))

    def prox_size(self, m: int) -> float:
        return math.log(2 * m)

    def smoothed(self, products: Array, mu: float) -> Array:
        return super().smoothed(np.concatenate([products, -products], axis=-1), mu)

    def slopes(self, products: Array, mu: float) -> Array:
        top = self.value(products)
        plus, minus = _decay(products - top, mu), _decay(-top - products, mu)
        total = plus.sum() + minus.sum()
        plus -= minus
        plus /= total
        return plus


@dataclass(frozen=True)
class SumAbsolute(Objective):
    """The sum of |<a_i, x>|, in which the two signs may cost unequally.

    Q2 is the cube from -below to above. Half the squared distance from its centre smooths the sum
    to Huber's function.
    """

    above: float = 1.0
    below: float = 1.0

    @property
    def centre(self) -> float:
        return (self.above - self.below) / 2

    @property
    def reach(self) -> float:
        return (self.above + self.below) / 2

    def value(self, products: Array) -> float:
        if self.above == self.below:
            return self.above * float(np.abs(products).sum())
        return float(np.maximum(self.above * products, -self.below * products).sum())

    def dual_norm(self, coefficients: Array) -> float:
        return max(float(coefficients.max()) / self.above, -float(coefficients.min()) / self.below)

    def signs(self, products: Array) -> Array:
        """Each times its cost."""
        if self.above == self.below == 1:
            return np.sign(products)
        return np.asarray(self.above * (products > 0) - self.below * (products < 0))

    def subgradient(self, rows: Rows, products: Array) -> tuple[Array, Array]:
        signs = self.signs(products)
        return signs, rows.combine(signs)

    def prox_size(self, m: int) -> float:
        return m * self.reach**2 / 2

    def smoothed(self, products: Array, mu: float | Array) -> Array:
        """Each row may have a mu of its own."""
        slopes = self.slopes(products, mu)
        offsets = slopes - self.centre if self.centre else slopes
        return np.asarray(np.vecdot(slopes, products) - np.vecdot(offsets, mu * offsets) / 2)

    def slopes(self, products: Array, mu: float | Array) -> Array:
        slopes = products / mu
        if self.centre:
            slopes += self.centre
        return np.clip(slopes, -self.below, self.above, out=slopes)


NORMS: dict[str, Objective] = {"max": MaximumAbsolute(), "sum": SumAbsolute()}


def _decay(shortfalls: Array, mu: float) -> Array:
    """exp(shortfalls / mu), in place, for shortfalls of at most 0."""
    shortfalls /= mu
    np.maximum(shortfalls, _LEAST_EXPONENT, out=shortfalls)
    return np.exp(shortfalls, out=shortfalls)
