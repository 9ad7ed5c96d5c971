"""Directions from a point of a polyhedron that lead into it. Most planes through a corner in high
dimension meet the polyhedron in that corner alone."""

from collections.abc import Iterator
from threading import Event

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsmr

from relscale.core.arrays import Array
from relscale.geometry.highs_call import optimum
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.rows import largest, row_lengths

_CORNERS, _ROUNDS = 4, 6


def inroads(system: LinearSystem, x: Array, heading: Array, stop: Event) -> Iterator[Array]:
    """First towards a point deep inside, and then across. All keep the equations."""
    reach = 2 * float(np.abs(x).max() or 1.0)
    low, high = np.maximum(system.low, x - reach), np.minimum(system.high, x + reach)
    deep = _deep_point(system, x, low, high, stop)
    others = np.random.default_rng(0).normal(size=(_CORNERS, len(x)))
    if deep is not None:
        yield deep - x
        yield from (_keeping_equations(system, vector) for vector in (heading, *others))
        return
    # Some inequalities hold as equations everywhere, and only points of the set respect those.
    boxed = system.varied(low=low, high=high)
    found = [optimum(boxed, cost, stop).x for cost in (heading, *others)]
    if corners := [corner for corner in found if corner is not None]:
        middle = np.mean(corners, axis=0)
        yield middle - x
        yield from (corner - middle for corner in corners)


def _deep_point(
    system: LinearSystem, x: Array, low: Array, high: Array, stop: Event
) -> Array | None:
    """Inside all the walls, and as far as can be from those near x. Most others never matter."""
    n, is_equality = len(x), system.is_equality
    room = np.where(is_equality, -np.inf, system.b - system.A @ x)
    used = largest(-room, int(is_equality.sum()) + 8 * n + 200)
    free = sparse.eye_array(n, format="csr")[np.flatnonzero(low < high)]
    for _ in range(_ROUNDS):
        near = sparse.csr_array(system.A[used])
        margins = np.append(row_lengths(near) * ~is_equality[used], np.ones(2 * free.shape[0]))
        lifted = LinearSystem(
            sparse.hstack([sparse.vstack([near, free, -free]), margins[:, None]], format="csr"),
            np.concatenate([system.b[used], free @ high, -(free @ low)]),
            np.pad(is_equality[used], (0, 2 * free.shape[0])),
            np.append(low, 0.0),
            np.append(high, (high - low).max()),
        )
        found = optimum(lifted, np.append(np.zeros(n), -1.0), stop).x
        if found is None or found[-1] <= 1e-7 * (high - low).max():
            return None
        left = np.where(is_equality, np.inf, system.b - system.A @ found[:n])
        if not (left < 0).any():
            break
        used = np.union1d(used, largest(-left, 4 * n))
        # The way there may be blocked, but it still starts inwards.
        if (room[left < 0] > 0).all():
            break
    return None if found is None else found[:n]


def _keeping_equations(system: LinearSystem, vector: Array) -> Array:
    is_free = system.low < system.high
    kept = vector * is_free
    if system.is_equality.any():
        rows = sparse.csr_array(system.A[np.flatnonzero(system.is_equality)] * is_free)
        lengths = row_lengths(rows)
        rows = sparse.diags_array(1 / np.where(lengths > 0, lengths, 1.0)) @ rows
        for _ in range(2):
            kept = kept - lsmr(rows, rows @ kept, atol=1e-14, btol=1e-14, maxiter=2000)[0]
    return np.asarray(kept * (np.abs(kept).max() > 1e-6 * np.abs(vector).max()))
