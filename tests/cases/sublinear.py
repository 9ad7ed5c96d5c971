from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.cases import Case
from tests.cases.ellipsoids import cloud, units
from tests.programs import game_value, least_norm, least_residual
from tests.references import dense


def sublinear(norm, equations, storage=np.asarray):
    rng = np.random.default_rng(equations)
    matrix = cloud(2, 9, 2 + equations, storage)
    sides = rng.normal(size=equations)
    return rs.SublinearMin(matrix, rng.normal(size=(equations, 2 + equations)), sides, norm)


def sublinear_variants(problem):
    matrix, scale = dense(problem.A), units(problem.A.shape[1])
    rescaled = replace(problem, A=matrix * scale, C=1e5 * problem.C * scale, e=1e-3 * problem.e)
    reordered = replace(problem, A=matrix[::-1, ::-1], C=problem.C[::-1, ::-1], e=problem.e[::-1])
    return [(rescaled, lambda value: value * 1e-8), (reordered, lambda value: value)]


def fit(kind, storage, **more):
    predictors = cloud(4, 10, 2)
    noise = np.random.default_rng(0).standard_t(3, 10)
    return kind(storage(predictors), predictors @ [2, -1] + 3 + noise, **more)


def fit_variants(problem):
    predictors, y = dense(problem.X), problem.y
    turned = replace(problem, weights=None if problem.weights is None else problem.weights[::-1])
    return [
        (replace(problem, X=predictors * units(2), y=y * 1e-9), lambda value: value * 1e-9),
        (replace(turned, X=predictors[::-1, ::-1] + 1e4, y=y[::-1] - 1e4), lambda value: value),
    ]


def game_variants(game):
    payoff = dense(game.payoff)
    return [
        (rs.MatrixGame(payoff * 1e-12), lambda value: value * 1e-12),
        (rs.MatrixGame(-payoff[::-1, ::-1].T), lambda value: -value),
    ]


def _weighted(name, kind, storage, **more):
    pose = partial(fit, kind, storage, weights=np.arange(10) / 3, **more)
    return _case(name, pose, least_residual, fit_variants)


def _case(name, problem, reference, variants):
    return Case(name, problem, reference, variants, delta=0.1, settings={"auto": {"delta": 1e-7}})


CASES = [
    _case("max-on-a-plane", partial(sublinear, "max", 1), least_norm, sublinear_variants),
    _case("max-on-a-subspace", partial(sublinear, "max", 3), least_norm, sublinear_variants),
    _case("sum", partial(sublinear, "sum", 2, sparse.csr_array), least_norm, sublinear_variants),
    _case(
        "chebyshev", partial(fit, rs.ChebyshevFit, sparse.csr_array), least_residual, fit_variants
    ),
    _case("l1-fit", partial(fit, rs.L1Fit, np.asarray), least_residual, fit_variants),
    _case(
        "quantile-fit",
        partial(fit, rs.QuantileFit, np.asarray, quantile=0.7),
        least_residual,
        fit_variants,
    ),
    _weighted("weighted-chebyshev", rs.ChebyshevFit, np.asarray),
    _weighted("weighted-quantile-fit", rs.QuantileFit, sparse.csr_array, quantile=0.4),
    _case("game", lambda: rs.MatrixGame(cloud(6, 4, 5) + 0.3), game_value, game_variants),
]
