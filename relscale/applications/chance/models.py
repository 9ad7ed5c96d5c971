"""The probability that a supply meets the demand: exact where it can be, else on a fixed sample."""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from relscale.applications.chance.demand import RISK_ERROR, Distribution, Marginals, ObservedDemand
from relscale.core.arrays import EPS, Array

# The fixed sample holds about this many misses, within these sizes.
_MISSES = 400
_SAMPLE_POWERS = 14, 18


class Model(ABC):
    budget: float
    """The supply is feasible when its risk is at most this."""

    @abstractmethod
    def risk(self, supply: Array) -> float:
        """-ln P(demand <= supply)."""

    @abstractmethod
    def quantiles(self, level: float) -> Array:
        """The least supply that meets each entry, taken alone, with this probability."""

    def floors(self, level: float) -> Array:
        """The quantiles, rounded down."""
        return self.quantiles(level)

    def is_met(self, supply: Array) -> bool:
        """Whatever the rounding errors of the risk."""
        return self.risk(supply) <= self.budget * (1 - 2 * RISK_ERROR)

    @cached_property
    def spreads(self) -> Array:
        """A positive unit for each entry."""
        high = self.quantiles(0.99)
        spreads = (high - self.quantiles(0.01)) / 4
        return np.where(spreads > 0, spreads, np.where(high != 0, np.abs(high) / 16, 1.0))


class ExactModel(Model):
    def __init__(self, marginals: Marginals, level: float) -> None:
        self.marginals, self.budget = marginals, -math.log(level)

    def risk(self, supply: Array) -> float:
        return float(self.marginals.risks(supply).sum())

    def quantiles(self, level: float) -> Array:
        return self.marginals.from_uniform(np.full(self.marginals.size, level))

    def floors(self, level: float) -> Array:
        floors, least = self.quantiles(level), -math.log(level) * (1 + 2 * RISK_ERROR)
        step = EPS * np.abs(floors) + RISK_ERROR * min(level, 1 - level) * self.spreads + 1e-300
        while (is_high := self.marginals.risks(floors) < least).any():
            floors, step = floors - is_high * step, 2 * step
        return floors


class SampledModel(Model):
    def __init__(self, scenarios: Array, level: float) -> None:
        self.scenarios = np.asfortranarray(scenarios)
        self.needed = self._count(level)
        self.budget = -math.log((self.needed - 0.5) / len(scenarios))

    def risk(self, supply: Array) -> float:
        met = count_met(self.scenarios, supply)
        return -math.log(met / len(self.scenarios)) if met else math.inf

    def quantiles(self, level: float) -> Array:
        rank = self._count(level) - 1
        return np.asarray(np.partition(self.scenarios, rank, axis=0)[rank])

    def _count(self, level: float) -> int:
        """0.07 * 100 exceeds 7 in floating point."""
        return max(1, math.ceil(level * len(self.scenarios) * (1 - 1e-14)))


def count_met(scenarios: Array, supply: Array) -> int:
    return int(np.count_nonzero((scenarios <= supply).all(axis=1)))


def model_of(demand: Distribution | ObservedDemand, level: float) -> Model:
    if isinstance(demand, ObservedDemand):
        return SampledModel(demand.samples, level)
    if isinstance(demand, Marginals) and demand.is_independent:
        return ExactModel(demand, level)
    from scipy.stats import qmc

    power = int(np.clip(math.ceil(math.log2(_MISSES / (1 - level))), *_SAMPLE_POWERS))
    # Sobol points are multiples of 2^-30, so half of that keeps them off 0.
    uniform = qmc.Sobol(demand.sources, rng=0).random_base2(power) + 2.0**-31
    return SampledModel(demand.from_uniform(uniform), level)
