"""The two methods that the papers name for minimising their convex, non-smooth functions G."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from relscale.core.arrays import Array, as_choice
from relscale.geometry.ellipsoid import Ellipsoid

Oracle: TypeAlias = Callable[[Array], tuple[float, Array]]
"""The value of G and a subgradient."""

_MOST_EPOCHS = 400


@dataclass(frozen=True, eq=False)
class Probe:
    point: Array
    value: float
    slope: Array
    best: Array
    """The point of least value so far."""
    ellipsoid: Ellipsoid | None = None


Minimizer: TypeAlias = Callable[[Oracle, Array, float, float], Iterator[Probe]]
"""It searches within a radius of a start, until it has narrowed that radius by a given factor."""


def minimizer(name: object) -> Minimizer:
    known = {"ellipsoid": ellipsoid_method, "subgradient": subgradient_method}
    return known[as_choice("inner", name, tuple(known))]


def subgradient_method(
    oracle: Oracle, start: Array, radius: float, narrowing: float
) -> Iterator[Probe]:
    """Steps of length T / sqrt(k), as in Theorem 1.2 of the approximation-scheme paper.

    That takes 1 / narrowing^2 steps, so we restart from the best point, with a smaller T once
    the best point has stopped travelling.
    """
    best, least, reach = start, math.inf, radius
    for _ in range(_MOST_EPOCHS):
        x = origin = best
        for k in range(1, 20 + 10 * len(start)):
            value, slope = oracle(x)
            if value < least:
                best, least = x, value
            yield Probe(x, value, slope, best)
            if not (steepness := float(np.linalg.norm(slope))):
                return
            x = x - reach / math.sqrt(k) * (slope / steepness)
        if np.linalg.norm(best - origin) < reach / 2:
            reach /= 2
        if reach < narrowing * radius:
            return


def ellipsoid_method(
    oracle: Oracle, start: Array, radius: float, narrowing: float
) -> Iterator[Probe]:
    """Cut through the centre, and take the least ellipsoid around the half that is left."""
    n = len(start)
    along, across = n / (n + 1), n / math.sqrt(n * n - 1) if n > 1 else 1.0
    log_shrink = (math.log(along) + (n - 1) * math.log(across)) / n
    x, factor = start, radius * np.eye(n)
    best, least = start, math.inf
    for _ in range(1 + math.ceil(math.log(narrowing) / log_shrink)):
        value, slope = oracle(x)
        if value < least:
            best, least = x, value
        yield Probe(x, value, slope, best, Ellipsoid(x, factor))
        normal = slope @ factor
        if not (width := math.hypot(*normal)):
            return
        axis = factor @ (normal / width)
        x = x - axis / (n + 1)
        factor = across * factor + (along - across) * np.outer(axis, normal / width)
