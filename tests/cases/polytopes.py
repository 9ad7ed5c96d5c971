import math
from functools import partial

import numpy as np
from scipy.optimize import linprog

import relscale as rs
from relscale.geometry.ellipsoid import log_ball_volume
from tests.cases import Case
from tests.cases.ellipsoids import STORAGES, units
from tests.references import dense


def polytope(seed, m, n):
    rng = np.random.default_rng(seed)
    normals = np.vstack([rng.normal(size=(m - n - 1, n)), -np.eye(n), np.ones(n)])
    return normals, 1 + rng.random(m) + normals @ np.full(n, 2.0)


def inscribed(storage):
    normals, offsets = polytope(0, 12, 3)
    return rs.InscribedEllipsoid(storage(normals), offsets)


def inscribed_log_volume(problem):
    import cvxpy as cp

    normals = dense(problem.A)
    n = normals.shape[1]
    shape, center = cp.Variable((n, n), PSD=True), cp.Variable(n)
    inside = cp.norm(normals @ shape, axis=1) + normals @ center <= problem.b
    program = cp.Problem(cp.Maximize(cp.log_det(shape)), [inside])
    return log_ball_volume(n) + program.solve(solver=cp.CLARABEL)


def inscribed_variants(problem):
    normals = dense(problem.A)
    rows, scale = (units(size) for size in normals.shape)
    rescaled = rs.InscribedEllipsoid(normals * scale * rows[:, None], problem.b * rows)
    moved = rs.InscribedEllipsoid(normals[::-1, ::-1], (problem.b + normals.sum(1) * 1e5)[::-1])
    return [(rescaled, lambda value: value - math.log(scale.prod())), (moved, lambda value: value)]


def program(storage):
    normals, offsets = polytope(1, 9, 3)
    return rs.LinearProgram([1, -2, 3], storage(normals), offsets, [[1, 1, -1]], [2])


def least_cost(problem):
    data = problem.A_ub, problem.b_ub, problem.A_eq, problem.b_eq, problem.bounds
    return linprog(problem.c, *data).fun


def program_variants(problem):
    c, below, caps = problem.c, dense(problem.A_ub), problem.b_ub
    equal, targets = problem.A_eq, problem.b_eq
    rows, scale = (units(size) for size in below.shape)
    rescaled = c * scale * 1e-5, below * scale * rows[:, None], caps * rows, equal * scale, targets
    reordered = -c[::-1], below[::-1, ::-1], caps[::-1], equal[:, ::-1], targets
    return [
        (rs.LinearProgram(*rescaled), lambda value: value * 1e-5),
        (rs.LinearProgram(*reordered, sense="max", offset=20), lambda value: 20 - value),
    ]


CASES = [
    *(
        Case(
            f"inscribe-{name}",
            partial(inscribed, storage),
            inscribed_log_volume,
            inscribed_variants,
            delta=1e-6,
        )
        for name, storage in STORAGES.items()
    ),
    *(
        Case(f"lp-{name}", partial(program, storage), least_cost, program_variants, delta=1e-2)
        for name, storage in STORAGES.items()
    ),
]
