"""The routes that only large games take: working sets, single precision and warm Newton steps."""

from fractions import Fraction
from itertools import groupby

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.applications.games import auto
from relscale.core.errors import CertificateError
from relscale.rigorous import exact_sum
from tests.exact.kinds.games import game_value as exact_value
from tests.programs import game_value, positive_optimum


@pytest.fixture
def every_game_is_large(monkeypatch):
    monkeypatch.setattr(auto, "_SHORT_SIDE", 0)
    monkeypatch.setattr(auto, "_ROUGH_ENTRIES", 0)


def solved_with_true_steps(problem, value, delta):
    steps = []
    result = rs.solve(problem, delta=delta, callback=steps.append, max_iter=2000)
    assert result.success
    assert rs.verify(problem, result)
    room = 1e-9 * max(1, abs(value))
    assert all(step.lower - room <= value <= step.upper + room for step in [*steps, result])
    return steps


@pytest.mark.parametrize("storage", [sparse.csr_array, np.asarray])
@pytest.mark.parametrize("dearest", [1, 100])
def test_a_wide_covering_steps_on_some_of_its_columns(storage, dearest):
    rng = np.random.default_rng(dearest)
    data = 1.0 * (rng.random((70, 1200)) < 0.06), np.ones(70), rng.integers(1, dearest + 1, 1200)
    problem = rs.Covering(storage(data[0]), *data[1:])
    steps = solved_with_true_steps(problem, positive_optimum(rs.Covering(*data)), 1e-7)
    assert max(step.info["working_set"] for step in steps[1:]) < 900
    for step in steps:
        assert (data[0].T @ step.dual() <= data[2] * (1 + 1e-12)).all()
        assert step.primal() is None or (data[0] @ step.primal() >= 1 - 1e-12).all()


def test_a_first_working_set_that_leaves_most_rows_bare():
    """The columns that cover most for their cost all cover the same ten rows."""
    rng = np.random.default_rng(0)
    matrix = 1.0 * (rng.random((80, 600)) < 0.03)
    matrix[:, :300] = np.arange(80)[:, None] < 10
    problem = rs.Covering(sparse.csr_array(matrix), np.ones(80), rng.uniform(1, 2, 600))
    solved_with_true_steps(problem, positive_optimum(problem), 1e-6)


def identity_and_ones(m, n, in_column):
    rows = np.random.default_rng(0).integers(m, size=n * in_column)
    places = rows, np.repeat(np.arange(n), in_column)
    return sparse.csr_array((np.ones(len(rows)), places), (m, n)) + sparse.eye_array(m, n)


@pytest.mark.parametrize("is_hasty", [False, True])
def test_newton_steps_never_outgrow_the_gradient_steps(monkeypatch, is_hasty):
    """The early plays use a few dozen rows, and the optimum most of the thousand."""
    if is_hasty:
        monkeypatch.setattr(auto, "_MOST_EVENING", 1)
    stages = []
    game = rs.MatrixGame(identity_and_ones(1000, 1000, 5))
    result = rs.solve(game, delta=1e-2, callback=lambda step: stages.append(step.stage))
    assert result.success
    assert rs.verify(game, result)
    assert is_hasty <= stages.count("newton") <= 6
    assert stages.count("gradient") < 500


def test_gradient_steps_hand_over_again_after_newton_steps_gave_way(monkeypatch):
    monkeypatch.setattr(auto, "_MOST_EVENING", 1)
    game = rs.MatrixGame(identity_and_ones(300, 300, 10))
    steps = solved_with_true_steps(game, game_value(game), 1e-9)
    turns = [stage for stage, _ in groupby(step.stage for step in steps[1:])]
    assert turns[:4] == ["gradient", "newton"] * 2


def test_a_tall_covering_whose_rows_are_alike_starts_with_all_of_them():
    steps = []
    problem = rs.Covering(identity_and_ones(200, 2000, 10).T, np.ones(2000), np.ones(200))
    assert rs.solve(problem, delta=1e-2, callback=steps.append).success
    assert len(steps) < 25
    assert {(step.stage, step.info["working_set"]) for step in steps[1:]} == {("gradient", 2200)}


@pytest.mark.usefixtures("every_game_is_large")
@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_single_precision_never_reaches_a_bound(unit):
    payoff = np.random.default_rng(1).normal(size=(90, 120))
    steps = solved_with_true_steps(
        rs.MatrixGame(unit * payoff), unit * game_value(rs.MatrixGame(payoff)), 1e-10
    )
    for step in steps:
        assert step.lower == pytest.approx((step.primal() @ payoff).min() * unit, rel=1e-11, abs=0)


@pytest.mark.usefixtures("every_game_is_large")
@pytest.mark.parametrize("seed", range(24))
def test_awkward_small_games_on_the_large_route(seed):
    rng = np.random.default_rng(seed)
    payoff = rng.integers(-3, 4, [(3, 12), (12, 3), (5, 5)][seed % 3]) + [0.0, 1e9][seed % 2]
    if seed % 4 == 0:
        payoff[0, 0] = -1e7
    result = rs.solve(rs.MatrixGame(payoff), delta=1e-6, max_iter=2000)
    assert result.success
    assert Fraction(result.lower) <= exact_value(payoff) <= Fraction(result.upper)


def test_penalties_outside_the_working_set_do_not_end_the_run():
    rng = np.random.default_rng(5)
    payoff = np.where(rng.random((150, 150)) < 0.004, -1e9, rng.normal(size=(150, 150)))
    assert rs.solve(rs.MatrixGame(payoff), delta=1e-6).success


@pytest.mark.parametrize("storage", [sparse.csr_array, np.asarray])
def test_a_saddle_point_is_found_at_once(storage):
    payoff = np.random.default_rng(2).normal(size=(80, 90))
    payoff[7], payoff[:, 11] = np.abs(payoff[7]) + 0.5, -np.abs(payoff[:, 11])
    payoff[7, 11] = 0.25
    result = rs.solve(rs.MatrixGame(storage(payoff)), delta=1e-12)
    assert (result.lower, result.upper, result.nit) == (0.25, 0.25, 1)
    assert result.x[7] == result.certificate[11] == 1


def test_exact_sums_match_fractions():
    rng = np.random.default_rng(3)
    spread = rng.normal(size=500) * 10.0 ** rng.integers(-320, 308, 500)
    for terms in [], [0.0], [5e-324, 1.7e308, 1.7e308], rng.normal(size=500), spread:
        assert exact_sum(terms) == sum(map(Fraction, terms))
    with pytest.raises(CertificateError):
        exact_sum([1.0, np.nan])
