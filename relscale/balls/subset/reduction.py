"""Subset sum as a farthest point: Sections 2.2 and 2.4 of Costandin and Gavrea's approximation
scheme.

Over the unit cube cut by s.x <= M, the sum of x_i (x_i - 1) + s_i x_i reaches M only at a subset
that adds up to M. That sum is |x - c|^2 - |c|^2 for c = (1 - s) / 2. Balls stand in for the faces,
and the weighted test asks whether they reach r^2 = |c|^2 + M. It resolves r^2 to epsilon r^2, which
its own conditions keep above n (1 - epsilon) / epsilon, while a decision needs less than 1. So its
answer is never used: its points are rounded, and the subsets checked in integers.
"""

import math
from itertools import accumulate

import numpy as np

from relscale.balls.inner import minimizer
from relscale.balls.problems import FarthestPoint
from relscale.balls.subset.deciding import subset_step
from relscale.balls.subset.exact import PositiveForm
from relscale.balls.subset.problem import SubsetSum
from relscale.balls.weighted import WeightedTest, as_epsilon
from relscale.core.arrays import Array
from relscale.core.method import Settings, Steps

_MOST_WEIGHTS = 500
_LARGEST = 2**53
_NARROWING = 1e-5


def reduction(
    problem: SubsetSum, settings: Settings, *, inner: str = "ellipsoid", epsilon: float = 0.01
) -> Steps:
    minimize, form = minimizer(inner), problem.positive
    test = ball_test(form, as_epsilon(epsilon))
    n = len(test.problem.point)
    yield subset_step(problem, "start", shares=_shares(problem, np.zeros(n)))
    for probe in minimize(test.oracle, np.zeros(n), 2 * math.sqrt(n), _NARROWING):
        chosen = _rounded(form, probe.point)
        event = "round" if chosen is None else "found"
        yield subset_step(problem, event, chosen, _shares(problem, probe.point), {"G": probe.value})
    return (
        "No rounding of the reduction's points adds up to the target, which proves nothing: its "
        f"test resolves r² to {precision(test):.3g}, and a decision needs less than 1."
    )


def too_large(problem: SubsetSum) -> str | None:
    if len(problem.weights) > _MOST_WEIGHTS:
        return f"it takes at most {_MOST_WEIGHTS} weights"
    if max(map(abs, (*problem.weights, problem.target))) > _LARGEST:
        return "it needs numbers that floating point holds exactly"
    return None


def precision(test: WeightedTest) -> float:
    return test.resolution * test.radius**2


def ball_test(form: PositiveForm, epsilon: float) -> WeightedTest:
    """(2.43) and (2.44): one more weight, too large to be taken, moves the point far enough."""
    given, target, n = np.array(form.weights, float), max(form.target, 0), len(form.weights) + 1
    radius = math.sqrt(n / epsilon)
    # (2.41) is a bound on the weights less 1, where (2.43) has the weights themselves.
    missing = 4 * radius**2 * (1 - epsilon) / epsilon - ((given - 1) ** 2).sum()
    extra = math.ceil(max(given @ given + target + 1, 1 + math.sqrt(max(missing, 0))))
    weights = np.append(given, float(extra))
    share = min(0.5, target / (2 * given.sum() or 1.0))
    on_plane = np.append(np.full(n - 1, share), (target - share * given.sum()) / extra)
    inward = (radius - 0.5) * np.eye(n)
    last = on_plane - radius * weights / np.linalg.norm(weights)
    centers, point = np.vstack([0.5 + inward, 0.5 - inward, last]), (1 - weights) / 2
    balls = FarthestPoint(centers, np.full(len(centers), radius), point)
    return WeightedTest(balls, math.sqrt(point @ point + target), epsilon)


def _rounded(form: PositiveForm, x: Array) -> list[int] | None:
    """Try every threshold between the coordinates."""
    order: list[int] = np.argsort(-x[:-1], kind="stable").tolist()
    sums = list(accumulate((form.weights[i] for i in order), initial=0))
    return order[: sums.index(form.target)] if form.target in sums else None


def _shares(problem: SubsetSum, x: Array) -> Array:
    shares = np.zeros(len(problem.weights))
    shares[list(problem.positive.places)] = x[:-1]
    flipped = list(problem.positive.flipped)
    shares[flipped] = 1 - shares[flipped]
    return shares
