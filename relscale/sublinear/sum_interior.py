"""Mehrotra's predictor-corrector for the least |B y|_1 with <h, y> = 1, where |h| = 1.

Each row has a cost for each sign. The dual maximises tau with B' v = tau h and v from minus the
second cost to the first. Each step factorises one matrix of order n.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from relscale.core.arrays import Array
from relscale.core.threads import one_thread
from relscale.geometry.normal_equations import TO_BOUNDARY, solver
from relscale.geometry.rows import Rows

_SIDES = np.array([[1.0], [-1.0]])
_MOST_STEPS = 150

Tangent = Callable[[Array, float], Callable[[Array], Array]]
"""From the rows' weights and a ridge: a solver of their normal equations along the hyperplane."""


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
    block: Rows, costs: Array, tangent: Tangent, start: Array, accuracy: float
) -> Iterator[tuple[Array, Array, Array]]:
    """Points y, with B y and a v. The last is a guess at the exact ones, yet to be tested."""
    products = block.dot(start)
    point = _centred(start, products, costs)
    v = point.v
    for _ in range(_MOST_STEPS):
        point = _advance(block, tangent, point, products, v)
        products, v = block.dot(point.y), point.v
        yield point.y, products, v
        if np.vdot(point.parts, point.slacks) <= accuracy * np.vdot(point.parts, costs):
            break
    y, v = _snap(block, tangent, point)
    yield y, block.dot(y), v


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
def _advance(block: Rows, tangent: Tangent, point: _Point, products: Array, v: Array) -> _Point:
    """Changes are held as shares of the parts and slacks, which spares many passes over them."""
    y, parts, slacks, costs = point
    pairs, work = parts * slacks, parts / slacks
    weights = 1 / (work[0] + work[1])
    solve, shares = tangent(weights, 1e-15), np.empty(slacks.shape)

    def direction(error: Array) -> Array:
        """Of y. It leaves that of the slacks in `shares`."""
        dy = solve(-block.combine(v + weights * error))
        dv = block.dot(dy)
        dv += error
        dv *= weights
        np.divide(dv, slacks, out=shares)
        np.negative(shares[0], out=shares[0])
        return dy

    # The predictor changes the parts by -1 - shares of themselves.
    direction(products)
    primal, dual = 1 / max(1.0, 1 + shares.max()), 1 / max(1.0, -shares.min())
    np.multiply(pairs, shares, out=work)
    now, linear, square = pairs.sum(), work.sum(), np.vdot(work, shares)
    predicted = (1 - primal) * (now + dual * linear) - primal * (linear + dual * square)
    # `work` becomes the wanted parts * slacks, then the parts that would give those.
    shares += 1
    work *= shares
    work += (max(predicted, 0.0) / now) ** 3 * now / pairs.size
    work /= slacks
    dy = direction(products - work[0] + work[1])
    work /= parts
    work -= shares
    primal = TO_BOUNDARY / max(1.0, 1 - work.min())
    dual = TO_BOUNDARY / max(1.0, -shares.min())
    for change, length, offset, values in (work, primal, -1, parts), (shares, dual, 0, slacks):
        change *= length
        change += 1 + offset * length
        change *= values
    return _Point(y + primal * dy, work, shares, costs)


@one_thread()
def _snap(block: Rows, tangent: Tangent, point: _Point) -> tuple[Array, Array]:
    """Rows whose v looks interior get a product of 0. The others get a v on a bound."""
    sizes, leeway = point.parts.sum(axis=0), (point.slacks / point.costs).min(axis=0)
    weights = leeway * (leeway * np.median(sizes) > sizes / 2)
    solve = tangent(weights, 1e-10)
    bounds = np.where(point.v > 0, point.costs[0], -point.costs[1])
    y, v = point.y, np.where(weights > 0, point.v, bounds)
    for _ in range(3):
        y = y - solve(block.combine(weights * block.dot(y)))
        v = v - weights * block.dot(solve(block.combine(v)))
    return y, v
