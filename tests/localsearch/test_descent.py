from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from tests.cases.local_search import level_set


def disc(**changes):
    data = {"F": lambda x: x @ x, "grad": lambda x: 2 * x, "level": 1, "start": [0.9, 0]}
    return rs.LevelSet([0, 1], **{**data, "diameter": 2, **changes})


@pytest.mark.parametrize("n", [1, 2, 20])
def test_an_ellipsoid_is_solved_with_a_certificate(n):
    cost, radii = np.cos(np.arange(n)), np.linspace(1, 8, n)
    problem = level_set(cost, np.zeros(n), radii)
    result = rs.solve(problem, delta=1e-7)
    assert (result.status, result.method) == ("solved", "auto:descent")
    assert result.value == pytest.approx(-np.linalg.norm(cost * radii), rel=1e-7)
    assert rs.verify(problem, result)


def test_decrease_keeps_the_promise_of_proposition_1():
    """The unit disc is (r^2 / 2, r)-smooth."""
    steps = list(rs.iterate(disc(), "descent", 1e-6, schedule="paper", smoothness=0.5))
    moves = [step for step in steps if step.event in ("decrease", "reject")]
    assert len(moves) > 10
    for step in moves:
        now, alpha = step.iterate, step.info["alpha"]
        assert now.origin[1] - now.point[1] >= alpha**2 / (12 * 0.5)
        assert np.linalg.norm(now.origin - now.waypoint) == pytest.approx(alpha**2 / (6 * 0.5))
        assert (now.point - now.waypoint) @ now.origin == pytest.approx(0, abs=1e-12)
        assert now.bracket[0] <= -1 <= now.bracket[1]


@pytest.mark.parametrize("schedule", ["adaptive", "paper"])
def test_backtracking_mends_a_smoothness_that_is_too_small(schedule):
    result = rs.solve(disc(), "descent", 1e-2, schedule=schedule, smoothness=1e-4, record=True)
    assert result.success
    assert "reject" in result.trace.history.event


def test_a_function_with_a_domain():
    def barrier(x):
        return -np.log(x).sum() if x.min() > 0 else np.inf

    result = rs.solve(rs.LevelSet([1, 2, 4], barrier, lambda x: -1 / x, 0, [9, 9, 9]), delta=1e-6)
    assert result.success
    assert result.value == pytest.approx(6, rel=1e-6)


def test_a_start_on_the_border_and_a_zero_cost():
    for start in [0, 1], [1, 0], [0, -1], [0, 0]:
        assert rs.solve(disc(start=start, diameter=None)).value == pytest.approx(-1, rel=1e-4)
    assert rs.solve(replace(disc(), c=[0, 0])).success


def test_false_multipliers_are_rejected():
    result = rs.solve(disc())
    halved = replace(result.certificate, multipliers=result.certificate.multipliers / 2)
    assert not rs.verify(disc(), replace(result, certificate=halved))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"start": [2, 0]}, "exceeds the level by 3"),
        ({"F": lambda x: np.nan if x[1] < -0.5 else x @ x}, "F returned nan"),
        ({"F": lambda x: x}, "one number"),
        ({"F": 3}, "F must be a function"),
        ({"grad": lambda x: x[5]}, "grad raised IndexError"),
        ({"grad": lambda x: [np.nan, 0]}, "2 finite numbers"),
        ({"grad": lambda x: 2 * x[::-1]}, "not its gradient"),
    ],
)
def test_faulty_callables_are_named(changes, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.solve(disc(**changes))
