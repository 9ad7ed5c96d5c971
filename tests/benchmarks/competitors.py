"""The peers, each in the form and with the settings that were fastest of those we tried."""

import highspy
import numpy as np
from scipy import sparse

INF = highspy.kHighsInf


def highs_model(cost, matrix, row_bounds, column_bounds, **options):
    matrix = sparse.csc_array(matrix)
    m, n = matrix.shape
    model = highspy.HighsLp()
    model.num_row_, model.num_col_, model.col_cost_ = m, n, cost
    model.row_lower_, model.row_upper_ = (np.broadcast_to(b, m).astype(float) for b in row_bounds)
    model.col_lower_, model.col_upper_ = (
        np.broadcast_to(b, n).astype(float) for b in column_bounds
    )
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "presolve": "off", **options}.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    return solver


def optimum(solver):
    """At a loose tolerance HiGHS calls its status unknown, so callers check the value instead."""
    solver.run()
    return solver.getObjectiveValue()


def interior(delta):
    return {"solver": "ipm", "run_crossover": "off", "ipm_optimality_tolerance": delta}


def _residual_rows(features, response):
    """Rows of residual <= t and -residual <= t, over (coefficients, intercept, t)."""
    ones = np.ones((len(response), 1))
    rows = np.block([[features, ones, -ones], [-features, -ones, -ones]])
    return rows, np.r_[response, -response]


def chebyshev_highs(features, response, **options):
    rows, limits = _residual_rows(features, response)
    cost = np.eye(1, rows.shape[1], rows.shape[1] - 1)[0]
    return optimum(highs_model(cost, rows, (-INF, limits), (-INF, INF), **options))


def chebyshev_row_generation(features, response, delta, *, is_curve=False, by_peaks=False):
    """Warm-started dual simplex. Each round adds the violated side of the worst rows.

    For rows in order along a curve it starts evenly spaced, and `by_peaks` adds only peaks.
    """
    n = features.shape[1]
    batch = 2 * n
    worst = np.argpartition(-np.abs(response), batch)[:batch]
    if is_curve:
        worst = np.linspace(0, len(response) - 1, batch).astype(int)
    rows, limits = _residual_rows(features[worst], response[worst])
    solver = highs_model(np.eye(1, n + 2, n + 1)[0], rows, (-INF, limits), (-INF, INF))
    while True:
        value = optimum(solver)
        point = np.array(solver.getSolution().col_value)
        residuals = features @ point[:n] + point[n] - response
        violated = np.flatnonzero(np.abs(residuals) > value * (1 + delta))
        if not violated.size:
            return value
        if by_peaks:
            sizes = np.pad(np.abs(residuals), 1)
            is_peak = (sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])
            violated = violated[is_peak[violated]]
        worst = violated[np.argsort(-np.abs(residuals[violated]))[:batch]]
        signs = np.sign(residuals[worst])
        new = sparse.csr_array(np.c_[features[worst] * signs[:, None], signs, -np.abs(signs)])
        sides = np.full(worst.size, -INF), signs * response[worst]
        solver.addRows(worst.size, *sides, new.nnz, new.indptr[:-1], new.indices, new.data)


def l1_quantreg(features, response, delta):
    """QuantReg stops on the change in its coefficients, not on a gap."""
    from statsmodels.regression.quantile_regression import QuantReg

    fit = QuantReg(response, np.c_[features, np.ones(len(response))]).fit(q=0.5, p_tol=delta)
    return np.abs(fit.resid).sum()


def game_highs(payoff, **options):
    m, n = payoff.shape
    rows = np.block([[payoff.T, -np.ones((n, 1))], [np.ones((1, m)), 0]])
    row_bounds = np.r_[np.zeros(n), 1], np.r_[np.full(n, INF), 1]
    column_bounds = np.r_[np.zeros(m), -INF], INF
    cost = np.r_[np.zeros(m), -1]
    return -optimum(highs_model(cost, rows, row_bounds, column_bounds, **options))


def least_l1_highs(matrix, target, **options):
    both = sparse.hstack([matrix, -matrix])
    return optimum(highs_model(np.ones(both.shape[1]), both, (target, target), (0, INF), **options))


def covering_highs(matrix, demand, cost, **options):
    return optimum(highs_model(cost, matrix, (demand, INF), (0, INF), **options))


def all_leverages(rows, root):
    """One pass, in cache-sized blocks, which is faster than one large product."""
    leverages = np.empty(len(rows))
    stride = 2**17 // rows.shape[1]
    for start in range(0, len(rows), stride):
        image = rows[start : start + stride] @ root
        np.einsum("ij,ij->i", image, image, out=leverages[start : start + stride])
    return leverages
