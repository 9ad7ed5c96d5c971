import numpy as np
from scipy import stats
from scipy.optimize import minimize

import relscale as rs
from relscale.applications.chance.demand import NormalDemand
from tests.cases import Case
from tests.references import dense

COST, CENTER, RADII = np.array([1.0, -2, 0.5]), np.array([5.0, 1, 2]), np.array([1.0, 2, 3])
WALKS = ("auto", "random-greedy", "hit-and-run")


def level_set(cost=COST, center=CENTER, radii=RADII):
    return rs.LevelSet(
        cost,
        lambda x: np.sum(((x - center) / radii) ** 2),
        lambda x: 2 * (x - center) / radii**2,
        1,
        center + radii / (1 + len(radii)),
    )


def oracle_set(cost=COST, center=CENTER, radii=RADII):
    smooth = level_set(cost, center, radii)
    return rs.OracleSet(cost, lambda x: smooth.F(x) <= 1, smooth.start, 2 * radii.max())


def ellipsoid_case(name, build, **more):
    def variants(problem):
        return [
            (build(COST * 1e9, CENTER * 1e-6, RADII * 1e-6), lambda value: value * 1e3),
            (build(COST[::-1], CENTER[::-1], RADII[::-1]), lambda value: value),
        ]

    least = COST @ CENTER - np.linalg.norm(COST * RADII)
    return Case(name, build, lambda problem: least, variants, delta=1e-2, **more)


def normal_demand(seed=0, m=4, n=3, level=0.9):
    rng = np.random.default_rng(seed)
    demand = NormalDemand(rng.uniform(5, 10, m), rng.uniform(0.5, 2, m))
    return rs.ChanceConstrained(rng.uniform(1, 2, n), rng.random((m, n)) ** 2, demand, level)


def least_by_scipy(problem, distribution=None):
    distribution = distribution or stats.norm(problem.demand.mean, problem.demand.std)
    matrix = dense(problem.A)
    start = np.full(len(problem.c), (distribution.ppf(0.999) / matrix.sum(axis=1)).max())
    found = minimize(
        lambda x: problem.c @ x / (problem.c @ start),
        start,
        method="SLSQP",
        bounds=[(0, None)] * len(start),
        constraints={
            "type": "ineq",
            "fun": lambda x: distribution.logcdf(matrix @ x).sum() - np.log(problem.level),
        },
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    assert found.success
    return problem.c @ found.x


def chance_variants(problem):
    c, matrix, mean, std = problem.c, problem.A, problem.demand.mean, problem.demand.std
    rows, scale = (10.0 ** np.linspace(-6, 9, size) for size in matrix.shape)
    rescaled = (
        c * scale * 1e4,
        matrix * scale * rows[:, None],
        NormalDemand(mean * rows, std * rows),
    )
    reordered = c[::-1], matrix[::-1, ::-1], NormalDemand(mean[::-1], std[::-1])
    return [
        (rs.ChanceConstrained(*rescaled, problem.level), lambda value: value * 1e4),
        (rs.ChanceConstrained(*reordered, problem.level), lambda value: value),
    ]


CASES = [
    ellipsoid_case("level-set", level_set),
    ellipsoid_case("oracle", oracle_set, uncertified=WALKS),
    Case("chance", normal_demand, least_by_scipy, chance_variants, delta=1e-2),
]
