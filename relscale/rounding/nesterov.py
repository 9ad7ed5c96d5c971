"""Rounding a general body to within gamma n: Nesterov's scheme (2.9), started by his Lemma 3.

The paper leaves the O(mn) update as an exercise. In the coordinates where the ellipsoid is the
unit ball, a step shifts the centre along the chosen point's direction, and scales along and across
it. So one product gives each point's component t_i along it, and with it the new distances.
"""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.geometry.rows import Rows
from relscale.rounding.growth import Grown, grow, scales, starting_ellipsoid
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.problem import Rounding
from relscale.rounding.proofs import RoundingCertificate

_REFRESH_STEPS = 200


def nesterov(problem: Rounding, settings: Settings) -> Steps:
    rows = problem.local_rows().for_many_passes()
    m, n = rows.shape
    ellipsoid = starting_ellipsoid(rows)
    distances = rows.squared_norms(ellipsoid.root, ellipsoid.center)
    weights = np.full(m, 1 / m)
    moves: list[tuple[int, float]] = []
    info: Mapping[str, float] = {}
    while True:
        index = int(distances.argmax())
        radius = max(1.0, math.sqrt(distances[index]))
        yield Step(
            lower=1.0,
            upper=radius,
            event="increase" if moves else "start",
            snapshot=partial(_iterate, problem, ellipsoid, radius, weights),
            primal=partial(_certificate, moves, len(moves)),
            info=info,
        )
        if radius <= max(n, 1) * (1 + 1e-14):
            return AT_FLOAT_LIMIT
        alpha = shift_step_size(radius, n)
        before, ellipsoid = ellipsoid, grow(ellipsoid, rows.row(index), alpha)
        moves.append((index, alpha))
        if n == 1 or len(moves) % max(_REFRESH_STEPS, 2 * n) == 0:
            distances = rows.squared_norms(ellipsoid.root, ellipsoid.center)
        else:
            distances = _new_distances(rows, before, distances, index, alpha)
        # The centre stays a convex combination of the points. These are its weights.
        share = alpha * (radius - 1) / (2 * radius)
        weights = weights * (1 - share)
        weights[index] += share
        info = {"index": index, "step_size": alpha, "leverage": radius**2}


def shift_step_size(radius: float, n: int) -> float:
    return 2 / (n + 1) * (radius - n) / (radius - 1)


def _new_distances(rows: Rows, before: Grown, distances: Array, index: int, alpha: float) -> Array:
    image = (rows.row(index) - before.center) @ before.root
    radius = float(np.linalg.norm(image))
    functional = before.root @ image / radius
    components = rows.dot(functional) - before.center @ functional
    along, across = scales(alpha, radius)
    moved: Array = ((components - (along - 1)) / along) ** 2
    return moved + (distances - components**2) / across**2


def _iterate(problem: Rounding, grown: Grown, radius: float, weights: Array) -> EllipsoidIterate:
    return EllipsoidIterate(problem.frame.push(grown.as_ellipsoid()), radius, weights)


def _certificate(moves: list[tuple[int, float]], count: int) -> RoundingCertificate:
    table = np.array(moves[:count]).reshape(count, 2)
    return RoundingCertificate(moves=table[:, 0].astype(np.intp), step_sizes=table[:, 1].copy())
