"""Arrays of intervals, by midpoint and radius. A result that is exact keeps radius 0."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from relscale.core.precision import is_sharp
from relscale.rigorous import tiers
from relscale.rigorous.error_free import (
    TINY,
    UNIT,
    Floats,
    add_up,
    padded,
    times_up,
    total,
    two_product,
    two_sum,
)
from relscale.rigorous.rational import round_down, round_up

Function = TypeVar("Function", bound=Callable[..., Any])

# Longer arrays are bounded a unit more coarsely, which takes a third of the operations.
_SHORT = 4096


def quietly(function: Function) -> Function:
    """An overflow widens the result, and is no cause for a warning."""
    return np.errstate(all="ignore")(function)


@dataclass(frozen=True, eq=False, init=False)
class Interval:
    """The numbers within `rad` of `mid`. After an overflow, `low` and `high` are infinite."""

    mid: Floats
    rad: Floats

    # Makes `array + interval` come here.
    __array_ufunc__ = None

    def __init__(self, mid: Floats, rad: Floats = 0.0) -> None:
        mid, rad = np.asarray(mid, dtype=float), np.asarray(rad, dtype=float)
        if mid.shape != rad.shape:
            mid, rad = np.broadcast_arrays(mid, rad)
        object.__setattr__(self, "mid", mid[()])
        object.__setattr__(self, "rad", rad[()])

    @classmethod
    def of(cls, value: Any) -> "Interval":
        if isinstance(value, Fraction | int):
            return cls.between(round_down(Fraction(value)), round_up(Fraction(value)))
        return value if isinstance(value, Interval) else cls(value)

    @classmethod
    @quietly
    def between(cls, low: Floats, high: Floats) -> "Interval":
        mid = np.where(low == high, low, np.divide(low, 2) + np.divide(high, 2))
        return cls(mid, np.maximum(add_up(high, -mid), add_up(mid, np.negative(low))))

    @property
    @quietly
    def low(self) -> Floats:
        return _plain(0.0 - add_up(-self.mid, self.rad))

    @property
    @quietly
    def high(self) -> Floats:
        return _plain(add_up(self.mid, self.rad))

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.mid)

    @property
    def T(self) -> "Interval":
        return Interval(self.mid.T, self.rad.T)

    def __getitem__(self, index: Any) -> "Interval":
        return Interval(self.mid[index], self.rad[index])

    def __neg__(self) -> "Interval":
        return Interval(-self.mid, self.rad)

    def __abs__(self) -> "Interval":
        """Its `low` is negative where the interval holds 0."""
        return Interval(np.abs(self.mid), self.rad)

    @quietly
    def __add__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        mid, error = two_sum(self.mid, other.mid)
        return Interval(mid, padded(self.rad + other.rad + np.abs(error)))

    __radd__ = __add__

    def __sub__(self, other: Any) -> "Interval":
        return self + -Interval.of(other)

    def __rsub__(self, other: Any) -> "Interval":
        return -self + Interval.of(other)

    @quietly
    def __mul__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        if max(self.mid.size, other.mid.size) <= _SHORT or is_sharp():
            mid, error, lost = two_product(self.mid, other.mid)
            rad = np.abs(error) + lost
        else:
            mid = self.mid * other.mid
            rad = UNIT * np.abs(mid) + TINY * ((self.mid != 0) & (other.mid != 0))
        if other.rad.any():
            rad = rad + times_up(np.abs(self.mid) + self.rad, other.rad)
        if self.rad.any():
            rad = rad + times_up(np.abs(other.mid), self.rad)
        return Interval(mid, padded(rad))

    __rmul__ = __mul__

    @quietly
    def __truediv__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        mid = self.mid / other.mid
        back, error, lost = two_product(mid, other.mid)
        miss = padded(np.abs(self.mid - back) * (np.abs(mid) < TINY) + lost, 2)
        # Unless the quotient underflows, its remainder is a float and comes out exactly.
        miss = miss + np.abs((self.mid - back) - error)
        miss = miss + self.rad + times_up(np.abs(mid), other.rad)
        least = np.maximum(abs(other).low, 0.0)
        return Interval(mid, padded(np.maximum(miss / least, TINY * (miss > 0))))

    def __rtruediv__(self, other: Any) -> "Interval":
        return Interval.of(other) / self

    @quietly
    def __matmul__(self, other: Any) -> "Interval":
        other = Interval.of(other)
        if len(self.shape) == 1:
            return (self[None] @ Interval.of(other))[0]
        mid, rad = tiers.within(self.mid, other.mid, None)
        if other.rad.any():
            rad = rad + tiers.magnitude(np.abs(self.mid) + self.rad, other.rad)
        if self.rad.any():
            rad = rad + tiers.magnitude(self.rad, np.abs(other.mid))
        return Interval(mid, padded(rad))

    def __rmatmul__(self, other: Any) -> "Interval":
        return Interval.of(other) @ self

    @quietly
    def sum(self, axis: int | None = None) -> "Interval":
        terms = self.mid.ravel() if axis is None else np.moveaxis(self.mid, axis, 0)
        mid, rad = total(terms) if terms.size <= _SHORT or is_sharp() else total(terms, 1)
        return Interval(mid, padded(rad + self.rad.sum(axis), len(terms)))

    def max(self, axis: int | None = None) -> "Interval":
        return Interval.between(np.max(self.low, axis), np.max(self.high, axis))

    def min(self, axis: int | None = None) -> "Interval":
        return -(-self).max(axis)

    @quietly
    def sqrt(self) -> "Interval":
        """Of the part that is not negative."""
        root = np.sqrt(np.maximum(self.mid, 0.0))
        square, error, lost = two_product(root, root)
        miss = padded(np.abs(np.maximum(self.mid, 0.0) - square - error) + lost + self.rad)
        # |sqrt(t) - root| is at most both |t - root^2| / (root + sqrt(t)) and its own root.
        slope = root + np.sqrt(np.maximum(self.low, 0.0))
        rad = np.fmin(np.maximum(miss / slope, TINY * (miss > 0)), np.sqrt(miss))
        return Interval(root, padded(rad))

    @quietly
    def log(self) -> "Interval":
        mid = np.log(self.mid)
        spread = self.rad / np.maximum(self.low, 0.0) + TINY * (self.rad > 0)
        return Interval(mid, padded(8 * UNIT * np.abs(mid) + spread))

    @quietly
    def exp(self) -> "Interval":
        mid = np.exp(self.mid)
        share = padded(np.expm1(self.rad), 16) + 8 * UNIT * ((self.mid != 0) | (self.rad != 0))
        return Interval(mid, padded(times_up(mid + TINY, share), 16))

    @quietly
    def norm(self, axis: int | None = None) -> "Interval":
        """Euclidean. No square overflows or vanishes."""
        top = (np.abs(self.mid) + self.rad).max(axis, keepdims=True, initial=0.0)
        unit = power_of_two(top)
        scaled = self * Interval(1 / unit)
        return (scaled * scaled).sum(axis).sqrt() * Interval(np.squeeze(unit, axis))


def power_of_two(sizes: Floats) -> Floats:
    """Near each size, or 1 for a size of 0. Its reciprocal is a float too."""
    return np.ldexp(1.0, np.clip(np.frexp(sizes)[1], -1020, 1020))


def _plain(value: Floats) -> Floats:
    return float(value) if np.ndim(value) == 0 else value
