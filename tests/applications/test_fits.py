import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from tests.programs import least_residual

both_fits = pytest.mark.parametrize("fit", [rs.ChebyshevFit, rs.L1Fit])
RNG = np.random.default_rng(0)
X = RNG.normal(size=(14, 2))
Y = X @ [2, -1] + 3 + RNG.normal(size=14)


@both_fits
def test_an_exact_fit_is_solved_by_every_method(fit):
    problem = fit(X, X @ [2, -1] + 3)
    for method in rs.methods(problem):
        result = rs.solve(problem, method)
        assert result.success
        assert result.value < 1e-12
        assert result.x == pytest.approx([3, 2, -1])
        assert rs.verify(problem, result)


@both_fits
def test_collinear_constant_and_zero_predictors_change_nothing(fit):
    padded = fit(np.c_[X, X @ [1, 1], np.full(14, 7), np.zeros(14)], Y)
    optimum = least_residual(fit(X, Y))
    for method in rs.methods(padded):
        result = rs.solve(padded, method, delta=0.1)
        assert result.success
        assert result.lower * (1 - 1e-9) <= optimum <= result.upper * (1 + 1e-9)
        assert "collinear" in result.message


def test_closed_forms():
    values = [0, 1, 2, 3, 100]
    assert rs.solve(rs.ChebyshevFit(np.zeros((5, 1)), values)).solution.intercept == pytest.approx(
        50
    )
    assert rs.solve(rs.L1Fit(np.zeros((5, 1)), values), delta=1e-9).x[0] == pytest.approx(2)
    grid = np.cos(np.linspace(0, np.pi, 301))
    ripple = rs.solve(rs.ChebyshevFit(np.c_[grid, grid**2], grid**3), delta=1e-9)
    assert ripple.value == pytest.approx(1 / 4)
    assert ripple.x == pytest.approx([0, 3 / 4, 0], abs=1e-8)


@both_fits
@pytest.mark.parametrize("shape", ["normal", "heavy", "ties", "sorted", "sparse", "no intercept"])
def test_auto_matches_highs_beyond_one_working_set(fit, shape):
    rng = np.random.default_rng(1)
    features, noise = rng.normal(size=(4000, 5)), rng.normal(size=4000)
    if shape == "heavy":
        features, noise = rng.standard_cauchy((4000, 5)), rng.standard_cauchy(4000)
    if shape in ("ties", "sparse"):
        features, noise = features.round() * (rng.random((4000, 5)) < 0.4), noise.round()
    response = features.sum(axis=1) + (np.sort(noise) if shape == "sorted" else noise)
    stored = sparse.csr_array(features) if shape == "sparse" else features
    problem = fit(stored, response, intercept=shape != "no intercept")
    result = rs.solve(problem, delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(least_residual(problem), rel=2e-7)
    fitted = result.solution.intercept + features @ result.solution.coefficients
    assert result.solution.residuals == pytest.approx(response - fitted, abs=1e-8)


@both_fits
def test_mismatched_lengths_are_refused(fit):
    with pytest.raises(rs.InputError, match="y has length 13, but X has 14 rows"):
        fit(X, Y[1:])
