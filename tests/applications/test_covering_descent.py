from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import relscale as rs

SCP41 = Path(__file__).parents[3] / "shared/instances/packcover/scp41.txt"


def assert_within_two_percent(problem):
    least = linprog(problem.c, -problem.A, -problem.b).fun
    result = rs.solve(problem, "descent", delta=2e-2)
    assert result.success
    assert result.lower <= least * (1 + 1e-9) <= result.value * (1 + 2e-9) <= 1.02 * least
    assert result.x.min() >= 0
    assert np.all(problem.A @ result.x >= problem.b * (1 - 1e-14))
    assert rs.verify(problem, result).reasons == ()


@pytest.mark.parametrize(
    ("m", "n", "density"), [(1, 1, 1), (30, 20, 1), (20, 60, 0.3), (80, 150, 0.1)]
)
def test_random_programs(m, n, density):
    rng = np.random.default_rng(m)
    matrix = rng.random((m, n)) * (rng.random((m, n)) < density)
    matrix = matrix if density == 1 else sparse.csr_array(matrix)
    assert_within_two_percent(rs.Covering(matrix, rng.uniform(1, 2, m), rng.uniform(1, 9, n)))


def test_zero_costs_needs_and_columns():
    matrix = [[1, 2, 0, 0], [3, 1, 0, 0], [0, 1, 5, 0], [1, 0, 0, 0]]
    assert_within_two_percent(rs.Covering(matrix, [4, 7, 9, 0], [1, 1, 0, 2]))
    assert rs.solve(rs.Covering([[0.0]], [1], [1]), "descent").status == "infeasible"


@pytest.mark.skipif(not SCP41.exists(), reason="the OR-Library instance is not at hand")
@pytest.mark.filterwarnings("ignore:Integrality")
def test_scp41():
    assert_within_two_percent(rs.load(SCP41, kind="covering"))
