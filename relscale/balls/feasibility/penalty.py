"""Lemma 2.1 of both Costandin papers: the sets meet if and only if G = sum max(g_k, 0) reaches 0.

A positive value of G proves nothing, so we also look for weights that make the subgradients seen
so far cancel. They turn the tangents of G into a positive lower bound.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from relscale.balls.feasibility.problem import (
    ConvexFeasibility,
    FeasibilityIterate,
    feasibility_step,
)
from relscale.balls.feasibility.tangents import Tangents
from relscale.balls.inner import minimizer
from relscale.balls.intersection import distance, lengths
from relscale.core.arrays import EPS, Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps

# Without a ball nothing bounds the search, so it is repeated over ever wider regions.
_WIDENINGS = 1.0, 1e2, 1e4, 1e8, 1e12


def penalty(problem: ConvexFeasibility, settings: Settings, *, inner: str = "ellipsoid") -> Steps:
    minimize, oracle = minimizer(inner), partial(total_violation, problem)
    x, ball = problem.first_point, problem.system.smallest_ball
    yield feasibility_step(problem, FeasibilityIterate(x), "start")
    value, slope = oracle(x)
    if ball is None:
        radii = [4 * value / float(np.linalg.norm(slope) or 1.0) * wide for wide in _WIDENINGS]
    else:
        # The first region holds all common points, and the second the least violation.
        radii = [distance(x, ball.center) + ball.radius + more for more in (0.0, value)]
    for radius in radii:
        recent: deque[_Cut] = deque(maxlen=20 * (len(x) + 1))
        combine_at = 1
        for k, probe in enumerate(minimize(oracle, x, radius, EPS)):
            recent.append(_cut_at(problem, probe.point))
            tangents = None
            if k >= combine_at or not probe.slope.any():
                combine_at, tangents = k + 1 + k // 3, _cancelling(problem, recent)
            iterate = FeasibilityIterate(probe.point, probe.ellipsoid, probe.slope)
            event = "descend" if probe.ellipsoid is None else "cut"
            yield feasibility_step(problem, iterate, event, tangents)
        x = probe.best
    if problem.system.at(x).exact.all():
        return f"No point was found, and no proof that there is none. {AT_FLOAT_LIMIT}"
    return (
        "No point was found, but a positive violation proves nothing. "
        "For a proof, let each function return (value, gradient)."
    )


def total_violation(problem: ConvexFeasibility, x: Array) -> tuple[float, Array]:
    tangency = problem.system.at(x)
    violated = tangency.values > 0
    return float(tangency.values[violated].sum()), tangency.slopes[violated].sum(axis=0)


@dataclass(frozen=True, eq=False)
class _Cut:
    """The sum of the tangents of the violated constraints that have one."""

    point: Array
    members: Indices
    value: float
    slope: Array


def _cut_at(problem: ConvexFeasibility, point: Array) -> _Cut:
    tangency = problem.system.at(point)
    which = np.flatnonzero((tangency.values > 0) & tangency.exact)
    return _Cut(point, which, tangency.values[which].sum(), tangency.slopes[which].sum(axis=0))


def _cancelling(problem: ConvexFeasibility, cuts: Sequence[_Cut]) -> Tangents | None:
    """Weights under which the cuts add up to 0 x + 1, as nearly as may be."""
    from scipy.optimize import nnls

    columns = [[*cut.slope, cut.value + cut.slope @ (cuts[-1].point - cut.point)] for cut in cuts]
    matrix = np.array(columns).T
    for part in matrix[:-1], matrix[-1:]:
        part /= np.abs(part).max() or 1.0
    sizes = np.maximum(lengths(matrix.T), EPS)
    try:
        weights = nnls(matrix / sizes, np.eye(len(matrix))[-1])[0] / sizes
    except RuntimeError:
        return None
    if not (used := np.flatnonzero(weights)).size:
        return None
    members = [cuts[j].members for j in used.tolist()]
    rows, indices = np.repeat(used, list(map(len, members))), np.concatenate(members)
    # A half-space has the same tangent everywhere, so it needs only one row.
    keys = np.where(problem.system.is_half[indices], -1 - indices, np.arange(len(indices)))
    _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
    points = np.array([cut.point for cut in cuts])[rows[first]]
    return Tangents(indices[first], points, np.bincount(merged, weights[rows]) / weights.sum())
