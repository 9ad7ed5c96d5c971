"""The constants in a volume, as terms for `log_sum`, and a rank in whole numbers."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import CertificateError
from relscale.rigorous.error_free import UNIT
from relscale.rigorous.integers import as_fractions
from relscale.rigorous.interval import Interval
from relscale.rigorous.matrices import log_det
from relscale.rigorous.splitting import tiles

_NARROW = 1e-11


@cache
def log_ball(dimension: int) -> tuple[float, float]:
    """ln of the unit ball's volume. Two more dimensions multiply it by 2 pi / n."""
    pi = Interval(math.pi, 4 * UNIT)
    factors = pi * 2.0 / np.arange(dimension, 1.0, -2)
    total = factors.log().sum() + Interval(1.0 + dimension % 2).log()
    return float(total.mid), float(total.rad)


def log_tilt(slopes: Sequence[Array]) -> tuple[float, float]:
    """ln of the factor by which x -> (x, x D) grows volumes, where D is the sum of these parts."""
    parts = [part.T for part in slopes] if len(slopes[0]) < slopes[0].shape[1] else slopes
    n = parts[0].shape[1]
    if not any(part.any() for part in parts):
        return 0.0, 0.0
    with suppress(CertificateError, np.linalg.LinAlgError):
        if (tilt := _rounded_tilt(parts)).rad <= _NARROW * n:
            return float(tilt.mid), float(tilt.rad)
    # Beside steep slopes, the identity is lost in rounding.
    edges = np.vstack([np.eye(n, dtype=object), sum(map(as_fractions, parts))])
    _, square = rank_and_volume(edges)
    twos = square.numerator.bit_length() - square.denominator.bit_length()
    return (math.log(square / Fraction(2) ** twos) + twos * math.log(2)) / 2, 32 * UNIT


def _rounded_tilt(parts: Sequence[Array]) -> Interval:
    """A triangle makes the edges about orthonormal, so that their Gram matrix loses little."""
    triangle: Any = np.eye(parts[0].shape[1])
    for span, _ in tiles(parts[0]):
        triangle = np.linalg.qr(np.vstack([triangle, parts[0][span]]), mode="r")
    inverse = np.triu(np.linalg.inv(triangle))
    gram = Interval(inverse.T) @ inverse
    for span, _ in tiles(parts[0]):
        edges = (
            sum((Interval(part[span]) for part in parts[1:]), Interval(parts[0][span])) @ inverse
        )
        gram = gram + edges.T @ edges
    return log_det(gram) / 2 - Interval(np.abs(np.diag(inverse))).log().sum()


def rank_and_volume(matrix: Any) -> tuple[int, Fraction]:
    """The rank of floats or fractions M, and det M'M, by Bareiss's slow and exact elimination."""
    exact = as_fractions(matrix)
    units = [math.lcm(*(entry.denominator for entry in column)) for column in exact.T]
    whole = np.frompyfunc(int, 1, 1)(exact * np.array(units, dtype=object))
    table, pivot, rank = whole.T @ whole, 1, 0
    while len(table):
        corner, rest = table[0, 0], table[1:, 1:]
        # In a Gram matrix, a pivot of 0 has only zeros beside it.
        if corner:
            rest = (rest * corner - np.outer(table[1:, 0], table[0, 1:])) // pivot
            pivot, rank = corner, rank + 1
        table = rest
    return rank, Fraction(pivot * (rank == len(units)), math.prod(units) ** 2)
