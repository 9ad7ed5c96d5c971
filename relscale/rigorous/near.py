"""Matrices known up to one error in norm, and scalars bounded by counting their roundings.

Where the numbers have been brought near the identity, this is as sharp as `Interval`, and it
takes a small part of the time.
"""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import require
from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, two_sum
from relscale.rigorous.interval import Interval
from relscale.rigorous.matrices import log_det, singular_range
from relscale.rigorous.products import accurate_product

# It exceeds what underflow can take from a norm.
FLOOR = 1e-145
# Above this error in numbers of about 1, accurate products are worth their cost.
COARSE = 1e-11
_NEAR_IDENTITY = 1e-6


def above(value: float, roundings: float = 4) -> float:
    """At least a non-negative number that came out as `value`, with no cancellation on the way."""
    return float(value) * (1 + 2 * UNIT * (roundings / 1.9 + 2)) + TINY * (roundings + 1)


def below(value: float, roundings: float = 4) -> float:
    """At most that number. It is 0 for NaN, and for a negative value."""
    bound = min(float(value), sys.float_info.max) * (1 - 2 * UNIT * (roundings / 1.9 + 2))
    return max(0.0, bound - TINY * (roundings + 1))


def length(array: Array) -> float:
    """At least the Euclidean or Frobenius norm."""
    flat = array.ravel()
    return above(math.sqrt(flat @ flat), flat.size / 2 + 1) + FLOOR


