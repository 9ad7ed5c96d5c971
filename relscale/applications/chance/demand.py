"""The distributions that a demand vector may have."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, as_dense, as_vector
from relscale.core.errors import InputError
from relscale.geometry.ellipsoid import Ellipsoid

# A few last places of a score, times what the tail of a normal density multiplies them by.
RISK_ERROR = 2.0**-40


class Distribution(ABC):
    @property
    @abstractmethod
    def size(self) -> int:
        """The length of the demand vector."""

    @property
    def sources(self) -> int:
        """How many uniform numbers make one demand vector."""
        return self.size

    @abstractmethod
    def from_uniform(self, uniform: Array) -> Array:
        """A demand vector for each row of numbers in (0, 1)."""


class Marginals(Distribution):
    """With independent entries, `from_uniform` is the quantile function and the risks add up."""

    @property
    def is_independent(self) -> bool:
        return True

    @abstractmethod
    def risks(self, supply: Array) -> Array:
        """-ln P(demand_i <= supply_i) for each entry: convex, and falling.

        The risks and their slopes must be right to a share of `RISK_ERROR`.
        """

    @abstractmethod
    def risk_slopes(self, supply: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class NormalDemand(Marginals):
    """Give `std` for independent entries, or `cov`, which may be singular, for correlated ones."""

    mean: Array
    std: Array | None = None
    cov: Array | None = None

    def __post_init__(self) -> None:
        if (self.std is None) == (self.cov is None):
            raise InputError("NormalDemand needs either std or cov, and not both.")
        object.__setattr__(self, "mean", as_vector("mean", self.mean))
        if self.cov is None:
            object.__setattr__(self, "std", _positive("std", _like("std", self.std, self.mean)))
        else:
            object.__setattr__(self, "cov", _covariance(self.cov, self.size))

    @property
    def size(self) -> int:
        return len(self.mean)

    @cached_property
    def is_independent(self) -> bool:
        return self.cov is None or np.count_nonzero(self.cov) == self.size

    @property
    def sources(self) -> int:
        return self.size if self.is_independent else int(self._factor.shape[1])

    def from_uniform(self, uniform: Array) -> Array:
        from scipy.special import ndtri

        scores = ndtri(uniform)
        noise = scores * self._deviations if self.is_independent else scores @ self._factor.T
        return np.asarray(self.mean + noise)

    def risks(self, supply: Array) -> Array:
        from scipy.special import log_ndtr

        return np.asarray(-log_ndtr((supply - self.mean) / self._deviations))

    def risk_slopes(self, supply: Array) -> Array:
        scores = (supply - self.mean) / self._deviations
        hazard = np.exp(self.risks(supply) - scores**2 / 2) / np.sqrt(2 * np.pi)
        return np.asarray(-hazard / self._deviations)

    @cached_property
    def _deviations(self) -> Array:
        return np.asarray(self.std) if self.cov is None else np.sqrt(np.diag(self.cov))

    @cached_property
    def _factor(self) -> Array:
        """The widest direction comes first, where a Sobol sample is most even."""
        return Ellipsoid.from_matrix(self.mean, np.asarray(self.cov)).factor[:, ::-1]


@dataclass(frozen=True, eq=False)
class ExponentialDemand(Marginals):
    """Independent entries with these means."""

    mean: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", _positive("mean", as_vector("mean", self.mean)))

    @property
    def size(self) -> int:
        return len(self.mean)

    def from_uniform(self, uniform: Array) -> Array:
        return np.asarray(-self.mean * np.log1p(-uniform))

    def risks(self, supply: Array) -> Array:
        scores = np.maximum(supply, 0) / self.mean
        return _risks(-np.expm1(-scores), np.exp(-scores))

    def risk_slopes(self, supply: Array) -> Array:
        return np.asarray(-np.expm1(self.risks(supply)) / self.mean)


@dataclass(frozen=True, eq=False)
class UniformDemand(Marginals):
    """Independent entries, each uniform between its `low` and its `high`."""

    low: Array
    high: Array

    def __post_init__(self) -> None:
        low, high = as_vector("low", self.low), as_vector("high", self.high)
        low, high = (
            (_like("low", low, high), high) if len(low) == 1 else (low, _like("high", high, low))
        )
        _positive("(high - low)", high - low)
        object.__setattr__(self, "low", low)
        object.__setattr__(self, "high", high)

    @property
    def size(self) -> int:
        return len(self.low)

    def from_uniform(self, uniform: Array) -> Array:
        return np.asarray(self.low + uniform * (self.high - self.low))

    def risks(self, supply: Array) -> Array:
        supply, width = np.clip(supply, self.low, self.high), self.high - self.low
        return _risks((supply - self.low) / width, (self.high - supply) / width)

    def risk_slopes(self, supply: Array) -> Array:
        return np.where(supply < self.high, -1 / (supply - self.low), 0.0)


@dataclass(frozen=True, eq=False)
class CombinedDemand(Distribution):
    """The demand for components, when one unit of product j uses `usage[i, j]` of component i."""

    usage: Array
    products: Distribution

    def __post_init__(self) -> None:
        if not isinstance(self.products, Distribution):
            raise InputError("products must be a distribution such as NormalDemand.")
        object.__setattr__(self, "usage", as_usage(self.usage, self.products.size))

    @property
    def size(self) -> int:
        return len(self.usage)

    @property
    def sources(self) -> int:
        return self.products.sources

    def from_uniform(self, uniform: Array) -> Array:
        return self.products.from_uniform(uniform) @ self.usage.T


@dataclass(frozen=True, eq=False)
class ObservedDemand:
    """One row for each observation. The rows of `holdout` only measure the answer."""

    samples: Array
    holdout: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", as_dense("samples", self.samples))
        if self.holdout is not None:
            holdout = as_dense("holdout", self.holdout)
            if holdout.shape[1] != self.size:
                raise InputError(f"holdout has {holdout.shape[1]} columns, not {self.size}.")
            object.__setattr__(self, "holdout", holdout)

    @property
    def size(self) -> int:
        return int(self.samples.shape[1])


def as_usage(data: object, products: int) -> Array:
    usage = as_dense("usage", data)
    if usage.shape[1] != products:
        raise InputError(f"usage has {usage.shape[1]} columns, but there are {products} products.")
    return usage


def _risks(met: Array, missed: Array) -> Array:
    """From whichever of the two probabilities is the smaller, and so has kept its digits."""
    with np.errstate(divide="ignore"):
        return np.where(met < missed, -np.log(met), -np.log1p(-missed))


def _like(name: str, data: object, other: Array) -> Array:
    """One number stands for all entries."""
    vector = as_vector(name, data)
    vector = np.repeat(vector, len(other)) if len(vector) == 1 else vector
    return as_vector(name, vector, len(other), f"the demand has {len(other)} entries")


def _positive(name: str, vector: Array) -> Array:
    if vector.min() <= 0:
        raise InputError(f"{name}[{vector.argmin()}] is {vector.min():g}; it must be positive.")
    return vector


def _covariance(data: object, size: int) -> Array:
    cov = as_dense("cov", data)
    if cov.shape != (size, size):
        raise InputError(f"cov has shape {cov.shape}, but the mean has {size} entries.")
    deviations = np.sqrt(_positive("diag(cov)", np.diag(cov)))
    correlation = cov / deviations / deviations[:, None]
    if (
        np.abs(correlation - correlation.T).max() > 1e-9
        or np.linalg.eigvalsh(correlation)[0] < -1e-9
    ):
        raise InputError("cov must be symmetric and positive semidefinite.")
    return cov
