"""Quantiles and weights, against HiGHS, fractions, closed forms and Engel's published lines."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import relscale as rs
from tests.exact.kinds.sublinear import least_residual as exact_optimum
from tests.programs import least_residual

ENGEL = Path(__file__).parents[3] / "shared" / "instances" / "regression" / "engel.csv"
FITS = {
    "chebyshev": rs.ChebyshevFit,
    "l1": rs.L1Fit,
    "quantile": partial(rs.QuantileFit, quantile=0.1),
}
every_fit = pytest.mark.parametrize("pose", FITS.values(), ids=FITS)


def solved(problem, delta=1e-8):
    result = rs.solve(problem, delta=delta)
    assert result.status == "solved", result.message
    assert rs.verify(problem, result)
    return result


def observed(m, n=3):
    rng = np.random.default_rng(m)
    X = rng.normal(size=(m, n))
    y = 1 + X.sum(axis=1) + np.exp(X[:, 0]) * rng.standard_t(3, m)
    return X, y, rng.exponential(size=m) * (rng.random(m) < 0.7)


@pytest.mark.skipif(not ENGEL.exists(), reason="Engel's data are not part of the repository")
@pytest.mark.parametrize(
    ("quantile", "line"),
    [
        (0.1, (110.1416, 0.4018)),
        (0.25, (95.4835, 0.4741)),
        (0.5, (81.4822, 0.5602)),
        (0.75, (62.3966, 0.6440)),
        (0.9, (67.3509, 0.6863)),
    ],
)
def test_engels_data_give_the_lines_of_quantreg(quantile, line):
    table = pd.read_csv(ENGEL)
    result = solved(rs.QuantileFit(table["income"], table["foodexp"], quantile), 1e-11)
    assert result.x == pytest.approx(line, abs=1e-4)


def test_a_constant_alone_gives_the_samples_quantile():
    y = np.random.default_rng(0).permutation(101) ** 2.0
    result = solved(rs.QuantileFit(np.ones(101), y, 0.3, intercept=False))
    assert result.x == pytest.approx([30**2])


def test_the_median_is_the_l1_fit_at_half_the_value():
    X, y, _ = observed(50)
    assert 2 * solved(rs.QuantileFit(X, y)).value == pytest.approx(solved(rs.L1Fit(X, y)).value)


@pytest.mark.parametrize("quantile", [0.001, 0.01, 0.3, 0.99])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_working_set_finds_any_quantile(quantile, is_weighted):
    X, y, weights = observed(5000)
    problem = rs.QuantileFit(X, y, quantile, weights=weights if is_weighted else None)
    assert solved(problem).value == pytest.approx(least_residual(problem), rel=1e-7)


@every_fit
@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
def test_a_weight_multiplies_its_row(pose, storage):
    X, y, weights = observed(300)
    result = solved(pose(storage(X), y, weights=weights))
    scaled = pose(np.c_[np.ones(300), X] * weights[:, None], y * weights, intercept=False)
    assert result.value == pytest.approx(least_residual(scaled), rel=1e-7)
    assert result.solution.residuals == pytest.approx(y - result.solution.predict(X), abs=1e-9)


@every_fit
@pytest.mark.parametrize(
    "X",
    [np.arange(2000.0, 2012)[:, None] ** [1, 2, 3], 1.7e9 + 60 * np.arange(12.0)[:, None]],
    ids=["years", "time stamps"],
)
def test_weights_that_floats_cannot_multiply_on_far_off_data(pose, X):
    y = np.random.default_rng(0).normal(size=12)
    problem = pose(X, y, weights=np.arange(12) / 7)
    result = solved(problem, 1e-6)
    assert Fraction(result.lower) <= exact_optimum(problem) <= Fraction(result.upper)


@every_fit
def test_a_row_of_no_weight_may_hold_anything(pose):
    x, weights = np.arange(8.0), [0.1, 0.3, 0, 3, 1e4, 7, 0, 1]
    y = np.where(weights, 0.1 * x + 0.7, 1e30)
    result = solved(pose(x, y, weights=weights))
    assert result.x == pytest.approx([0.7, 0.1])
    assert result.lower == 0
    assert "exact" in result.message


@every_fit
def test_a_column_that_only_weightless_rows_need_is_named(pose):
    X, y, weights = observed(20, 1)
    result = solved(pose(pd.DataFrame({"a": X[:, 0], "b": weights == 0}), y, weights=weights))
    assert "column b" in result.message


@every_fit
def test_the_weights_of_a_kernel_may_underflow(pose):
    x = np.linspace(-45, 45, 400)
    problem = pose(x, np.cos(3 * x), weights=np.exp(-x * x / 2))
    assert solved(problem, 1e-6).value == pytest.approx(least_residual(problem), rel=1e-5)


def test_a_result_holds_only_for_its_own_quantile_and_weights():
    X, y, weights = observed(40)
    problem = rs.QuantileFit(X, y, 0.2, weights=weights)
    result = solved(problem)
    for change in {"quantile": 0.2001}, {"weights": weights * 0.999}, {"weights": None}:
        assert not rs.verify(replace(problem, **change), result)


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"quantile": 0}, "between 0 and 1"),
        ({"quantile": 1}, "between 0 and 1"),
        ({"quantile": 90}, "write 0.9"),
        ({"quantile": np.nan}, "finite number"),
        ({"weights": [1, -2, 1]}, r"weights\[1\] is -2, but no weight may be negative"),
        ({"weights": [0, 0, 0]}, "all 0"),
        ({"weights": [1, 1]}, "X has 3 rows"),
    ],
)
def test_bad_input(keywords, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.QuantileFit([1, 2, 3], [1, 0, 2], **keywords)


def test_weights_beyond_the_range_of_floats_are_refused():
    with pytest.raises(rs.InputError, match="Rescale the weights"):
        rs.solve(rs.L1Fit([1, 2, 3], [1e-20, 0, 2], weights=[1e-300] * 3))


def test_predict_matches_a_data_frames_columns_by_name():
    X, y, _ = observed(20, 2)
    frame = pd.DataFrame(X, columns=["a", "b"])
    solution = solved(rs.L1Fit(frame, y)).solution
    expected = solution.predict(X)
    for table in frame[["b", "a"]], frame.assign(z="text")[["z", "b", "a"]], pd.DataFrame(X):
        assert np.array_equal(solution.predict(table), expected)
    assert solution.predict(frame[["b", "a"]].iloc[3]) == expected[3]
    with pytest.raises(rs.InputError, match="no column 'a'"):
        solution.predict(frame.set_axis(["b", "c"], axis=1))
