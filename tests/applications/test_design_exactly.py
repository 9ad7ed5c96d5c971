"""Designs on hard numbers, against their criteria in fractions."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from tests.exact.harness import TWISTS, assert_true
from tests.exact.kinds.ellipsoids import design, design_value


def years(degree, first=2000, levels=21):
    return rs.Candidates.polynomial(degree, first, first + 20, levels)


def posed(candidates, criterion):
    beyond = candidates.at([candidates.settings.max() + 5])
    return rs.OptimalDesign(candidates, criterion, beyond if criterion == "c" else None)


def is_on_the_safe_side(problem, value, weights):
    own = design_value(problem, weights)
    return 0 <= (own - value if problem.maximize else value - own) <= 1e-9 * abs(own)


@pytest.mark.parametrize("twist", TWISTS)
def test_every_method_is_right_whenever_it_stops(twist):
    for seed in range(5):
        instance = design(np.random.default_rng([seed, TWISTS.index(twist)]), twist, 1e8)
        for method in rs.methods(instance.problem):
            for steps in 0, 40:
                result = rs.solve(instance.problem, method, max_iter=steps)
                assert_true(instance.problem, result, instance.optimum)
                instance.audit(result)


@pytest.mark.parametrize("criterion", "DAIc")
@pytest.mark.parametrize(("degree", "first"), [(5, 2000), (5, 1900), (4, 10_000), (2, 1.7e7)])
def test_polynomials_in_years_are_solved(degree, first, criterion):
    problem = posed(years(degree, first), criterion)
    result = rs.solve(problem)
    assert result.success
    assert rs.verify(problem, result)
    assert is_on_the_safe_side(problem, result.value, result.x)
    sheet = problem.run_sheet(result, 12)
    assert is_on_the_safe_side(problem, sheet.value, np.bincount(sheet.order(), minlength=21))
    assert 0.8 < sheet.efficiency <= 1


@pytest.mark.parametrize("method", ["auto", "away", "khachiyan"])
def test_a_shift_of_the_years_leaves_the_determinant_alone(method):
    # Fourth powers of these years are exact, so both problems have the same optimum.
    centred = rs.solve(rs.OptimalDesign(years(4, -10)), delta=1e-10)
    result = rs.solve(rs.OptimalDesign(years(4)), method, delta=1e-2)
    assert result.success
    assert result.lower <= centred.upper
    assert centred.lower <= result.upper


@pytest.mark.parametrize("criterion", "DAI")
def test_powers_that_fade_into_rounding_are_not_called_infeasible(criterion):
    problem = posed(years(7), criterion)
    result = rs.solve(problem)
    assert result.status == "uncertified"
    assert "coded=True" in result.message
    worst = -math.inf if problem.maximize else math.inf
    claims = {"value": worst, "lower": worst, "upper": worst, "gap": 0.0, "status": "infeasible"}
    unseen = problem.frame.relations.null(0)[0]
    assert not rs.verify(problem, replace(result, certificate=unseen, **claims))


def test_c_is_not_called_out_of_reach_of_powers_that_fade():
    result = rs.solve(rs.OptimalDesign(years(7), "c", np.eye(8)[7]))
    assert result.status != "infeasible"


@pytest.mark.parametrize("criterion", "DAIc")
def test_too_few_distinct_years_are_infeasible(criterion):
    repeated = rs.Candidates(
        np.tile([2000.0, 2003, 2011, 2020], 3)[:, None], "polynomial", degree=4
    )
    problem = posed(repeated, criterion)
    result = rs.solve(problem)
    assert result.status == "infeasible"
    assert rs.verify(problem, result)


def test_a_mixture_with_an_intercept_names_a_column():
    shares = pd.DataFrame(np.random.default_rng(0).dirichlet(np.ones(3), 20), columns=[*"abc"])
    result = rs.solve(rs.OptimalDesign(shares.assign(one=1.0)))
    assert result.status == "infeasible"
    assert "to within rounding column one" in result.message


@pytest.mark.parametrize("criterion", "DAIc")
def test_verify_holds_the_small_entries_of_a_solution_too(criterion):
    rows = np.random.default_rng(0).normal(size=(20, 3)) * [1e-9, 1, 1e9]
    problem = rs.OptimalDesign(rows, criterion, rows[0] + rows[1] if criterion == "c" else None)
    result = rs.solve(problem)
    solution = result.solution
    changes = {
        "information": solution.information * (1 + 1e-9 * np.diag([1, 0, 0])),
        "weights": solution.weights + 1e-12,
        "efficiency": solution.efficiency * (1 + 1e-10),
        "estimator": np.ones(20),
    }
    assert rs.verify(problem, result)
    for name, value in changes.items():
        assert not rs.verify(problem, replace(result, solution=replace(solution, **{name: value})))
