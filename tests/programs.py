"""Independent optima of the sublinear problems, fits, games and positive programs, by HiGHS."""

import numpy as np
from scipy.optimize import linprog

from tests.references import dense


def least_norm(problem):
    matrix, (m, n) = dense(problem.A), problem.A.shape
    spread = np.ones((m, 1)) if problem.norm == "max" else np.eye(m)
    extra = spread.shape[1]
    return linprog(
        np.r_[np.zeros(n), np.ones(extra)],
        np.block([[matrix, -spread], [-matrix, -spread]]),
        np.zeros(2 * m),
        np.c_[problem.C, np.zeros((len(problem.e), extra))],
        problem.e,
        bounds=(None, None),
    ).fun


def least_residual(fit):
    """By the dual program, which has only an equation for each coefficient."""
    m = len(fit.y)
    columns = np.c_[np.ones((m, int(fit.intercept))), dense(fit.X)].T
    zeros, weights = np.zeros(len(columns)), np.ones(m) if fit.weights is None else fit.weights
    if fit.norm == "sum":
        sides = (fit.quantile - 1, fit.quantile) if hasattr(fit, "quantile") else (-1, 1)
        return -linprog(-fit.y, A_eq=columns, b_eq=zeros, bounds=np.outer(weights, sides)).fun
    both, y = np.c_[columns, -columns] * np.r_[weights, weights], fit.y * weights
    return -linprog(np.r_[-y, y], np.ones((1, 2 * m)), [1], both, zeros).fun


def game_value(game):
    payoff = dense(game.payoff)
    m, n = payoff.shape
    return -linprog(
        np.r_[np.zeros(m), -1],
        np.c_[-payoff.T, np.ones(n)],
        np.zeros(n),
        [np.r_[np.ones(m), 0]],
        [1],
        bounds=[(0, None)] * m + [(None, None)],
    ).fun


def positive_optimum(program):
    sign = -1 if program.maximize else 1
    answer = linprog(sign * program.c, -sign * dense(program.A), -sign * program.b)
    return sign * answer.fun if answer.status == 0 else np.inf
