"""Rounding a sign-invariant body by a diagonal ellipsoid: Nesterov's scheme (2.16).

The paper needs gamma > sqrt(1 + 1/sqrt(n)) to keep its step below 1. We cap the step at 1 instead,
which changes nothing above that threshold. Below it the ellipsoid still grows and stays inside the
body, but Theorem 3's bound on the steps does not apply.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.rounding.boxes import Boxes
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.problem import Rounding
from relscale.rounding.proofs import RoundingCertificate


@dataclass(frozen=True, eq=False)
class DiagonalRounding:
    """The paper's D_k, in the units of `Boxes`, and its r_k."""

    diagonal: Array
    radius: float
    weights: Array
    info: Mapping[str, float]


def diagonal(problem: Rounding, settings: Settings) -> Steps:
    for state in diagonal_roundings(problem.boxes):
        yield Step(
            lower=1.0,
            upper=state.radius,
            event="increase" if state.info else "start",
            snapshot=partial(_iterate, problem.boxes, state),
            primal=partial(RoundingCertificate, state.weights, diagonal=state.diagonal),
            info=state.info,
        )
    return AT_FLOAT_LIMIT


def diagonal_roundings(boxes: Boxes) -> Iterator[DiagonalRounding]:
    """Starts from the mean corner (Lemma 6). A step costs one product with the squared entries."""
    m, n = boxes.squares.shape
    squared_radii = boxes.mean_corner**2
    weights = np.full(m, 1 / m)
    info: Mapping[str, float] = {}
    while True:
        distances = boxes.squares.dot(1 / squared_radii)
        index = int(distances.argmax())
        farthest = float(distances[index])
        yield DiagonalRounding(squared_radii, max(1.0, math.sqrt(farthest)), weights, info)
        if farthest <= n * (1 + 1e-14):
            return
        corner = boxes.squares.row(index)
        alpha = diagonal_step_size(corner / squared_radii, farthest)
        squared_radii = (1 - alpha) * squared_radii + alpha * corner
        weights = weights * (1 - alpha)
        weights[index] += alpha
        info = {"index": index, "step_size": alpha, "leverage": farthest}


def diagonal_step_size(squares: Array, total: float) -> float:
    """For a corner with these squared coordinates, in units of the semi-axes, and their sum."""
    beta, excess = float(np.sum((squares - 1) ** 2)), total - len(squares)
    return min(1.0, excess / (beta + excess * math.sqrt(beta)))


def _iterate(boxes: Boxes, state: DiagonalRounding) -> EllipsoidIterate:
    return EllipsoidIterate(boxes.ellipsoid(state.diagonal), state.radius, state.weights)
