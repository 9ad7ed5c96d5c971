"""What a fit pays for its residuals, with every rounding error counted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, as_vector, claimed_vector
from relscale.core.errors import InputError, require
from relscale.rigorous import Interval
from relscale.rigorous.error_free import TINY
from relscale.rigorous.sums import long_sum
from relscale.sublinear.evaluation import dual_point, norm_of

# The lower bound does without rows whose weight is below this share of the greatest. That can only
# lower it, and it keeps the tails of a kernel from underflowing.
_NEGLIGIBLE = 1e-60


@dataclass(frozen=True, eq=False)
class Loss:
    """The `norm` of the weighted residuals. With a quantile, the two signs cost unequally.

    A weight is a power of two times a factor from 1 to 2. The first scales its row without any
    error, so all that is proved of a span holds for the weighted data. The second is a cost.
    """

    norm: str
    weights: Array | None = None
    quantile: float | None = None

    @cached_property
    def costs(self) -> Interval:
        """Of a positive and of a negative unit. A float may not hold 1 less the quantile."""
        if self.quantile is None:
            return Interval(np.ones(2))
        return Interval(np.array([0.0, 1.0])) + np.array([self.quantile, -self.quantile])

    @cached_property
    def powers(self) -> Array | None:
        if self.weights is None:
            return None
        counts = self.weights > _NEGLIGIBLE * self.weights.max()
        return np.asarray(np.ldexp(counts * 0.5, np.frexp(self.weights)[1]))

    @cached_property
    def factors(self) -> Array | None:
        return None if self.weights is None else np.maximum(2 * np.frexp(self.weights)[0], 1.0)

    def shares(self, residuals: Array) -> Array:
        """What each row costs, in plain floating point."""
        above, below = self.costs.mid
        sizes = np.maximum(above * residuals, -below * residuals)
        return np.asarray(sizes if self.weights is None else sizes * self.weights)

    def value(self, residuals: Interval) -> float:
        """Rounded up."""
        if self.weights is None and self.quantile is None:
            return norm_of(residuals, self.norm)
        weights = self.weights
        if weights is not None and not weights.all():
            residuals, weights = residuals[weights > 0], weights[weights > 0]
        if self.norm == "max":
            return norm_of(residuals * weights, "max")
        above, below = np.maximum(residuals.high, 0.0), np.maximum(-residuals.low, 0.0)
        total = long_sum(above, weights) * self.costs[0] + long_sum(below, weights) * self.costs[1]
        return float(total.high)

    def pulls(self, claimed: Array, size: int) -> tuple[Array, float]:
        """A u and a mass, such that <u, the residuals times `powers`> <= mass * loss."""
        if self.quantile is None:
            v, mass = dual_point(claimed, size, self.norm)
        else:
            v = claimed_vector("dual point", claimed, size)
            mass = float((np.array([v.max(), -v.min()]) / self.costs).high.max())
            require(not v.any() or abs(mass - 1) <= 1e-9, "The dual point is not on its bounds.")
        if self.factors is None or not mass:
            return v, mass
        # Each product is rounded once.
        underflow = Interval(size * TINY) / self.costs.low.min()
        return v * self.factors, float((Interval(mass) * (1 + EPS) + underflow).high)


def as_weights(data: object, size: int) -> Array | None:
    if data is None:
        return None
    weights = as_vector("weights", data, size, f"X has {size} rows")
    if weights.min() < 0:
        place = int((weights < 0).argmax())
        raise InputError(f"weights[{place}] is {weights[place]:g}, but no weight may be negative.")
    if not weights.any():
        raise InputError("The weights are all 0, so every fit is as good as any other.")
    return weights
