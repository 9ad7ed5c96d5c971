import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.cases import Case
from tests.references import dense, enclosing_log_volume, least_l1


def cloud(seed, m, n, storage=np.asarray):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.8)
    return storage(points)


def units(n):
    return 10.0 ** np.linspace(-6, 9, n)


def enclose_variants(problem):
    points = dense(problem.points)
    scale = units(points.shape[1])
    return [
        (rs.EnclosingEllipsoid(points * scale), lambda value: value + np.log(scale).sum()),
        (rs.EnclosingEllipsoid(points[::-1, ::-1] + 1e5), lambda value: value),
    ]


def cross(symmetry):
    """A body whose best ratio is John's bound: a cross-polytope, or a simplex."""
    corners = np.vstack([np.eye(3), np.zeros(3)])
    inside = np.random.default_rng(3).dirichlet(np.ones(4), 25) @ corners
    return rs.Rounding(np.vstack([inside, corners]) * [1, 5, 0.2], symmetry)


def rounding_variants(problem):
    changed = problem.points * units(3), problem.points[::-1, ::-1]
    return [(replace(problem, points=points), lambda value: value) for points in changed]


def line(seed, m, n, storage=np.asarray):
    return rs.LineIntersection(cloud(seed, m, n, storage), np.random.default_rng(seed).random(n))


def line_variants(problem):
    points, direction = dense(problem.points), problem.direction
    scale = units(len(direction))
    return [
        (rs.LineIntersection(points * scale, 1e-7 * direction * scale), lambda tau: tau * 1e7),
        (rs.LineIntersection(points[::-1, ::-1], direction[::-1]), lambda tau: tau),
    ]


def min_l1(storage):
    return rs.MinL1(storage(cloud(7, 30, 4).T), [1, -2, 0.5, 0])


def min_l1_variants(problem):
    matrix, scale = dense(problem.A), units(len(problem.d))
    return [
        (rs.MinL1(matrix * scale[:, None], 1e8 * problem.d * scale), lambda value: value * 1e8),
        (rs.MinL1(matrix[::-1, ::-1], problem.d[::-1]), lambda value: value),
    ]


STORAGES = {"dense": np.asarray, "sparse": sparse.csr_array}

CASES = [
    *(
        Case(
            f"enclose-{name}",
            lambda storage=storage: rs.EnclosingEllipsoid(cloud(1, 40, 3, storage)),
            lambda problem: enclosing_log_volume(problem.points),
            enclose_variants,
            delta=1e-6,
        )
        for name, storage in STORAGES.items()
    ),
    *(
        Case(
            f"round-{symmetry}",
            partial(cross, symmetry),
            lambda problem: 3 if problem.symmetry == "general" else math.sqrt(3),
            rounding_variants,
        )
        for symmetry in ("central", "general", "sign")
    ),
    *(
        Case(
            f"line-{name}",
            partial(line, 5, 25, 3, storage),
            lambda problem: 1 / least_l1(problem.points.T, problem.direction),
            line_variants,
            delta=1e-2,
        )
        for name, storage in STORAGES.items()
    ),
    *(
        Case(
            f"min-l1-{name}",
            partial(min_l1, storage),
            lambda problem: least_l1(problem.A, problem.d),
            min_l1_variants,
            delta=1e-2,
        )
        for name, storage in STORAGES.items()
    ),
]
