"""Half-spaces alone are a linear program, which goes to HiGHS."""

from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from relscale.balls.feasibility.problem import (
    ConvexFeasibility,
    FeasibilityIterate,
    feasibility_step,
)
from relscale.balls.feasibility.tangents import Tangents
from relscale.core.arrays import EPS, Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.highs import estimate, minimize
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.shortening import shortened
from relscale.geometry.straightening import spreads_and_axes, straightening
from relscale.geometry.waiting import waiting_for
from relscale.rigorous import accurate_product

_MOST_ROUNDS = 3
# Rounding the rows to length 1 blurs the slacks of a point that is this much longer than they are.
_FAR = 1e6


def linear(problem: ConvexFeasibility, settings: Settings) -> Steps:
    system, origin = problem.system, np.zeros(problem.system.dimension)
    yield feasibility_step(problem, FeasibilityIterate(problem.first_point), "start")
    normals, offsets = system.normals, system.offsets
    short = shortened(normals)
    straight = straightening(*spreads_and_axes(short.vectors))
    frame = short.restored(np.eye(short.vectors.shape[1]) if straight is None else straight)
    if straight is not None or short.basis is not None:
        normals = accurate_product(system.rows, frame).mid / system.row_lengths.mid[:, None]
    for _ in range(_MOST_ROUNDS):
        deep = yield from waiting_for(partial(deepest_point, normals, offsets), normals.size)
        if deep is None:
            break
        deep = frame @ deep
        step = feasibility_step(problem, FeasibilityIterate(origin + deep), "center")
        yield replace(step, route="highs")
        if np.abs(deep).max() <= _FAR * step.upper:
            break
        origin = origin + deep
        offsets = -accurate_product(system.rows, origin, -system.sides).mid / system.row_lengths.mid
    work = partial(_least_violation, problem, Ellipsoid(origin, frame), normals, offsets)
    last = yield from waiting_for(work, normals.size)
    if last is not None:
        yield replace(last, route="highs")
    return AT_FLOAT_LIMIT


def _least_violation(
    problem: ConvexFeasibility, frame: Ellipsoid, normals: Array, offsets: Array, stop: Event | None
) -> Step | None:
    """Its dual has one equation for each coordinate. The rows are in the frame's coordinates."""
    m, n = normals.shape
    dual = Polyhedron(normals.T, np.zeros(n), np.ones(n, bool), np.zeros(m), np.ones(m))
    found = minimize(dual, offsets, stop=stop)
    if found.x is None or found.multipliers is None:
        return None
    x = frame.center - frame.factor @ found.multipliers
    used = np.flatnonzero(found.x > 64 * EPS * found.x.max())
    step = feasibility_step(problem, FeasibilityIterate(x), "multipliers")
    if step.upper == 0 or not used.size:
        return step
    tangents = Tangents(used, np.tile(x, (len(used), 1)), found.x[used])
    lower = problem.proved_by(tangents)
    return replace(step, lower=lower, dual=Known(tangents)) if lower > 0 else step


def deepest_point(normals: Array, offsets: Array, stop: Event | None = None) -> Array | None:
    """The point whose least slack is greatest. The largest offset caps that slack."""
    n = normals.shape[1]
    high = np.append(np.full(n, np.inf), np.abs(offsets).max())
    rows = np.column_stack([normals, normals.any(axis=1)])
    found = estimate(Polyhedron.of(rows, offsets, high=high), -np.eye(1, n + 1, n)[0], stop=stop)
    return None if found.x is None else found.x[:n]
