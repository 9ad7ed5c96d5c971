import math

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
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
