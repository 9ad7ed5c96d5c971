"""The least total violation of balls and half-spaces, by Newton steps on a shrinking smoothing.

max(g, 0) becomes (g + sqrt(g^2 + 4 mu^2)) / 2. Its derivative lies between 0 and 1, and at the
smoothed minimum these derivatives are multipliers under which the slopes cancel.
"""

from dataclasses import replace

import numpy as np

from relscale.balls.feasibility.constraints import Constraints, Tangency
from relscale.balls.feasibility.problem import (
    ConvexFeasibility,
    FeasibilityIterate,
    feasibility_step,
)
from relscale.balls.feasibility.tangents import Tangents
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import solver
from relscale.geometry.rows import DenseRows
from relscale.geometry.shortening import shortened

_MOST_STEPS = 600
_SHRINK = 5
_HALVINGS = 60


def newton(problem: ConvexFeasibility, settings: Settings) -> Steps:
    system, x = problem.system, problem.first_point
    yield (step := feasibility_step(problem, FeasibilityIterate(x), "start"))
    lower, upper = step.lower, step.upper
    tangency = system.at(x)
    mu = float(tangency.values.max())
    for _ in range(_MOST_STEPS):
        if mu < system.balls.noise.min() / 1e3:
            break
        move, decrement, multipliers = _direction(system, tangency, mu)
        points = np.broadcast_to(x + move, tangency.slopes.shape)
        tangents = Tangents(np.arange(system.size), points, multipliers)
        length = _step_length(system, x, move, mu)
        x = x + length * move
        tangency = system.at(x)
        step = feasibility_step(problem, FeasibilityIterate(x), "newton", tangents, {"mu": mu})
        lower, upper = max(lower, step.lower), min(upper, step.upper)
        # Emptiness is often proved early. Going on to the least violation costs little.
        yield replace(step, may_stop=problem.gap(lower, upper) <= settings.delta)
        if decrement < mu / 100 or np.linalg.norm(length * move) < system.balls.noise.min() / 8:
            mu /= _SHRINK
    return AT_FLOAT_LIMIT


def _derivatives(values: Array, mu: float) -> tuple[Array, Array]:
    root = np.hypot(values, 2 * mu)
    tail = 2 * (mu / root) * (mu / (root + np.abs(values)))
    return np.where(values > 0, 1 - tail, tail), 2 * (mu / root) ** 2 / root


@one_thread()
def _direction(system: Constraints, tangency: Tangency, mu: float) -> tuple[Array, float, Array]:
    """The Newton step, its decrement, and the multipliers that it predicts."""
    first, second = _derivatives(tangency.values, mu)
    short = shortened(tangency.slopes)
    slopes, at = short.vectors, system.balls_at
    outside = np.maximum(tangency.values[at], 0)
    bend = first[at] / (system.balls.radii + outside)
    hessian = DenseRows(slopes).gram(second) - DenseRows(slopes[at]).gram(bend * (outside > 0))
    hessian += bend.sum() * (1 + 1e-12) * np.eye(len(hessian))
    move = -solver(hessian, floor=0.0)(first @ slopes)
    rates = slopes @ move
    return short.restored(move), -float(first @ rates), np.clip(first + second * rates, 0, 1)


def _step_length(system: Constraints, x: Array, move: Array, mu: float) -> float:
    """Halve until the function no longer rises. Its slope stays accurate where its value is not."""

    def rate(length: float) -> float:
        tangency = system.at(x + length * move)
        return float(_derivatives(tangency.values, mu)[0] @ (tangency.slopes @ move))

    length, tolerated = 1.0, -rate(0.0) / 4
    for _ in range(_HALVINGS):
        if rate(length) <= tolerated:
            break
        length /= 2
    return length
