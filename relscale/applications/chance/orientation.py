"""A row that must stay below its random limit is, negated, one that must meet a demand."""

from dataclasses import dataclass

import numpy as np

from relscale.applications.chance.demand import (
    Distribution,
    ExponentialDemand,
    Marginals,
    NormalDemand,
    ObservedDemand,
    UniformDemand,
)
from relscale.core.arrays import Array
from relscale.core.errors import InputError


def as_marks(at_most: object, size: int) -> np.ndarray:
    marks = np.asarray(at_most)
    if marks.dtype != bool or marks.shape not in ((), (size,)):
        raise InputError(f"at_most must be True or False, or one of them for each of {size} rows.")
    return np.broadcast_to(marks, size).copy()


def signed(demand: Distribution | ObservedDemand, signs: Array) -> Distribution | ObservedDemand:
    """The law of `signs` times the demand. No number is rounded."""
    if signs.min() > 0:
        return demand
    if isinstance(demand, ObservedDemand):
        holdout = None if demand.holdout is None else demand.holdout * signs
        return ObservedDemand(demand.samples * signs, holdout)
    if isinstance(demand, NormalDemand):
        cov = None if demand.cov is None else demand.cov * np.outer(signs, signs)
        return NormalDemand(demand.mean * signs, demand.std, cov)
    if isinstance(demand, UniformDemand):
        return UniformDemand(*np.sort([demand.low * signs, demand.high * signs], axis=0))
    if isinstance(demand, ExponentialDemand):
        return _SignedExponential(demand, signs < 0)
    return _Signed(demand, signs)


@dataclass(frozen=True, eq=False)
class _Signed(Distribution):
    law: Distribution
    signs: Array

    @property
    def size(self) -> int:
        return self.law.size

    @property
    def sources(self) -> int:
        return self.law.sources

    def from_uniform(self, uniform: Array) -> Array:
        return self.law.from_uniform(uniform) * self.signs


@dataclass(frozen=True, eq=False)
class _SignedExponential(Marginals):
    """P(-D <= s) is exp(s / mean) for s <= 0, so the risk of a negated entry is linear."""

    law: ExponentialDemand
    is_negated: np.ndarray

    @property
    def size(self) -> int:
        return self.law.size

    def from_uniform(self, uniform: Array) -> Array:
        with np.errstate(divide="ignore"):
            negated = self.law.mean * np.log(uniform)
        return np.where(self.is_negated, negated, self.law.from_uniform(uniform))

    def risks(self, supply: Array) -> Array:
        negated = np.maximum(-supply, 0) / self.law.mean
        return np.where(self.is_negated, negated, self.law.risks(supply))

    def risk_slopes(self, supply: Array) -> Array:
        negated = np.where(supply < 0, -1 / self.law.mean, 0.0)
        return np.where(self.is_negated, negated, self.law.risk_slopes(supply))
