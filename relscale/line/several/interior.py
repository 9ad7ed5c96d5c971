"""Mehrotra's predictor-corrector on all the rows' cones.

For K directions in n dimensions, each step factorises one matrix of order Kn.
"""

from contextlib import suppress

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.threads import one_thread
from relscale.line.several.cones import Cone, Pair
from relscale.line.several.system import System, on_system

_MOST_STEPS = 200
_TO_BOUNDARY = 0.99
_LEAST_GAP = 1e-14
# This much finer than asked, the rows in use stand clear of the others.
_FINER = 1e-2
# A row stays if its relative cost exceeds this share of its slack. The next try keeps more.
_KEPT_SHARES = 1.0, 1e-3


@on_system
def interior(system: System, settings: Settings) -> Steps:
    cone, accuracy = system.bundle.gauge.cone(), settings.delta * _FINER
    least_squares = system.alike_solver(np.ones(system.block.shape[0]))(system.headings)
    normals, point = 0 * least_squares, cone.start(system.products(least_squares))
    yield system.step(least_squares, cone.coefficients(point.slack), "start", may_stop=False)
    for _ in range(_MOST_STEPS):
        try:
            normals, point = _advance(system, cone, normals, point)
        except (FloatingPointError, np.linalg.LinAlgError):
            break
        gap, work = np.vdot(*point), np.vdot(system.headings, normals)
        if gap <= _LEAST_GAP * work:
            break
        if gap > accuracy * work:
            yield system.step(normals, cone.coefficients(point.slack), "newton", may_stop=False)
        else:
            yield system.step(normals, _pruned(system, cone, normals, point, accuracy), "prune")
            accuracy *= _FINER
    yield system.step(normals, _pruned(system, cone, normals, point, accuracy), "prune")
    return AT_FLOAT_LIMIT


@one_thread()
@np.errstate(divide="raise", over="raise", invalid="raise")
def _advance(system: System, cone: Cone, normals: Array, point: Pair) -> tuple[Array, Pair]:
    tangent = cone.tangent(point)
    solve = system.coupled_solver(tangent.diagonal, tangent.coupling)
    drift = system.products(normals) - cone.products(point.multiplier)

    def direction(target: float, guess: Pair | None, rounds: int) -> tuple[Array, Pair]:
        """Rounds after the first refine it."""
        respond, change = tangent.aim(target, guess), 0 * normals
        move = respond(drift)
        for _ in range(rounds):
            change = change + solve(system.leftover(cone.coefficients(point.slack + move.slack)))
            move = respond(drift + system.products(change))
        return change, move

    def moved(move: Pair, share: float) -> tuple[float, Pair]:
        primal, dual = (share * cone.room(*side) for side in zip(point, move, strict=True))
        return dual, Pair(
            point.slack + primal * move.slack, point.multiplier + dual * move.multiplier
        )

    _, guess = direction(0.0, None, 1)
    now, predicted = float(np.vdot(*point)), max(float(np.vdot(*moved(guess, 1.0)[1])), 0.0)
    change, move = direction((predicted / now) ** 3 * now / cone.degree(point.slack), guess, 2)
    length, point = moved(move, _TO_BOUNDARY)
    return normals + length * change, point


@one_thread()
def _pruned(system: System, cone: Cone, normals: Array, point: Pair, accuracy: float) -> Array:
    """The coefficients without the rows that are on their way to 0, if that costs little."""
    gauge, whole = system.bundle.gauge, cone.coefficients(point.slack)
    costs, prices = gauge.cost(whole), gauge.price(system.products(normals))
    slacks = 1 - prices / (prices.max() or 1.0)
    for share in _KEPT_SHARES:
        with suppress(FloatingPointError, np.linalg.LinAlgError):
            pruned = _on_rows(system, cone, point, costs * (costs > share * costs.max() * slacks))
            if system.cost(pruned) <= system.cost(whole) * (1 + accuracy):
                return pruned
    return whole


@np.errstate(divide="raise", over="raise", invalid="raise")
def _on_rows(system: System, cone: Cone, point: Pair, weights: Array) -> Array:
    """The rows with weight take over: along the central path first, and then by least squares."""
    tangent, is_kept = cone.tangent(point), weights > 0
    coefficients = cone.coefficients(point.slack) * is_kept
    diagonal, coupling = tangent.diagonal * is_kept, tangent.coupling * is_kept
    solve = system.coupled_solver(diagonal, coupling, ridge=1e-13)
    change = system.products(solve(system.leftover(coefficients)))
    coefficients += diagonal * change + coupling * (coupling * change).sum(axis=0)
    solve = system.alike_solver(weights, ridge=1e-12)
    for _ in range(3):
        coefficients += weights * system.products(solve(system.leftover(coefficients)))
    return coefficients
