"""A user's own sublinear function: closed forms, cvxpy, and evaluations that contradict it."""

from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from tests.cases.sublinear import function, least_phi

FIVE = ["subgradient", "subsearch", "subbis", "subsearch-nr", "subbis-nr"]
D = np.array([1.0, -2.0, 0.5])


def cubic(x):
    return np.linalg.norm(x, 3)


def cubic_gradient(x):
    return x * np.abs(x) / cubic(x) ** 2


def on_a_plane(**changes):
    """|x|_2 / 3^(1/6) <= |x|_3 <= |x|_2."""
    problem = rs.SublinearFunction(cubic, cubic_gradient, D, 1, np.eye(3) / 3 ** (1 / 3), 1.201)
    return replace(problem, **changes)


@pytest.mark.parametrize("method", ["auto", *FIVE])
def test_the_least_norm_on_a_plane_is_given_by_the_dual_norm(method):
    problem = on_a_plane()
    assert list(rs.methods(problem)) == ["auto", *FIVE]
    result = rs.solve(problem, method, delta=1e-9 if method == "auto" else 0.01)
    assert result.success
    assert result.lower <= 1 / np.linalg.norm(D, 1.5) <= result.upper
    assert rs.verify(problem, result)


def test_the_methods_take_the_same_steps_as_on_a_matrix():
    A = np.random.default_rng(0).normal(size=(9, 3))
    given = rs.SublinearFunction(
        lambda x: np.abs(A @ x).sum(), lambda x: np.sign(A @ x) @ A, D, 1, A.T @ A, 3
    )
    runs = [
        rs.solve(problem, "subbis", delta=1e-3, max_iter=40, record=True).trace
        for problem in (given, rs.SublinearMin(A, D, 1, "sum"))
    ]
    first, second = (np.array([step.iterate.x for step in run]) for run in runs)
    assert first == pytest.approx(second)


def test_a_long_run_leaves_a_short_certificate():
    problem = function(6, 1)
    result = rs.solve(problem, "subgradient", delta=0.02, max_iter=700, full_budget=True)
    assert len(result.certificate.weights) <= 7
    assert result.lower <= least_phi(problem) <= result.upper <= 1.1 * result.lower


def test_thirty_dimensions_and_the_plain_metric():
    problem = function(30, 3)
    assert rs.solve(problem, delta=1e-7).value == pytest.approx(least_phi(problem), rel=1e-6)
    plain = rs.solve(function(), "subbis", delta=0.1, rounding=False)
    assert plain.success
    assert plain.lower <= least_phi(function()) <= plain.upper


def test_equations_that_settle_it():
    assert rs.solve(on_a_plane(e=[0])).value == 0
    assert rs.solve(on_a_plane(C=np.eye(3), e=D)).value == pytest.approx(cubic(D))
    empty = on_a_plane(C=[D, 2 * D], e=[1, 3])
    result = rs.solve(empty)
    assert result.status == "infeasible"
    assert rs.verify(empty, result)


@pytest.mark.parametrize("method", ["auto", "subbis"])
@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"metric": np.eye(3)}, "below its norm"),
        ({"ratio": 1}, "above 1 times its norm"),
        ({"phi": lambda x: cubic(x) + 1e-3, "ratio": 9}, "not sublinear"),
        ({"subgradient": lambda x: cubic_gradient(x) + np.cross(x, [9, 9, 9])}, "dual norm"),
        (
            {"subgradient": lambda x: cubic(x) * x / (x @ x) + np.cross(x, [1, 1, 1]), "ratio": 9},
            "reaches above",
        ),
        ({"phi": lambda x: np.nan}, "must return one number"),
        ({"subgradient": lambda x: x[:2]}, "3 finite numbers"),
    ],
)
def test_an_evaluation_that_contradicts_the_assertion_is_an_error(changes, complaint, method):
    with pytest.raises(rs.InputError, match=complaint):
        rs.solve(on_a_plane(**changes), method, delta=1e-3)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"ratio": 0.5}, "at least 1"),
        ({"metric": np.eye(2)}, "C has 3 columns"),
        ({"metric": np.ones((3, 3))}, "positive definite"),
        ({"metric": np.tri(3)}, "symmetric"),
        ({"phi": 3}, "must be a function"),
    ],
)
def test_bad_input(changes, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        on_a_plane(**changes)


def test_verify_asks_the_functions_again():
    result = rs.solve(on_a_plane(), delta=1e-6)
    euclid = on_a_plane(phi=np.linalg.norm, subgradient=lambda x: x / np.linalg.norm(x))
    assert not rs.verify(euclid, result)
