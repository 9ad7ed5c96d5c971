"""Algorithms from textbooks, whose errors are noisy even when nothing is wrong."""

import numpy as np
import pytest

import relscale as rs
from tests.auditing.test_audit import diet
from tests.auditing.test_diagnose import BEST, UP, alarms, closing, found


def subgradients(seed, length):
    rng = np.random.default_rng(seed)
    rows = np.column_stack([np.ones(80), rng.normal(size=(80, 3))])
    y = rows @ [1, 1, 2, 3] + rng.standard_t(3, 80)

    def iterates():
        x = np.zeros(4)
        for k in range(300):
            yield x
            residuals = rows @ x - y
            worst = np.abs(residuals).argmax()
            x -= length(k) * np.sign(residuals[worst]) * rows[worst]

    return iterates(), rs.ChebyshevFit(rows[:, 1:], y)


@pytest.mark.parametrize("seed", range(6))
def test_subgradient_steps_raise_an_alarm_unless_they_shrink(seed):
    assert alarms(*subgradients(seed, lambda k: (k + 1) ** -0.5)) == []
    assert len(alarms(*subgradients(seed, lambda k: 1))) == 1
    assert alarms(*subgradients(seed, lambda k: -((k + 1) ** -0.5))) == [(0, "diverge")]


@pytest.mark.parametrize("seed", range(6))
def test_fictitious_play_raises_no_alarm(seed):
    payoff = np.random.default_rng(seed).normal(size=(5, 7))

    def columns():
        mine, theirs = np.eye(5)[0], np.eye(7)[0]
        for _ in range(400):
            yield theirs / theirs.sum()
            row, column = (payoff @ theirs).argmax(), (mine @ payoff).argmin()
            mine[row] += 1
            theirs[column] += 1

    assert alarms(columns(), rs.MatrixGame(payoff)) == []


def test_swings_that_die_down_are_no_divergence():
    swings = [BEST + UP * (2 + np.cos(k / 8)) / (k + 10) for k in range(200)]
    assert alarms(swings) == []


def test_an_infeasible_iterate_sets_no_record():
    iterates = [x + 1 for x in closing(60)]
    (stall,) = alarms(iterates)
    iterates[30] = np.array([3.0, 5.0])
    assert alarms(iterates) == [stall, (30, "infeasible")]


def test_a_rate_ends_where_the_run_fails():
    stall, rate = found(closing(12) + closing(12)[-1:] * 100)
    assert (stall.k, stall.kind) == (11, "stall")
    assert "to step 11 the error falls linearly, by a digit every 6.5 steps" in rate.message


def test_a_breakdown_of_the_algorithm_is_told_even_after_the_optimum():
    def iterates():
        yield BEST
        yield np.linalg.solve(np.zeros((2, 2)), UP)

    with pytest.warns(UserWarning, match="Singular matrix.*iterate 1") as caught:
        assert rs.audit(diet(), iterates()).success
    assert caught[0].filename == __file__


def test_a_run_of_another_problem_is_refused():
    with pytest.raises(rs.InputError, match="no run of this problem"):
        rs.diagnose(rs.MatrixGame(np.eye(2)), rs.audit(diet(), closing(9)))