def log_sum(terms: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """Bounds on a sum of logarithms, given as pairs of a computed value and its known error.

    The few last places that taking and scaling a logarithm cost are counted here.
    """
    pairs = list(terms)
    if not all(math.isfinite(value + error) for value, error in pairs):
        return -math.inf, math.inf
    total = math.fsum(value for value, _ in pairs)
    slack = above(math.fsum(error + 14 * UNIT * abs(value) for value, error in pairs))
    return total - slack, total + slack


def log_product(parts: Sequence[Array]) -> tuple[float, float]:
    """ln |product of the entries of sum(parts)|, as a term for `log_sum`."""
    head, error = np.abs(parts[0]), 0.0
    require(np.all(head > 0), "A matrix is singular.")
    if len(parts) > 1:
        error = 2 * float((sum(np.abs(part) for part in parts[1:]) / head).sum())
        require(error < 0.5, "A matrix is singular.")
    mantissas, exponents = np.frexp(head)
    # Powers of two cancel exactly, so that unlike units cost nothing.
    value = math.fsum(np.log(2 * mantissas)) + math.log(2) * (int(exponents.sum()) - len(head))
    return value, error + 24 * UNIT * len(head)


def plain_error(sizes: Array, parts: Sequence[Array]) -> float:
    """The most by which |(a - origin) @ parts[0]| errs in floating point, if |a - origin| <= sizes.

    The other parts count as errors.
    """
    doubt = UNIT * (len(sizes) + 2) * (sizes @ np.abs(parts[0]))
    for part in parts[1:]:
        doubt = doubt + sizes @ np.abs(part)
    return above(length(doubt), 3 * len(sizes) + 8)


def images(points: Array, origin: Array | None, parts: Sequence[Array]) -> tuple[Array, float]:
    """The rows (points - origin) @ sum(parts), and a bound on the error of any one row."""
    offsets = points if origin is None else points - origin
    if not is_sharp():
        error = plain_error(np.abs(offsets).max(axis=0, initial=0.0), parts)
        if error <= COARSE:
            return offsets @ parts[0], error
    if origin is not None and (rest := two_sum(points, -origin)[1]).any():
        offsets, parts = np.hstack([offsets, rest]), [np.vstack([part, part]) for part in parts]
    image = accurate_product(offsets, list(parts))
    return image.mid, length(image.rad.max(axis=0, initial=0.0))


class Spectrum(NamedTuple):
    """Of a symmetric matrix that is not negative."""

    least: float
    most: float
    log_det: tuple[float, float]
    """A term for `log_sum`."""


@dataclass(frozen=True, eq=False)
class Near:
    """A matrix or vector within `error` of `mid`, in the Frobenius norm."""

    mid: Array
    error: float

    @classmethod
    def image(cls, points: Array, origin: Array | None, parts: Sequence[Array]) -> "Near":
        mid, error = images(points, origin, parts)
        return cls(mid, above(error * math.sqrt(len(mid))))

    @property
    def size(self) -> float:
        return above(length(self.mid) + self.error)

    def through(self, origin: Array | None, matrix: Array) -> "Near":
        """(each row - origin) @ matrix."""
        image = Near.image(self.mid, origin, [matrix])
        return Near(image.mid, above(image.error + self.error * length(matrix)))

    def gram(self) -> "Near":
        """M'M."""
        mid, roundings = _transposed_product(self.mid, self.mid)
        size = length(self.mid)
        doubt = roundings * UNIT * size * size + self.error * (2 * size + self.error)
        return Near(mid, above(doubt, 2 * roundings + 6))

    def spectrum(self) -> Spectrum:
        """For a matrix that is known to be symmetric. It is cheap near a multiple of I."""
        if not (n := len(self.mid)):
            return Spectrum(math.inf, 0.0, (0.0, 0.0))
        scale = float(self.mid.trace()) / n
        require(0 < scale < math.inf and self.error < math.inf, "A matrix is 0 or not finite.")
        rest = self.mid / scale
        rest.flat[:: n + 1] -= 1
        apart = length(rest)
        error = above(self.error / scale + 2 * UNIT * (math.sqrt(n) + apart))
        if (size := above(apart + error)) <= _NEAR_IDENTITY:
            # ln det(I + E) is the trace of E, give or take the square of E's norm.
            doubt = above(math.sqrt(n) * error + size * size + 2 * n * n * UNIT * apart)
            volume = n * math.log(scale) + float(rest.trace()), doubt
            return Spectrum(below(scale * (1 - size)), above(scale * (1 + size)), volume)
        least, most = singular_range(self.mid)
        least, most = below(least - self.error), above(most + self.error)
        whole = log_det(Interval(self.mid, self.error)) if least else Interval(0.0, math.inf)
        return Spectrum(least, most, (float(whole.mid), float(whole.rad)))


class Moments(NamedTuple):
    """Of some rows under weights that are scaled to sum to 1."""

    mean: Near
    second: Near
    """The mean of u u'."""

    @classmethod
    def of(cls, blocks: Iterable[tuple[Array, float, Array]], n: int) -> "Moments":
        """Each block is rows, the error of any one of them, and their weights.

        Each weight may have been rounded once, and they must sum to about 1.
        """
        total, error, roundings, count = np.zeros((n + 1, n + 1)), 0.0, 0, 0
        for rows, row_error, weights in blocks:
            lifted = np.ones((len(rows), n + 1))
            lifted[:, :n] = rows
            share, terms = _transposed_product(lifted * weights[:, None], lifted)
            total += share
            error += row_error * row_error * share[n, n]
            roundings, count = max(roundings, terms), count + 1
        require(total[n, n] >= 0.5, "The weights do not sum to 1.")
        # Both the sums and the weights' own sum were rounded.
        roundings = 2 * (roundings + count + 2)
        error = above(math.sqrt(error / total[n, n]), roundings) + FLOOR
        total /= total[n, n]
        spread = above(math.sqrt(total[:n, :n].trace()), roundings + n)
        part = above(roundings * UNIT, roundings)
        return cls(
            Near(total[n, :n], above(part * spread + error)),
            Near(total[:n, :n], above(part * spread * spread + error * (2 * spread + error))),
        )

    def covariance(self) -> Near:
        mean, second = self
        size = mean.size
        doubt = mean.error * 2 * size + 2 * UNIT * (length(second.mid) + size * size)
        return Near(second.mid - np.outer(mean.mid, mean.mid), above(second.error + doubt, 8))


def _transposed_product(left: Array, right: Array) -> tuple[Array, int]:
    """left' right, and a k such that it errs by at most about k UNIT |left|' |right|."""
    if is_sharp():
        exact = accurate_product(left.T, right)
        if np.all(exact.rad <= 2 * UNIT * (np.abs(left.T) @ np.abs(right))):
            return exact.mid, 3
    return left.T @ right, len(left)
