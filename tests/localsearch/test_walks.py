from itertools import pairwise

import numpy as np
import pytest

import relscale as rs
from relscale.localsearch.cube import CubeSmoothed

both_walks = pytest.mark.parametrize("method", ["random-greedy", "hit-and-run"])


def in_ball(x):
    return x @ x <= 1


def ball(n, contains=in_ball):
    return rs.OracleSet(np.ones(n) / np.sqrt(n), contains, np.eye(n)[0] / 2, 2)


@both_walks
@pytest.mark.parametrize("seed", range(5))
def test_a_ball_in_eight_dimensions(method, seed):
    result = rs.solve(ball(8), method, delta=1e-3, seed=seed)
    assert -1 <= result.value <= -0.99
    assert (result.status, result.lower) == ("uncertified", -np.inf)
    assert rs.verify(ball(8), result)


@both_walks
def test_the_seed_decides_the_walk(method):
    first, again, other = (rs.solve(ball(3), method, seed=seed).x for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@both_walks
def test_every_query_is_counted(method):
    asked = []
    problem = ball(3, lambda x: asked.append(x) or in_ball(x))
    asked.clear()
    for step in rs.iterate(problem, method, delta=1e-2):
        assert step.info["oracle_calls"] == len(asked)
    assert rs.solve(problem, method, delta=1e-2).solution.oracle_calls == step.info["oracle_calls"]


@both_walks
def test_steps_say_why_each_proposal_was_rejected(method):
    problem, reasons = ball(2), set()
    for before, step in pairwise(rs.iterate(problem, method, batch=5)):
        now = step.iterate
        assert np.array_equal(now.origin, before.iterate.point)
        assert len(now.rejected) == step.info["rejected"] <= 5
        for proposal, reason in zip(now.rejected, now.reasons, strict=True):
            is_worse = problem.c @ proposal >= problem.c @ now.origin
            assert reason == ("worse" if is_worse else "outside")
            assert is_worse or not in_ball(proposal)
            assert now.ball.contains(proposal)
            reasons.add(reason)
        if step.event == "accept":
            assert problem.c @ now.point < problem.c @ now.origin
            assert in_ball(now.point)
            assert not in_ball(now.origin + 1.02 * (now.border - now.origin))
    assert reasons == ({"worse", "outside"} if method == "random-greedy" else {"outside"})


def test_the_paper_schedule_is_figure_3():
    steps = list(rs.iterate(ball(2), "random-greedy", 0.1, schedule="paper", smoothness=0.5))
    assert steps[1].info["radius"] == pytest.approx(2 / (50 * 2 * 0.5 * np.sqrt(2)))
    brackets = np.array([step.iterate.bracket for step in steps if step.event == "bisect"])
    widths = brackets[:, 1] - brackets[:, 0]
    assert widths == pytest.approx(2 * (2 / 3) ** np.arange(1, len(widths) + 1))
    assert np.all((brackets[:, 0] <= -1) & (brackets[:, 1] >= steps[-1].upper))
    assert steps[-1].upper <= -0.9
    assert "paper schedule" in rs.solve(ball(2), max_iter=3, schedule="paper").message


@both_walks
def test_a_start_at_the_optimum_ends(method):
    problem = rs.OracleSet([1, 0], in_ball, [-1, 0], 2)
    assert rs.solve(problem, method).value == -1
    assert rs.solve(problem, method, delta=0.5, schedule="paper").value == -1


def test_an_unbounded_set_is_suspected_but_not_claimed():
    result = rs.solve(rs.OracleSet([1, 1], lambda x: x[0] <= 1, [0, 0], 1))
    assert result.status == "uncertified"
    assert "unbounded" in result.message


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda: 1 / 0, "contains raised ZeroDivisionError"),
        (lambda: np.nan, "contains returned nan"),
        (lambda: None, "True or False"),
    ],
)
def test_a_faulty_oracle_is_named_and_the_best_point_kept(fault, complaint):
    problem = ball(2, lambda x: fault() if x.sum() < -1.4 and in_ball(x) else in_ball(x))
    with pytest.raises(rs.InputError, match=complaint) as caught:
        rs.solve(problem)
    assert caught.value.result.value < problem.c @ problem.start


def test_bad_input_is_named():
    with pytest.raises(rs.InputError, match="start lies outside"):
        rs.OracleSet([1, 1], in_ball, [1, 1], 2)
    with pytest.raises(rs.InputError, match="adaptive, paper"):
        rs.solve(ball(2), schedule="fast")
    with pytest.raises(rs.InputError, match="positive costs"):
        CubeSmoothed(in_ball, [1, 0], 0.1)


def above_corner(x):
    return (np.asarray(x) >= [1, 2]).all(axis=-1)


def test_the_cube_measures_the_share_that_the_set_fills():
    cube = CubeSmoothed(above_corner, [1, 1], 1.0, samples=4000, vectorized=True)
    assert cube.edges[0] == pytest.approx([0.5**0.5] * 2)
    assert cube.edges @ cube.edges.T == pytest.approx(np.eye(2))
    shares = [cube.filled(x) for x in ([1, 2], [1, 9], [2, 3])]
    assert shares == pytest.approx([0.25, 0.5, 1], abs=0.01)
    assert cube.calls == 12_000


def test_the_smoothed_set_lies_in_the_set_and_near_it():
    one_by_one = CubeSmoothed(above_corner, [1, 3], 0.2, samples=32)
    at_once = CubeSmoothed(above_corner, [1, 3], 0.2, samples=32, vectorized=True)
    reach = np.abs(at_once.edges).sum(axis=0) / 2
    for x in np.random.default_rng(0).normal([1, 2], 0.2, (200, 2)):
        assert above_corner(x - reach) <= one_by_one(x) == at_once(x) <= above_corner(x)


def test_a_walk_on_the_smoothed_set_solves_the_sharp_one():
    cube = CubeSmoothed(above_corner, [1, 3], 0.05, vectorized=True)
    result = rs.solve(rs.OracleSet([1, 3], cube, [4, 5], 20), "random-greedy", delta=1e-3)
    assert 7 <= result.value <= 7 * 1.02
