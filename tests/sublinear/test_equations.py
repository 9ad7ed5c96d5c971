"""C x = e on awkward numbers: contradictions, redundant rows, and forged points."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import relscale as rs
from tests.exact.kinds.sublinear import least_norm

STAMPS = [[1, 0], [0, 1], [1, -1]]


@pytest.mark.parametrize(
    ("stamp", "gap"), [(1.7e9, 0.25), (1.7e12, 50), (1.7e15, 1), (1.7e18, 256)]
)
def test_stamps_that_contradict_each_other_are_infeasible(stamp, gap):
    problem = rs.SublinearMin(np.eye(2), STAMPS, [stamp + gap, stamp, 2 * gap])
    result = rs.solve(problem)
    assert result.status == "infeasible"
    assert rs.verify(problem, result)
    agreeing = rs.SublinearMin([[1, -1]], STAMPS, [stamp + gap, stamp, gap])
    assert rs.solve(agreeing).value == gap
    assert not rs.verify(agreeing, result)


def test_a_row_that_is_redundant_to_within_rounding_is_named():
    result = rs.solve(rs.SublinearMin(np.eye(2), [[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3]))
    assert result.success
    assert result.value == pytest.approx(0.2)
    assert "row 2 follows from the rest" in result.message


def test_a_contradiction_that_rounding_blurs_is_not_claimed():
    problem = rs.SublinearMin(np.eye(2), [[0.1, 0.7], [0.1 * 3, 0.7 * 3]], [1, 1])
    result = rs.solve(problem)
    assert least_norm(problem.A, problem.C, problem.e, "max") < np.inf
    assert result.status == "uncertified"
    assert "Remove the row" in result.message
    assert rs.verify(problem, result)


@pytest.mark.parametrize("big", [1e10, 1e18, 1e200])
def test_a_huge_x_off_the_subspace_buys_nothing(big):
    problem = rs.SublinearMin([[1, 0, 0], [0, 1, -1]], [[1, 1, -1]], [1])
    result, far = rs.solve(problem), np.array([0, big, big])
    solution = replace(result.solution, x=far, products=np.zeros(2))
    forged = replace(result, x=far, solution=solution, value=0.0, lower=0.0, upper=0.0, gap=0.0)
    verification = rs.verify(problem, forged)
    assert not verification
    assert verification.upper >= 0.5


@pytest.mark.parametrize("norm", ["max", "sum"])
@pytest.mark.parametrize("equations", [1, 2])
def test_every_method_solves_differences_of_far_off_times(norm, equations):
    differences = np.diff(np.eye(4), axis=0) * [[1], [2], [3]] + [0, 0, 0, 2.0**-30]
    C, e = np.array([[1, 0, 0, 0], [1, 0, 0, -1]]), np.array([1.7e9, -100])
    problem = rs.SublinearMin(differences, C[:equations], e[:equations], norm)
    optimum = least_norm(problem.A, problem.C, problem.e, norm)
    for method in rs.methods(problem):
        result = rs.solve(problem, method, delta=1e-5 if method == "auto" else 0.3, record=True)
        assert result.success, method
        assert Fraction(result.lower) <= optimum <= Fraction(result.upper)
        assert rs.verify(problem, result)
        assert problem.C @ result.trace[-1].iterate.x == pytest.approx(problem.e)


def test_an_optimum_of_zero_at_thirds_is_solved():
    result = rs.solve(rs.SublinearMin([[1, -1]], [[1, 2]], [1]))
    assert result.success
    assert result.lower == 0
    assert result.upper < 1e-15
