"""Half-spaces alone are a linear program, which goes to HiGHS."""

from dataclasses import replace

import numpy as np

from relscale.balls.feasibility.problem import (
    ConvexFeasibility,
    FeasibilityIterate,
    Tangents,
    feasibility_step,
)
from relscale.core.arrays import EPS, Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.highs import minimize
from relscale.geometry.polyhedron import Polyhedron


def linear(problem: ConvexFeasibility, settings: Settings) -> Steps:
    normals, offsets, x = problem.system.normals, problem.system.offsets, problem.first_point
    yield feasibility_step(problem, FeasibilityIterate(x), "start")
    deep = deepest_point(normals, offsets)
    if deep is not None:
        yield replace(feasibility_step(problem, FeasibilityIterate(deep), "center"), route="highs")
    # The dual of the least total violation has one equation for each coordinate.
    m, n = normals.shape
    dual = Polyhedron(normals.T, np.zeros(n), np.ones(n, bool), np.zeros(m), np.ones(m))
    found = minimize(dual, offsets)
    if found.x is not None and found.multipliers is not None:
        x, used = -found.multipliers, np.flatnonzero(found.x > 64 * EPS)
        tangents = Tangents(used, np.tile(x, (len(used), 1)), found.x[used])
        step = feasibility_step(problem, FeasibilityIterate(x), "multipliers", tangents)
        yield replace(step, route="highs")
    return AT_FLOAT_LIMIT


def deepest_point(normals: Array, offsets: Array) -> Array | None:
    """The point whose least slack is greatest. The largest offset caps that slack."""
    n = normals.shape[1]
    high = np.append(np.full(n, np.inf), np.abs(offsets).max())
    rows = np.column_stack([normals, normals.any(axis=1)])
    found = minimize(Polyhedron.of(rows, offsets, high=high), -np.eye(1, n + 1, n)[0])
    return None if found.x is None else found.x[:n]
