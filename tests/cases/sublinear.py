from dataclasses import dataclass, replace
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


@dataclass(frozen=True)
class TwoNorms:
    """|A x|_2 + the greatest positive part of B x, which is neither symmetric nor polyhedral."""

    A: np.ndarray
    B: np.ndarray

    def __call__(self, x):
        return np.linalg.norm(self.A @ x) + max((self.B @ x).max(), 0)

    def subgradient(self, x):
        image, products = self.A @ x, self.B @ x
        return image @ self.A / np.linalg.norm(image) + self.B[products.argmax()] * (
            products.max() > 0
        )

    def on(self, C, e):
        ratio = 1 + np.linalg.norm(self.B @ np.linalg.pinv(self.A), axis=1).max()
        return rs.SublinearFunction(self, self.subgradient, C, e, self.A.T @ self.A, ratio)


def function(n=4, equations=2):
    rng = np.random.default_rng(n)
    phi = TwoNorms(rng.normal(size=(2 * n, n)), rng.normal(size=(3 * n, n)))
    return phi.on(rng.normal(size=(equations, n)), rng.normal(size=equations))


def least_phi(problem):
    import cvxpy as cp

    x, phi = cp.Variable(len(problem.metric)), problem.phi
    objective = cp.norm(phi.A @ x) + cp.pos(cp.max(phi.B @ x))
    return cp.Problem(cp.Minimize(objective), [problem.C @ x == problem.e]).solve(cp.CLARABEL)


def function_variants(problem):
    phi, scale = problem.phi, units(len(problem.metric))
    rescaled = TwoNorms(phi.A * scale, phi.B * scale)
    metric = problem.metric * np.outer(scale, scale)
    C, e = 1e5 * problem.C * scale, 1e-3 * problem.e
    posed = rs.SublinearFunction(rescaled, rescaled.subgradient, C, e, metric, problem.ratio)
    reordered = TwoNorms(phi.A[:, ::-1], phi.B[::-1, ::-1]).on(
        problem.C[::-1, ::-1], problem.e[::-1]
    )
    return [(posed, lambda value: value * 1e-8), (reordered, lambda value: value)]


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
    _case("sublinear-function", function, least_phi, function_variants),
    _case("game", lambda: rs.MatrixGame(cloud(6, 4, 5) + 0.3), game_value, game_variants),
]
