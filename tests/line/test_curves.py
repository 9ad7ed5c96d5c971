import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebvander
from scipy import sparse

import relscale as rs
from relscale.geometry.rows import DenseRows
from relscale.line.curves import entering_rows, is_crowded
from tests.programs import least_residual

GRID = np.linspace(-1, 1, 1500)
BANDS = np.r_[np.linspace(0, 0.2, 600), np.linspace(0.26, 0.5, 900)]
FILTER = np.cos(2 * np.pi * np.outer(BANDS, np.arange(1, 16))), 1.0 * (BANDS <= 0.2)
POWERS = chebvander(GRID, 7)[:, 1:]
HATS = np.maximum(1 - 5 * np.abs(GRID[:, None] - np.linspace(-1, 1, 11)[1:]), 0)
CURVES = {
    "filter": FILTER,
    "step": (POWERS, np.sign(GRID)),
    "spike": (POWERS, np.sin(20 * GRID) + 3 * (np.arange(GRID.size) == 777)),
    "plateaus": (np.repeat(POWERS[::30], 30, axis=0), np.repeat(np.abs(GRID[::30]), 30)),
    "sparse": (sparse.csr_array(HATS), np.exp(2 * GRID)),
}


def solve_counting_rounds(fit):
    events = []
    result = rs.solve(fit, delta=1e-8, callback=lambda step: events.append(step.event))
    return result, events.count("price")


@pytest.mark.parametrize("name", CURVES)
def test_a_curve_takes_few_rounds_to_the_optimum(name):
    fit = rs.ChebyshevFit(*CURVES[name])
    result, rounds = solve_counting_rounds(fit)
    assert result.success
    assert rs.verify(fit, result)
    assert result.value == pytest.approx(least_residual(fit), rel=1e-5)
    assert rounds <= 6


def test_shuffled_frequencies_give_the_same_filter_in_few_more_rounds():
    order = np.random.default_rng(0).permutation(BANDS.size)
    ordered, few = solve_counting_rounds(rs.ChebyshevFit(*FILTER))
    shuffled, many = solve_counting_rounds(rs.ChebyshevFit(*(part[order] for part in FILTER)))
    assert shuffled.x == pytest.approx(ordered.x, abs=1e-7)
    assert many <= few + 4


def test_a_curve_is_known_in_any_order_and_a_table_is_none():
    rng = np.random.default_rng(0)
    tables = rng.normal(size=(2000, 10)), rng.standard_cauchy((2000, 10))
    for rows in *tables, POWERS, rng.permutation(POWERS):
        found = is_crowded(DenseRows(rows), np.abs(rows[:, 0]), np.arange(len(rows)))
        assert found == (len(rows) == len(POWERS))


def test_the_worst_row_always_enters_and_no_member_does():
    rng = np.random.default_rng(0)
    for _ in range(200):
        sizes = rng.integers(8, size=60).astype(float)
        members = np.flatnonzero(sizes < sizes.max())[::3]
        entering = entering_rows(sizes, members, 10)
        assert sizes[entering].max() == sizes.max()
        assert not np.isin(entering, members).any()
