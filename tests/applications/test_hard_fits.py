"""Fits on awkward numbers, held to NumPy's centred fit and to fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import relscale as rs
from tests.exact.kinds.sublinear import NORMS, least_residual, observations
from tests.exact.rational import exact

both_fits = pytest.mark.parametrize("fit", [rs.ChebyshevFit, rs.L1Fit])
STEPS = np.arange(12.0)


def powers(t, degree):
    return np.column_stack([t**k for k in range(1, degree + 1)])


def residuals(problem, x):
    return exact(observations(problem)) @ exact(np.append(-x, 1))


def assert_holds(problem, result, optimum):
    assert Fraction(result.lower) <= optimum <= Fraction(result.upper)
    assert rs.verify(problem, result)


@both_fits
@pytest.mark.parametrize(
    ("t", "degree"),
    [(1990 + 2 * STEPS, 5), (739_000 + STEPS, 2), (1.7e9 + 300 * STEPS, 2)],
    ids=["years", "dates", "Unix time"],
)
def test_a_far_off_polynomial_is_solved_and_beats_numpy(fit, t, degree):
    problem = fit(powers(t, degree), np.sin(STEPS / 2))
    result = rs.solve(problem)
    assert result.success
    assert_holds(problem, result, least_residual(problem))
    numpy = np.polynomial.Polynomial.fit(t, problem.y, degree).convert().coef
    assert result.value <= NORMS[problem.norm](abs(residuals(problem, numpy)))
    truth = residuals(problem, result.x)
    assert result.solution.residuals == pytest.approx(truth.astype(float), rel=1e-14)
    fitted = (exact(problem.y) - truth).astype(float)
    assert result.solution.predict(problem.X) == pytest.approx(fitted, rel=1e-14)


@pytest.mark.parametrize(("fit", "optimum"), [(rs.L1Fit, 2), (rs.ChebyshevFit, Fraction(63, 64))])
@pytest.mark.parametrize("start", [2_460_000, 4_649_000])
def test_every_method_sees_a_parabola_in_whole_numbers(fit, optimum, start):
    y = (STEPS - 1) * (STEPS - 10) + 2 * (STEPS == 3)
    problem = fit(powers(start + STEPS, 2), y)
    for method in rs.methods(problem):
        result = rs.solve(problem, method, delta=1e-9 if method == "auto" else 0.5)
        assert result.success, method
        assert_holds(problem, result, optimum)


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("condition", [1e6, 1e8, 1e10])
def test_a_long_ill_conditioned_l1_fit_matches_its_centred_twin(condition, storage):
    rng = np.random.default_rng(0)
    near, y = rng.integers(-64, 64, (3000, 3)) / 64, rng.standard_t(3, 3000)
    result = rs.solve(rs.L1Fit(storage(near + condition), y), delta=1e-6)
    twin = rs.solve(rs.L1Fit(near, y), delta=1e-9)
    assert result.success
    assert result.lower <= twin.upper
    assert twin.lower <= result.upper


@both_fits
@pytest.mark.parametrize("fill", [1e20, -9.97e36])
def test_a_fill_value_hides_nothing_and_is_named(fit, fill):
    x, y = STEPS.copy(), 1 + 2 * STEPS + np.sin(STEPS)
    x[3] = y[3] = fill
    problem = fit(pd.DataFrame({"depth": x}), y)
    result = rs.solve(problem)
    assert_holds(problem, result, optimum := least_residual(problem))
    assert result.lower == pytest.approx(float(optimum), rel=1e-3)
    assert result.status == "uncertified"
    assert "column depth" in result.message
    assert "missing value" in result.message


@both_fits
def test_coefficients_that_floats_cannot_hold_get_a_remedy(fit):
    problem = fit(pd.DataFrame({"stamp": 1.7e18 + 10240 * STEPS}), STEPS)
    result = rs.solve(problem)
    assert (result.status, result.lower) == ("uncertified", 0)
    assert result.upper < 1e-5
    assert "Centre column stamp" in result.message


@both_fits
@pytest.mark.parametrize("origin", [0, 2000, 739_000])
@pytest.mark.parametrize("draw", ["standard_normal", "standard_cauchy"])
def test_a_computed_response_is_an_exact_fit(fit, origin, draw):
    X = origin + 100 * getattr(np.random.default_rng(1), draw)((500, 3))
    problem = fit(X, X @ [0.1, 0.7, -0.3] - 0.5 * origin + 0.2)
    result = rs.solve(problem)
    assert result.success
    assert result.lower == 0
    assert Fraction(result.upper) >= NORMS[problem.norm](abs(residuals(problem, result.x)))
    assert result.solution.coefficients == pytest.approx([0.1, 0.7, -0.3], rel=1e-9)


@both_fits
def test_the_dependent_column_is_named_and_unused(fit):
    rng = np.random.default_rng(2)
    table = pd.DataFrame(rng.normal(size=(9, 2)), columns=["rent", "food"])
    problem = fit(table.assign(total=table.rent + table.food), rng.normal(size=9))
    result = rs.solve(problem)
    assert result.success
    assert "column total" in result.message
    assert result.solution.coefficients[2] == 0
    assert_holds(problem, result, least_residual(problem, without=[2]))


@both_fits
def test_a_dual_point_that_is_not_orthogonal_proves_no_more(fit):
    problem = fit(powers(2000 + STEPS, 4), np.sin(STEPS))
    result, optimum = rs.solve(problem), least_residual(problem)
    quadratic = rs.solve(fit(powers(2000 + STEPS, 2), problem.y))
    assert quadratic.lower > optimum
    verification = rs.verify(problem, replace(result, certificate=quadratic.certificate))
    assert not verification
    assert verification.lower <= optimum


def test_predict_takes_any_table_and_names_a_wrong_width():
    X = np.c_[STEPS, STEPS**2]
    solution = rs.solve(rs.L1Fit(X, 1 + X @ [2, 3])).solution
    for storage in np.array, list, sparse.csr_array, sparse.coo_matrix, pd.DataFrame:
        assert list(solution.predict(storage([[1, 0], [2, 5]]))) == [3, 20]
    assert list(solution.predict([2, 5])) == [20]
    with pytest.raises(rs.InputError, match="for each predictor: 2, not 3"):
        solution.predict([1, 2, 3])
    line = rs.solve(rs.ChebyshevFit(STEPS, 2 * STEPS, intercept=False)).solution
    assert list(line.predict(pd.Series([1, 2, 3]))) == [2, 4, 6]
    assert list(line.predict(4)) == [8]


def test_a_released_optimum_of_zero_may_be_a_little_above_the_noise():
    moves = np.random.default_rng(0).dirichlet(np.ones(8), 8)
    problem = rs.SublinearMin(moves.T - np.eye(8), np.ones((1, 8)), [1])
    result = rs.solve(problem)
    for factor, is_rigorous, is_true in (8, False, True), (8, True, False), (1e3, False, False):
        value = factor * problem.noise
        saved = replace(result, value=value, upper=value, is_rigorous=is_rigorous)
        assert bool(rs.verify(problem, saved)) == is_true
