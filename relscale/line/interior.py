"""Mehrotra's predictor-corrector for (P2): maximise <d, z> subject to -1 <= B z <= 1.

The multipliers of the two sides differ by the v of (D2). Each step factorises one n by n matrix.
"""

from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.normal_equations import TO_BOUNDARY, centring, room
from relscale.geometry.rows import Rows
from relscale.geometry.short_rows import ShortRows
from relscale.geometry.sparse_cholesky import SMALL_ORDER

_SIDES = np.array([[1.0], [-1.0]])
# Gondzio's correctors: how many, and the step that needs none.
_CORRECTORS, _LONG_ENOUGH = 3, 0.9


@dataclass(frozen=True, eq=False)
class Interior:
    """`slacks` and `multipliers` have one row for B z <= 1 and one for -B z <= 1."""

    z: Array
    slacks: Array
    multipliers: Array
    shares: Array
    """Each row's weight in the barrier. Short rows seldom bind, and a light one blocks no step."""

    @property
    def coefficients(self) -> Array:
        difference: Array = self.multipliers[0] - self.multipliers[1]
        return difference

    @property
    def complementarity(self) -> float:
        return float(np.vdot(self.slacks, self.multipliers))


def barrier_shares(lengths: Array) -> Array:
    shares = np.maximum(lengths, lengths.mean() / 10)
    return np.asarray(shares / shares.mean())


def starting_point(block: Rows, heading: Array, lengths: Array) -> Interior:
    """z = 0 and the least-squares v: feasible on both sides."""
    v = block.dot(block.solver()(heading))
    shares = barrier_shares(lengths)
    multipliers = np.maximum(_SIDES * v, 0) + np.abs(v).mean() * shares
    return Interior(np.zeros(len(heading)), np.ones(multipliers.shape), multipliers, shares)


def advance(block: Rows, heading: Array, point: Interior) -> Interior:
    slacks, multipliers = point.slacks, point.multipliers
    ratios = multipliers / slacks
    solve = block.solver(ratios.sum(axis=0))

    def direction(wanted: Array) -> tuple[Array, Array, Array]:
        """Towards slacks * multipliers = wanted."""
        pull = wanted / slacks
        dz = solve(heading - block.combine(pull[0] - pull[1]))
        d_slacks = -_SIDES * block.dot(dz)
        return dz, d_slacks, pull - multipliers - ratios * d_slacks

    _, d_slacks, d_multipliers = direction(np.zeros(slacks.shape))
    wanted = centring(slacks, d_slacks, multipliers, d_multipliers, point.shares)
    target, move = wanted + d_slacks * d_multipliers, direction(wanted)
    rooms = _rooms(point, move)
    # A large sparse factorisation costs as much as ten solves with it.
    for _ in range(_CORRECTORS * (isinstance(block, ShortRows) and len(heading) > SMALL_ORDER)):
        if rooms.min() > _LONG_ENOUGH:
            break
        # Aim at a longer step, and bring the products that it would reach near the target.
        primal, dual = np.minimum(1.5 * rooms + 0.1, 1.0)
        reached = (slacks + primal * move[1]) * (multipliers + dual * move[2])
        high = 10 * target
        wanted = wanted + np.maximum(np.clip(reached, target / 10, high) - reached, -high)
        if (longer := _rooms(point, tried := direction(wanted))).sum() < 1.01 * rooms.sum():
            break
        move, rooms = tried, longer
    dz, d_slacks, d_multipliers = move
    primal, dual = TO_BOUNDARY * rooms
    moved = point.z + primal * dz, slacks + primal * d_slacks, multipliers + dual * d_multipliers
    return Interior(*moved, point.shares)


def _rooms(point: Interior, move: tuple[Array, Array, Array]) -> Array:
    return np.array([room(point.slacks, move[1]), room(point.multipliers, move[2])])


def snap(block: Rows, heading: Array, point: Interior) -> tuple[Array, Array]:
    """A guess at the exact z and v: the rows that look active hold with equality, and the rest
    get no weight. The caller must test the guess."""
    v = point.coefficients
    weights = np.abs(v) * (np.abs(v) > np.abs(v).max() * point.slacks.min(axis=0))
    solve = block.solver(weights, ridge=1e-10)
    z, signs, v = point.z, np.sign(v), np.where(weights > 0, v, 0.0)
    for _ in range(3):
        v = v + weights * block.dot(solve(heading - block.combine(v)))
        z = z + solve(block.combine(weights * (signs - block.dot(z))))
    return z, v
