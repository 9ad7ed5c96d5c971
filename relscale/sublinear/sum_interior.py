"""Mehrotra's predictor-corrector for the least |B y|_1 with <h, y> = 1, where |h| = 1.

Each row has a cost for each sign. The dual maximises tau with B' v = tau h and v from minus the
second cost to the first. Each step factorises one n by n matrix.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from relscale.core.arrays import Array
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import TO_BOUNDARY, centring, room, solver
from relscale.geometry.rows import Rows

_SIDES = np.array([[1.0], [-1.0]])
_MOST_STEPS = 150


class _Point(NamedTuple):
    y: Array
    parts: Array
    """Two positive rows whose difference is B y."""
    slacks: Array
    """The costs, less v and plus v."""
    costs: Array

    @property
    def v(self) -> Array:
        """From the nearer bound, which keeps the digits of a small cost."""
        above, below = self.costs - self.slacks
        return np.asarray(np.where(self.slacks[0] < self.slacks[1], above, -below))


def least_sum(
    block: Rows, costs: Array, heading: Array, start: Array, accuracy: float
) -> Iterator[tuple[Array, Array]]:
    """Pairs y and v. The last is a guess at the exact ones, which the caller must test."""
    point = _centred(start, block.dot(start), costs)
    for _ in range(_MOST_STEPS):
        point = _advance(block, heading, point)
        yield point.y, point.v
        if np.vdot(point.parts, point.slacks) <= accuracy * np.vdot(point.parts, costs):
            break
    yield _snap(block, heading, point)


def along_hyperplane(gram: Array, heading: Array, ridge: float = 1e-15) -> Callable[[Array], Array]:
    """Solves gram @ y = b + (a multiple of h) for the y with <h, y> = 0."""
    # The added term does nothing where <h, y> = 0, but without it the optimum is singular.
    solve = solver(gram + (np.diag(gram).mean() or 1.0) * np.outer(heading, heading), ridge)
    normal = solve(heading)
    normal /= heading @ normal

    def constrained(vector: Array) -> Array:
        free = solve(vector - (vector @ normal) * heading)
        return np.asarray(free - (heading @ free) * heading)

    return constrained


def _centred(y: Array, products: Array, costs: Array) -> _Point:
    """Every part times its slack is mu. Other starts take long to reach a lopsided optimum."""
    reach = costs.mean(axis=0)
    mu = max(float(np.abs(products).mean()), 1e-8) * reach[0]
    lean = products * reach
    larger = np.hypot(mu, lean) + np.abs(lean)
    parts = (mu + np.where(_SIDES * lean > 0, larger, mu * (mu / larger))) / (2 * reach)
    return _Point(y, parts, mu / parts, costs)


@one_thread()
def _advance(block: Rows, heading: Array, point: _Point) -> _Point:
    y, parts, slacks, costs = point
    ratios = parts / slacks
    weights = 1 / ratios.sum(axis=0)
    solve, products, v = along_hyperplane(block.gram(weights), heading), block.dot(y), point.v

    def direction(wanted: Array) -> tuple[Array, Array, Array]:
        """Towards parts * slacks = wanted."""
        pull = wanted / slacks
        error = products - pull[0] + pull[1]
        dy = solve(-block.combine(v + weights * error))
        d_slacks = -_SIDES * (weights * (error + block.dot(dy)))
        return dy, pull - parts - ratios * d_slacks, d_slacks

    _, d_parts, d_slacks = direction(np.zeros(parts.shape))
    dy, d_parts, d_slacks = direction(centring(parts, d_parts, slacks, d_slacks))
    primal, dual = TO_BOUNDARY * room(parts, d_parts), TO_BOUNDARY * room(slacks, d_slacks)
    return _Point(y + primal * dy, parts + primal * d_parts, slacks + dual * d_slacks, costs)


@one_thread()
def _snap(block: Rows, heading: Array, point: _Point) -> tuple[Array, Array]:
    """Rows whose v looks interior get a product of 0. The others get a v on a bound."""
    sizes, leeway = point.parts.sum(axis=0), (point.slacks / point.costs).min(axis=0)
    weights = leeway * (leeway * np.median(sizes) > sizes / 2)
    solve = along_hyperplane(block.gram(weights), heading, ridge=1e-10)
    bounds = np.where(point.v > 0, point.costs[0], -point.costs[1])
    y, v = point.y, np.where(weights > 0, point.v, bounds)
    for _ in range(3):
        y = y - solve(block.combine(weights * block.dot(y)))
        v = v - weights * block.dot(solve(block.combine(v)))
    return y, v
