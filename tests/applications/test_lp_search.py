import numpy as np
import pytest
from scipy.optimize import linprog

import relscale as rs
from relscale.geometry import waiting
from tests.applications.test_lp import FREE, STATUSES, small_program

every_search = pytest.mark.parametrize("method", ["descent", "random-greedy", "hit-and-run"])
CORNER = rs.LinearProgram([1, 1], [[-1, -2], [-3, -1]], [-4, -7])


@every_search
@pytest.mark.parametrize("seed", range(25))
def test_any_small_program(method, seed):
    data = small_program(seed)
    problem, reference = rs.LinearProgram(*data), linprog(*data, options={"presolve": False})
    result = rs.solve(problem, method, delta=1e-2)
    assert rs.verify(problem, result).reasons == ()
    if reference.status == 0:
        assert result.lower - 1e-9 <= reference.fun <= result.upper + 1e-9
        assert result.value == pytest.approx(reference.fun, rel=1e-2, abs=1e-2)
    else:
        assert (result.status, result.method) == (STATUSES[reference.status], f"{method}:highs")


@every_search
def test_a_fixed_gamma_gives_proposition_2(method):
    result = rs.solve(CORNER, method, start=[5, 5], gamma=0.04, shrink=1, record=True)
    report, normals = result.solution.search, CORNER.A_ub / np.sqrt([[5], [10]])
    violations = np.maximum(normals @ report.point - CORNER.b_ub / np.sqrt([5, 10]), 0)
    assert 0.039 <= violations @ violations <= 0.04 * (1 + 1e-12)
    assert CORNER.c @ report.point <= 3 <= result.value
    assert report.violation == pytest.approx((CORNER.A_ub @ report.point - CORNER.b_ub).max())
    assert "violates a constraint" in result.message
    assert result.status == "uncertified"
    for step in result.trace[1:]:
        assert np.all(CORNER.A_ub @ step.iterate.feasible <= CORNER.b_ub)


@every_search
def test_the_paper_schedule_runs_on_the_smoothed_set(method):
    result = rs.solve(CORNER, method, 0.1, start=[3, 2], schedule="paper", max_iter=3000)
    assert result.success
    assert result.solution.search.schedule == "paper"


def test_a_sharp_corner_stops_the_walk_and_smoothing_frees_it():
    """An edge along which the cost falls slowly, between two facets that nearly face each other."""
    rows = [[30, 0, -1], [-30, 0, -1], [0, 1, 0], [0, -1, 0], [0, 0, 1]]
    wedge = rs.LinearProgram([0, 0.05, 1], rows, [0, 0, 4, 4, 3], bounds=FREE)
    sharp, smooth = (
        rs.solve(wedge, "random-greedy", 1e-2, 3000, start=[0, 3, 1], gamma=gamma)
        for gamma in (0, 0.1)
    )
    assert smooth.value < -0.19 < -0.1 < sharp.value


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"start": [0, 0]}, "start lies outside the polytope, by 7"),
        ({"gamma": -1}, "gamma must be"),
        ({"gamma": 0}, "gamma above 0"),
        ({"shrink": 2}, "at most 1"),
    ],
)
def test_bad_options_are_named(options, complaint):
    with pytest.raises(rs.InputError, match=complaint):
        rs.solve(CORNER, "descent", **options)


def transport(k):
    """Equalities, one of them redundant, on enough variables for the rows to stay sparse."""
    sums = np.vstack([np.kron(np.eye(k), np.ones(k)), np.kron(np.ones(k), np.eye(k))])
    cost = 1 + np.random.default_rng(0).random(k * k)
    return rs.LinearProgram(cost, A_eq=sums, b_eq=np.ones(2 * k))


def test_a_large_program_with_equalities_starts_strictly_inside():
    problem = transport(18)
    start = next(step for step in rs.iterate(problem, "descent") if step.upper < np.inf)
    assert start.iterate.point == pytest.approx(np.full(18 * 18, 1 / 18))
    result = rs.solve(problem, "descent", max_iter=100)
    assert rs.verify(problem, result)
    assert rs.solve(problem).value <= result.upper < start.upper


def test_the_search_for_a_start_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(waiting, "_WAIT_SECONDS", 0)
    result = rs.solve(transport(18), "descent", callback=lambda step: step.event == "wait")
    assert (result.status, result.x) == ("cancelled", None)
