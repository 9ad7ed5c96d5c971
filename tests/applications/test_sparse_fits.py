"""Fits with many dummies, which `auto` and the check handle without a dense frame."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import relscale as rs
from relscale.core.problem import Answer
from relscale.rigorous import sharply
from relscale.sublinear.sum_sparse import suits_sum

M, LEVELS = 600, 110


def dummies(codes):
    return sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes)))


def table(name, seed=0):
    rng = np.random.default_rng(seed)
    codes, dense = rng.permutation(M) % LEVELS, rng.normal(size=(M, 2))
    groups, other = dummies(codes), dummies(rng.permutation(M) % 12)
    columns = {
        "baseline": [groups[:, 1:], dense],
        "every level": [dense, groups],
        "crossed": [groups, other, dense],
        "nested": [groups, dummies(codes % 5), dense],
        "slopes": [groups[:, 1:], groups * dense[:, :1]],
        "empty level": [groups[:, 1:], np.zeros((M, 1)), dense],
        "years": [groups[:, 1:], 2000 + dense, 1e-9 * rng.random((M, 1))],
        "tenths": [groups[:, 1:], dense, dense[:, :1] / 10, groups[:, 1:2] / 3],
    }[name]
    X = sparse.hstack(columns, format="csr")
    X = X[:, rng.permutation(X.shape[1])]
    return X, X @ rng.normal(size=X.shape[1]) + rng.standard_t(2, M)


def by_highs(X, y, quantile=0.5, weights=None):
    """The dual, with scaled columns."""
    X = sparse.hstack([np.ones((M, 1)), X / (abs(X).max(axis=0).toarray() + 1e-300)])
    bounds = np.outer(np.ones(M) if weights is None else weights, [quantile - 1, quantile])
    return -linprog(-y, A_eq=X.T, b_eq=np.zeros(X.shape[1]), bounds=bounds).fun


@pytest.mark.parametrize(
    ("name", "dropped"),
    [("baseline", 0), ("every level", 1), ("crossed", 2), ("nested", 6), ("slopes", 0),
     ("empty level", 1), ("years", 0), ("tenths", 2)],
)  # fmt: skip
def test_the_fit_agrees_with_highs_and_builds_no_dense_frame(name, dropped):
    problem = rs.L1Fit(*table(name))
    result = rs.solve(problem, delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(2 * by_highs(problem.X, problem.y), rel=1e-7)
    assert rs.verify(problem, result)
    assert "frame" not in vars(problem)
    assert len(problem.span.dropped) == dropped
    assert 0 not in problem.span.dropped
    assert ("collinear" in result.message) == bool(dropped)


@pytest.mark.parametrize(
    ("m", "factors", "levels", "is_sparse"),
    [(5000, 6, 20, True), (40_000, 6, 20, False), (40_000, 6, 50, True), (100_000, 1, 2000, True)],
)
def test_a_tall_fit_with_few_columns_takes_a_working_set(m, factors, levels, is_sparse):
    rng = np.random.default_rng(0)
    X = sparse.hstack([dummies(rng.integers(levels, size=m)) for _ in range(factors)], format="csr")
    assert suits_sum(rs.L1Fit(X, rng.normal(size=m)).rows, "sum") == is_sparse


@pytest.mark.parametrize("quantile", [0.03, 0.8])
def test_quantiles_with_weights_some_of_which_are_zero(quantile):
    X, y = table("every level")
    weights = np.random.default_rng(1).lognormal(size=M) * (np.arange(M) % 7 > 0)
    problem = rs.QuantileFit(X, y, quantile, weights=weights)
    result = rs.solve(problem, delta=1e-8)
    assert result.success
    assert "frame" not in vars(problem)
    assert result.value == pytest.approx(by_highs(X, y, quantile, weights), rel=1e-7)


def medians(shift, seed=0):
    """One mean for each group: the optimum is the sum of distances from the groups' medians."""
    rng = np.random.default_rng(seed)
    codes = rng.permutation(M) % LEVELS
    y = shift * (1 + codes % 3) + rng.normal(size=M)
    groups = [sorted(map(Fraction, y[codes == level])) for level in range(LEVELS)]
    best = sum(abs(value - group[len(group) // 2]) for group in groups for value in group)
    return rs.L1Fit(dummies(codes), y), best


@pytest.mark.parametrize("shift", [0, 1e3, 1e6])
def test_the_bounds_hold_the_exact_optimum(shift):
    problem, best = medians(shift)
    result = rs.solve(problem, delta=1e-7)
    assert result.success
    assert result.lower <= best <= result.upper


@pytest.mark.parametrize("shift", [0, 1e6])
@pytest.mark.parametrize("is_sharp", [False, True])
def test_no_forged_certificate_passes_the_optimum(shift, is_sharp):
    problem, best = medians(shift)
    v, rng = rs.solve(problem, delta=1e-9).certificate, np.random.default_rng(2)
    assert problem.sparse_section
    pulls = np.sign(problem.y), np.ones(M), np.sign(v), rng.normal(size=M), problem.y
    for pull in pulls:
        for share in 1e-15, 1e-12, 1e-8, 1e-3, 1e9:
            forged = v + share * pull
            with sharply(is_sharp):
                assert problem.check(Answer(certificate=forged / abs(forged).max())).lower <= best


def test_a_false_bound_is_refused():
    problem, _ = medians(0)
    result = rs.solve(problem, delta=1e-3)
    assert not rs.verify(problem, replace(result, certificate=np.sign(problem.y)))


@pytest.mark.parametrize("name", ["baseline", "crossed", "years"])
def test_the_proved_singular_value_is_true_and_not_far_off(name):
    span = rs.L1Fit(*table(name)).span
    least = np.linalg.svd((span.rows.data @ span.frame.to_local).toarray(), compute_uv=False)[-1]
    assert least / 2 < span.least_singular < least


def test_a_column_that_is_only_nearly_dependent_stays():
    X, y = table("baseline")
    twin = X @ (np.diff(X.tocsc().indptr) == M) + 1e-10 * np.random.default_rng(3).normal(size=M)
    problem = rs.L1Fit(sparse.hstack([X, twin[:, None]]), y)
    assert problem.sparse_section is None
    assert not problem.span.dropped.size


def test_an_exact_fit_is_left_to_the_dense_frame():
    X, _ = table("slopes")
    result = rs.solve(rs.L1Fit(X, X @ np.arange(X.shape[1])))
    assert result.success
    assert "exact" in result.message


def test_the_run_can_be_recorded_and_stopped():
    problem = rs.L1Fit(*table("baseline"))
    result = rs.solve(problem, record=True, max_iter=3)
    assert result.status == "limit"
    assert rs.verify(problem, result)
    assert result.trace.steps[-1].iterate.x.shape == result.x.shape


def test_another_method_passes_the_same_check():
    problem, best = medians(0)
    result = rs.solve(problem, "smoothbis", delta=0.05)
    assert result.success
    assert result.lower <= best <= result.upper
