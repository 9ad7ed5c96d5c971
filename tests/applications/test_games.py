import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from tests.exact.kinds.games import game_value as exact_value
from tests.exact.rational import exact
from tests.programs import game_value, positive_optimum


@pytest.mark.parametrize(
    ("payoff", "value"),
    [
        ([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], 0),
        ([[4, 0, 1], [0, 4, 1]], 1),
        ([[0, 0], [0, 0]], 0),
        ([[3, 0], [5, 0]], 0),
        ([[0, 0], [2, 1], [1, 2]], 1.5),
        ([[-7]], -7),
        ([[-1, -4], [-3, -2]], -2.5),
    ],
)
def test_degenerate_games_by_every_method(payoff, value):
    game, matrix = rs.MatrixGame(payoff), np.array(payoff)
    for method in rs.methods(game):
        result = rs.solve(game, method, delta=1e-8 if method == "auto" else 0.05)
        assert result.success
        assert result.lower - 1e-12 <= value <= result.upper + 1e-12
        assert (result.solution.row_strategy @ matrix).min() == pytest.approx(result.lower)
        assert (matrix @ result.solution.column_strategy).max() == pytest.approx(result.upper)


@pytest.mark.parametrize("shape", [(150, 120), (3, 2000), (2000, 4)])
def test_auto_matches_highs_on_larger_games(shape):
    game = rs.MatrixGame(np.random.default_rng(0).normal(size=shape))
    result = rs.solve(game, delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(game_value(game), abs=1e-6)


def penalised(penalty):
    """A penalty that is avoided, one that is risked, and some that are risked by both players."""
    yield [[3, 1, 4], [1, 5, 2], [-penalty, 2, 6]]
    yield [[-penalty, 2, 3], [1, 0.5, 0.2], [0, 0.1, 0.9]]
    yield [[penalty, -1], [-1, 2]]
    yield [[0, 1, -penalty], [-1, 0, penalty], [penalty, -penalty, 0]]
    yield [[1, -1, penalty], [-1, 1, penalty], [-penalty, -penalty, -penalty]]


@pytest.mark.parametrize("penalty", [1e3, 1e6, 1e9])
@pytest.mark.parametrize("index", range(5))
def test_a_huge_penalty_excuses_nothing(penalty, index):
    payoff = list(penalised(penalty))[index]
    game, value = rs.MatrixGame(payoff), exact_value(payoff)
    for method in rs.methods(game):
        result = rs.solve(game, method, 1e-6 if method == "auto" else 0.1, max_iter=300)
        assert result.lower <= value <= result.upper
        assert result.upper - result.lower <= 1.01 * result.gap * max(3, abs(result.value))
        assert result.success or method != "auto"
        assert rs.verify(game, result)


def test_a_papers_method_that_a_penalty_swamps_ends_and_says_so():
    result = rs.solve(rs.MatrixGame(next(penalised(1e6))), "subgradient")
    assert result.status == "uncertified"
    assert "Try auto" in result.message


def test_scattered_penalties_in_a_larger_game():
    rng = np.random.default_rng(0)
    payoff = rng.normal(size=(90, 80))
    payoff[rng.random(payoff.shape) < 0.005] = -1e15
    result = rs.solve(rs.MatrixGame(payoff), delta=1e-6)
    assert result.success
    assert result.upper - result.lower <= 3e-6


@pytest.mark.parametrize("shift", [1e12, -1e12])
@pytest.mark.parametrize("method", ["auto", "smoothbis"])
def test_a_constant_added_to_all_payoffs_leaves_the_strategies_as_good(shift, method):
    payoff = np.array([[3.0, 1], [1, 5]])
    result = rs.solve(rs.MatrixGame(payoff + shift), method, 1e-3)
    assert result.success
    assert (result.x @ payoff).min() == pytest.approx(7 / 3, abs=5e-3)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
def test_fair_games_are_solved(storage):
    half, angles = np.random.default_rng(0).normal(size=(80, 80)), np.arange(4) * np.pi / 2
    for payoff in half - half.T, np.sin(angles - angles[:, None]), [[0, 0], [2, -1], [-2, 1]]:
        result = rs.solve(rs.MatrixGame(storage(np.array(payoff))), delta=1e-7)
        assert result.success
        assert -1e-6 <= result.lower <= 1e-15 >= -result.upper >= -1e-6


@pytest.mark.parametrize(("penalty", "holds"), [(4, True), (1e6, False)])
def test_a_released_gap_holds_unless_a_penalty_shrank_it(penalty, holds):
    game = rs.MatrixGame(next(penalised(penalty)))
    rough = rs.solve(game, max_iter=3)
    gap = (rough.upper - rough.lower) / (rough.lower + penalty)
    claim = replace(rough, status=rs.Status.SOLVED, gap=gap, delta=gap)
    assert not rs.verify(game, claim)
    assert bool(rs.verify(game, replace(claim, is_rigorous=False))) == holds


@pytest.mark.parametrize(("kind", "sign"), [(rs.Packing, 1), (rs.Covering, -1)])
@pytest.mark.parametrize("shape", [(5, 4), (150, 120)])
def test_x_is_feasible_in_exact_arithmetic(kind, sign, shape):
    rng = np.random.default_rng(0)
    program = kind(*(rng.random(size) for size in (shape, *shape)))
    for method in "auto", "smoothbis":
        result = rs.solve(program, method, 1e-9, max_iter=200)
        assert (sign * (exact(program.b) - exact(program.A) @ exact(result.x))).min() >= 0
        x = result.x * (1 + sign * 1e-12)
        assert not rs.verify(
            program, replace(result, x=x, solution=replace(result.solution, primal=x))
        )


@pytest.mark.parametrize("kind", [rs.Packing, rs.Covering])
def test_programs_full_of_zeros_match_highs(kind):
    statuses = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(1, 6, 2)
        matrix, b, c = (rng.integers(0, 3, shape) for shape in [(m, n), m, n])
        program = kind(sparse.csr_array(matrix) if seed % 2 else matrix, b, c)
        result, optimum = rs.solve(program, delta=1e-8), positive_optimum(program)
        statuses.add(str(result.status))
        assert rs.verify(program, result), seed
        assert result.value == pytest.approx(math.inf if optimum is None else optimum), seed
        if result.success:
            assert b @ result.solution.dual == pytest.approx(optimum, abs=1e-7), seed
    assert statuses == {"solved", "unbounded" if kind is rs.Packing else "infeasible"}


def test_the_diagonal_ellipse_rounds_the_packing_set():
    matrix, b = np.array([[3, 0.4], [2.2, 2], [0.4, 2.3]]), np.array([9, 9, 5])
    step = list(rs.iterate(rs.Packing(matrix, b, [1, 1]), "smoothbis", 0.1))[-1]
    radii, ratio = step.iterate.radii, step.info["ratio"]
    assert np.all(np.linalg.norm(matrix * radii / ratio, axis=1) <= b * (1 + 1e-12))
    for angle in np.linspace(0.01, 1.56, 20):
        ray = np.array([math.cos(angle), math.sin(angle)])
        assert np.linalg.norm(ray / (matrix @ ray / b).max() / radii) <= 1


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
def test_negative_packing_data_is_named(storage):
    with pytest.raises(rs.InputError, match=r"A\[1, 0\] is negative \(-2\)"):
        rs.Packing(storage([[1, 0], [-2, 1]]), [1, 1], [1, 1])
    with pytest.raises(rs.InputError, match=r"b\[1\] is negative"):
        rs.Covering(storage([[1, 0], [2, 1]]), [1, -1], [1, 1])
