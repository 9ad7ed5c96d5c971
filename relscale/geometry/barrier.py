"""Newton steps that settle the plain cases of {A x <= b} far sooner than the simplex method.

The rows have length 1. What these functions cannot settle in a few well-conditioned steps, such
as a thin or flat set, they leave open. What they return is a hint, and proves nothing.
"""

from dataclasses import dataclass
from functools import partial
from threading import Event

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.normal_equations import room
from relscale.geometry.rows import Rows
from relscale.geometry.triangles import cholesky_pair

_MOST_STEPS = 40
# A slack below this share of its terms is for HiGHS to judge.
_THIN = 1e-9
_room = partial(room, share=0.95)


@dataclass(frozen=True, eq=False)
class Finding:
    """A point or a direction, or else positive weights that cancel the rows, or neither."""

    x: Array | None = None
    weights: Array | None = None


def inner_point(rows: Rows, offsets: Array, stop: Event | None = None) -> Finding:
    """Mehrotra's steps towards the centre of a largest ball, until they are well inside.

    If the ball's radius is plainly negative, the weights add the rows up to a contradiction.
    """
    x = np.zeros(rows.shape[1])
    spread = max(-offsets.min(), float(np.median(np.abs(offsets)))) or 1.0
    depth = offsets.min() - spread
    gaps = offsets - depth
    weights = 1 / gaps / (1 / gaps).sum()
    for _ in range(_MOST_STEPS):
        slacks, doubt = gaps + depth, weights @ gaps
        floor = _THIN * np.linalg.norm(x)
        if slacks.min() > max(floor, 1e-3 * doubt):
            return Finding(x)
        if doubt < -0.1 * depth and (balanced := _balanced(rows, weights)) is not None:
            return Finding(weights=balanced if balanced @ offsets < -floor else None)
        if doubt < max(floor, _THIN * spread) or (stop and stop.is_set()):
            break
        if (step := _deepening(rows, gaps, weights)) is None:
            break
        move, rise, gaps, weights = step
        x, depth = x + move, depth + rise
    return Finding()


def _balanced(rows: Rows, weights: Array) -> Array | None:
    """Weights that cancel the rows, if a small relative change makes these do so."""
    if (pair := cholesky_pair(rows.gram(weights))) is None:
        return None
    for _ in range(2):
        if np.abs(change := rows.dot(pair[1] @ (rows.combine(weights) @ pair[1]))).max() > 0.5:
            return None
        weights = weights * (1 - change)
    return weights


def _deepening(rows: Rows, gaps: Array, weights: Array) -> tuple[Array, float, Array, Array] | None:
    """For max t with A x + t + gaps = b: the moves of x and t, and the next gaps and weights."""
    ratios = weights / gaps
    border = rows.combine(ratios)
    gram = np.block([[rows.gram(ratios), border[:, None]], [border, ratios.sum()]])
    if (pair := cholesky_pair(gram)) is None:
        return None

    def towards(products: Array) -> tuple[Array, Array, Array]:
        pulls = products / gaps
        move = pair[1] @ (np.append(-rows.combine(pulls), 1 - pulls.sum()) @ pair[1])
        widening = -rows.dot(move[:-1]) - move[-1]
        return move, widening, pulls - weights - ratios * widening

    _, widening, growth = towards(0 * gaps)
    left = (gaps + _room(gaps, widening) * widening) @ (weights + _room(weights, growth) * growth)
    total = weights @ gaps
    move, widening, growth = towards(
        min(float(left / total), 1.0) ** 3 * total / len(gaps) - widening * growth
    )
    primal, dual = _room(gaps, widening), _room(weights, growth)
    return primal * move[:-1], primal * move[-1], gaps + primal * widening, weights + dual * growth


def way_out(rows: Rows, stop: Event | None = None) -> Finding:
    """A direction that draws away from every row, or weights that leave no ray at all.

    Newton's steps towards the analytic centre of {A x <= 1} give either long before they end.
    """
    x, slacks = np.zeros(rows.shape[1]), np.ones(rows.shape[0])
    for _ in range(_MOST_STEPS):
        gram = rows.gram(slacks**-2)
        if (stop and stop.is_set()) or (pair := cholesky_pair(gram)) is None:
            break
        gradient = rows.combine(1 / slacks) @ pair[1]
        move = -pair[1] @ gradient
        rates = rows.dot(move) / slacks
        if rates.min() > -0.9:
            return Finding(weights=(1 + rates) / slacks)
        if rates.max() <= 0:
            return Finding(move)
        # Once the steps run off, their sum is a ray sooner than any one of them.
        length = step_length(rates, float(np.linalg.norm(gradient)))
        x = x + length * move
        if (slacks := slacks * (1 - length * rates)).min() > 1:
            return Finding(x)
    return Finding()


def step_length(rates: Array, decrement: float) -> float:
    """The damped step, doubled for as long as the barrier keeps falling."""
    length = 1 / (1 + decrement)
    for _ in range(60):
        left = 1 - 2 * length * rates
        if left.min() <= 0 or (rates / left).sum() >= 0:
            break
        length *= 2
    return length
