from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from relscale.geometry.shapes import Ball, HalfSpace
from tests.ball_references import least_total_distance

RUNS = [("auto", {}), ("penalty", {}), ("penalty", {"inner": "subgradient"})]


def disc(center, gradient=True):
    def function(x):
        value = (x - center) @ (x - center) - 1
        return (value, 2 * (x - center)) if gradient else value

    return function


@pytest.mark.parametrize("n", [1, 2, 3, 50])
@pytest.mark.parametrize(("balls", "halves"), [(8, 0), (0, 120), (5, 5)])
def test_auto_finds_the_least_total_distance(n, balls, halves):
    rng = np.random.default_rng(n)
    constraints = [Ball(rng.normal(size=n), 0.6 * n**0.5) for _ in range(balls)]
    constraints += [HalfSpace(rng.normal(size=n), rng.normal() - 0.5) for _ in range(halves)]
    problem = rs.ConvexFeasibility(constraints)
    result, right = rs.solve(problem, delta=1e-7), least_total_distance(constraints)
    assert rs.verify(problem, result)
    assert result.status == ("infeasible" if right else "solved")
    assert [result.lower, result.upper] == pytest.approx([right, right], rel=1e-6)


@pytest.mark.parametrize(("method", "options"), RUNS)
@pytest.mark.parametrize(
    ("constraints", "status"),
    [
        ([Ball([1, 2], 1)], "solved"),
        ([Ball([1, 2], 1)] * 3 + [Ball([0, 0], 9)], "solved"),
        ([Ball([0.1, 0], 0.1), Ball([0.4, 0], 0.2)], "solved"),
        ([Ball([0, 0], 1), Ball([2 + 1e-9, 0], 1)], "infeasible"),
        ([Ball([0, 0], 1), HalfSpace([0, -2], -2.1)], "infeasible"),
        ([HalfSpace([1, 1], -1e6), HalfSpace([1, -1], 0)], "solved"),
        ([HalfSpace([1, 3], 1), HalfSpace([-1, -3], -1)], "solved"),
        ([HalfSpace([1, 3], 1), HalfSpace([-1, -3], -1.001)], "infeasible"),
        ([HalfSpace([0, 0], -1), HalfSpace([1, 0], 1)], "infeasible"),
        ([disc([5, 5]), disc([6, 6]), HalfSpace([1, 0], 5.5)], "solved"),
        ([disc([5, 5]), disc([7, 6])], "infeasible"),
        ([disc([5, 5], gradient=False), Ball([6, 6], 1)], "solved"),
    ],
)
def test_a_point_or_a_proof(constraints, status, method, options):
    problem = rs.ConvexFeasibility(constraints, start=[-1, 4])
    result = rs.solve(problem, method, **options)
    assert result.status == status
    assert rs.verify(problem, result).reasons == ()
    assert result.solution.violations.any() == (status == "infeasible")


def test_a_positive_violation_alone_proves_nothing():
    problem = rs.ConvexFeasibility([disc([5, 5], gradient=False), Ball([0, 0], 1)])
    result = rs.solve(problem)
    assert (result.status, result.lower, result.method) == ("uncertified", 0, "auto:penalty")
    assert "(value, gradient)" in result.message


@pytest.mark.parametrize("method", ["auto", "penalty"])
def test_nearly_parallel_half_spaces_are_not_called_infeasible(method):
    problem = rs.ConvexFeasibility([HalfSpace([0, -1], -1), HalfSpace([-1e-8, 1], 0)])
    assert rs.solve(problem, method).success


def test_multipliers_that_do_not_cancel_are_rejected():
    problem = rs.ConvexFeasibility([HalfSpace([1, 0], 0), HalfSpace([-1, 0], -1)])
    result = rs.solve(problem)
    forged = replace(result.certificate, multipliers=np.array([0.5, 1]))
    assert "cancel" in rs.verify(problem, replace(result, certificate=forged)).reasons[0]


def test_a_function_that_fails_is_named():
    calls = iter(range(8))
    problem = rs.ConvexFeasibility([lambda x: (1 + 0 * next(calls) + x @ x, 2 * x)], start=[3, 4])
    with pytest.raises(rs.InputError, match=r"constraints\[0\] raised"):
        rs.solve(problem)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: rs.ConvexFeasibility([]), "empty"),
        (lambda: rs.ConvexFeasibility(Ball([0], 1)), "must be a list"),
        (lambda: rs.ConvexFeasibility([(0, 1)]), "is a tuple"),
        (lambda: rs.ConvexFeasibility([Ball([0], 1), Ball([0, 0], 1)]), "2 coordinates"),
        (lambda: rs.ConvexFeasibility([disc([0])]), "start"),
        (lambda: rs.solve(rs.ConvexFeasibility([lambda x: np.nan], [0])), "finite"),
        (lambda: Ball([0, 0], -1), "radius"),
        (lambda: HalfSpace([0, np.inf], 1), "infinite"),
    ],
)
def test_bad_input_names_its_cause(build, words):
    with pytest.raises(rs.InputError, match=words):
        build()
