from dataclasses import replace
from fractions import Fraction
from threading import Event

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import relscale as rs
from relscale.applications.lp.exact import exact_outcome
from relscale.geometry.highs import minimize
from relscale.geometry.polyhedron import Polyhedron
from relscale.rigorous.parts import exact_totals, product_parts
from tests.applications.test_lp import FREE, small_program, solved
from tests.exact.rational import exact
from tests.exact.simplex import least

every_method = pytest.mark.parametrize(
    "method", ["auto", "highs", "descent", "random-greedy", "hit-and-run"]
)


@pytest.mark.parametrize("wide", [999999, 1e12, 1e20, 1e30])
def test_wide_bounds_are_finite_numbers(wide):
    for data, bounds, optimum in (
        (([1, 1], [[-1, -1]], [-5]), (-wide, wide), 5),
        (([1, 2, 3], [[-1, -1, -1]], [-7]), (0, wide), 7),
        (([1, 1], [[-1, 1], [1, -1]], [-5, 3]), (-wide, wide), np.inf),
        (([-1, -1, 1], [[1, 1, -0.5]], [5]), (0, wide), -5),
        (([-1, 0], [[1, -1]], [0]), (0, wide), -wide),
        (([1, -1], [[-3, 3]], [0]), (-wide, wide), 0),
    ):
        result = solved(rs.LinearProgram(*data, bounds=bounds))
        assert result.lower == result.upper == optimum
        assert "exact" not in result.method


@every_method
@pytest.mark.parametrize("stamp", [1.7e9, 1.7e12, 1.7e15])
def test_a_schedule_in_time_stamps(method, stamp):
    for window, optimum in (500, 100), (99, np.inf):
        schedule = rs.LinearProgram([-1, 1], [[1, -1]], [-100], bounds=(stamp, stamp + window))
        result = rs.solve(schedule, method, max_iter=200)
        assert result.lower <= optimum <= result.upper
        assert rs.verify(schedule, result)
        assert rs.Status(result.status).is_proved or method not in ("auto", "highs")


def test_an_optimum_between_two_floats_is_held_in_parts():
    result = solved(rs.LinearProgram([1, 1], [[-1, -1]], [-5], bounds=[(1e20, 1e20), FREE]))
    assert (result.lower, result.upper) == (5, 5)
    assert sum(exact_totals(np.vstack([result.x, result.solution.correction]))) == 5


@pytest.mark.parametrize("wide", [999999, 1e30])
def test_a_flux_model_with_cycles(wide):
    """Reversible cycles can carry any flux, which dwarfs the traces that growth needs."""
    rng = np.random.default_rng(1)
    m, n = 120, 260
    ends = np.array([rng.choice(m, 2, replace=False) for _ in range(n)])
    flows = sparse.coo_array((np.tile([1.0, -1.0], n), (ends.ravel(), np.arange(2 * n) // 2)))
    needs = 10 ** rng.uniform(-6, 0, m) * (rng.random(m) < 0.3)
    matrix = sparse.hstack([flows, np.eye(m, 1), -needs[:, None]], format="csr")
    bounds = [(-wide, wide)] * n + [(0, 10), (0, wide)]
    growth = np.eye(n + 2)[-1]
    result = solved(rs.LinearProgram(growth, None, None, matrix, np.zeros(m), bounds, sense="max"))
    assert result.success
    assert result.lower <= 10 / sum(exact(needs)) <= result.upper


@pytest.mark.parametrize("big", [1e6, 1e10, 1e18, 1e100])
@pytest.mark.parametrize("is_rigorous", [True, False])
def test_a_huge_witness_buys_nothing(big, is_rigorous):
    claim = {"value": 0.0, "lower": 0.0, "upper": 0.0, "is_rigorous": is_rigorous}
    far = np.array([0, big, big])
    problem = rs.LinearProgram([-1, -2], [[1, 1], [1, -1], [-1, 1]], [10, 0, 0])
    true = rs.solve(problem)
    for is_rounded in False, True:
        proof = replace(true.certificate, multipliers=far, is_rounded=is_rounded)
        solution = replace(true.solution, slack=problem.b_ub)
        forged = replace(true, x=np.zeros(2), solution=solution, certificate=proof, **claim)
        assert not rs.verify(problem, forged)
    problem = rs.LinearProgram([1, 0, 0], [[0, 1, -1], [-1, 1, -1], [0, -1, 1]], [5.1, 0, -5.1])
    true = rs.solve(problem)
    for is_rounded in False, True:
        solution = replace(true.solution, slack=problem.b_ub, violation=5.1, is_rounded=is_rounded)
        assert not rs.verify(problem, replace(true, x=far, solution=solution, **claim))


def test_a_correction_stays_below_the_last_place():
    problem = rs.LinearProgram([1], [[-3]], [-1], bounds=(0, 9))
    true = solved(problem)
    solution = replace(
        true.solution, correction=np.array([[1 / 3]]), slack=-np.ones(1), violation=1
    )
    assert (
        "last place"
        in rs.verify(problem, replace(true, x=np.zeros(1), solution=solution)).reasons[0]
    )


def test_supplies_that_balance_only_in_decimals_are_solved_and_flagged():
    sums = np.vstack([np.kron(np.eye(2), np.ones(2)), np.kron(np.ones(2), np.eye(2))])
    data = {"A_eq": sums, "b_eq": [0.1, 0.2, 0.25, 0.05]}
    assert least([1, 2, 3, 1], **data) == np.inf
    result = solved(rs.LinearProgram([1, 2, 3, 1], **data))
    assert result.value == pytest.approx(0.6, rel=1e-14)
    assert result.solution.is_rounded
    assert "right-hand sides moved in their last places" in result.message


def test_computed_rows_and_costs_are_solved_and_flagged():
    rng = np.random.default_rng(0)
    rows, cost, point, prices = rng.normal(size=(4, 9)), rng.random(9), rng.random(9), rng.random(4)
    more = np.vstack([rows, rows[0] + 0.3 * rows[1]])
    result = solved(rs.LinearProgram(cost, A_eq=more, b_eq=more @ point))
    assert result.value == pytest.approx(linprog(cost, A_eq=rows, b_eq=rows @ point).fun)
    result = solved(rs.LinearProgram(-prices @ rows, rows, np.ones(4), bounds=FREE))
    assert result.value == pytest.approx(-prices.sum())
    assert "costs moved in their last places" in result.message


@pytest.mark.parametrize("stamp", [0.1, 1.0, 1.7e9 + 0.1, 1.7e18])
def test_a_difference_that_the_data_express_is_never_rounding(stamp):
    later = np.nextafter(stamp, np.inf)
    for sides in [stamp, later, 0], [stamp, stamp, (later - stamp) / 8]:
        problem = rs.LinearProgram([1, 1], A_eq=[[1, 0], [0, 1], [1, -1]], b_eq=sides)
        assert solved(problem).status == "infeasible"


@pytest.mark.parametrize("bits", [20, 40, 52])
def test_nearly_parallel_rows(bits):
    rows = [[1, 1], [1, 1 + 2.0**-bits]]
    result = solved(rs.LinearProgram([1, -1], A_eq=rows, b_eq=[1, 1]))
    assert result.lower == result.upper == 1


@pytest.mark.parametrize("seed", range(30))
def test_the_last_resort_matches_the_oracle(seed):
    problem = rs.LinearProgram(*(data := small_program(seed)))
    region, optimum = problem.region, least(*data)
    found = exact_outcome(region, problem.cost, None)
    if found.is_empty:
        assert optimum == np.inf
        assert region.is_refuted_by(found.multipliers, found.correction)
    elif found.ray is not None:
        assert optimum == -np.inf
        region.require_descent_ray(problem.cost, found.ray, found.correction)
    else:
        lower = region.lower_bound(problem.cost, found.multipliers, found.correction)
        upper = region.upper_bound(problem.cost, found.x, found.x_correction)
        assert lower <= optimum <= upper <= np.nextafter(lower, np.inf)


def test_a_stopped_solver_claims_nothing():
    stop = Event()
    stop.set()
    found = minimize(Polyhedron.of(np.eye(2), np.ones(2)), -np.ones(2), stop=stop)
    assert found.x is found.multipliers is found.ray is None


@pytest.mark.parametrize("storage", [np.asarray, sparse.csr_array])
def test_products_in_parts_are_exact(storage):
    rng = np.random.default_rng(0)
    matrix, parts, offset = (
        rng.normal(size=shape) * 10.0 ** rng.integers(-40, 40, shape)
        for shape in ((6, 9), (3, 9), 6)
    )
    found, lost = product_parts(storage(matrix), parts, offset)
    assert exact_totals(found) == list(exact(matrix) @ exact(parts).sum(axis=0) + exact(offset))
    assert not lost.any()


@pytest.mark.parametrize("mean", [0, 1e6, 1e12])
def test_a_chance_bound_survives_a_far_mean_and_a_split_variable(mean):
    """Half of a normal demand lies below its mean."""
    problem = rs.ChanceConstrained([3, -3], [[0.3, -0.3]], rs.NormalDemand([mean + 1], [2]), 0.5)
    result = rs.solve(problem, delta=1e-8)
    assert result.success
    assert result.lower <= 3 * Fraction(mean + 1) / Fraction(0.3) <= result.upper


def test_a_far_start_does_not_close_a_level_sets_gap():
    centre = np.array([1e15, -1e15])
    disc = rs.LevelSet(
        [3, 3], lambda x: (x - centre) @ (x - centre), lambda x: 2 * (x - centre), 2, centre
    )
    result = rs.solve(disc, max_iter=200)
    assert result.lower <= -6 <= result.upper
    assert not result.success or result.upper - result.lower <= 1e-3


def test_a_slab_is_solved_although_its_gradients_are_rounded():
    a = np.array([0.3, 0.7, 0.1])
    result = rs.solve(rs.LevelSet(a, lambda x: (a @ x) ** 2, lambda x: 2 * (a @ x) * a, 1, a))
    assert result.success
    assert result.value == pytest.approx(-1, rel=1e-4)


def test_a_released_ray_under_a_computed_row_still_verifies():
    rows = np.array([[-0.61, 1.85, 0.93, -1.05], [3.02, -1.83, 0.86, 1.27]])
    rows, cost = np.vstack([rows, rows.sum(axis=0)]), [-2.35, -0.55, 0.59, 5.51]
    problem = rs.LinearProgram(cost, None, None, rows, np.zeros(3), FREE)
    result = rs.solve(problem)
    ray = np.array([3.712080882188471, -1.3057463037108281, -4, -8])
    for claimed, is_rigorous, is_true in (
        (ray, False, True),
        (ray, True, False),
        (ray + 1e-3, False, False),
    ):
        proof = replace(result.certificate, ray=claimed, ray_correction=None)
        saved = replace(result, certificate=proof, is_rigorous=is_rigorous)
        assert bool(rs.verify(problem, saved)) == is_true


@pytest.mark.parametrize("shape", ["sums", "bells", "tails"])
def test_a_balanced_transport_is_solved_though_its_sides_are_close_by_chance(shape):
    rng, n = np.random.default_rng(7), 12
    sums = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    cost, sides = rng.uniform(1, 9, n * n), sums @ rng.random(n * n).round(1)
    if shape != "sums":
        bells = np.exp(-(np.linspace(-1, 1, n) ** 2) * [[4], [9 if shape == "bells" else 30]])
        sides = (bells / bells.sum(axis=1, keepdims=True)).ravel()
    result = solved(rs.LinearProgram(cost, A_eq=sums, b_eq=sides))
    assert result.value == pytest.approx(linprog(cost, A_eq=sums, b_eq=sides).fun)
    sides[0] += 1e-11
    assert solved(rs.LinearProgram(cost, A_eq=sums, b_eq=sides)).status == "infeasible"


def test_a_sum_of_decimal_rows_is_forgiven_and_named():
    rng = np.random.default_rng(7)
    rows, cost, point = rng.normal(size=(20, 40)).round(1), rng.random(40), rng.random(40).round(2)
    more = np.vstack([rows, rows[0] + rows[1]])
    problem = rs.LinearProgram(cost, A_eq=more, b_eq=more @ point)
    reference = linprog(cost, A_eq=rows, b_eq=rows @ point).fun
    assert solved(problem).value == pytest.approx(reference)
    assert problem.remedy().startswith(("Row 0 of", "Row 1 of", "Row 20 of"))
    assert "A_eq" not in rs.LinearProgram(cost, A_eq=rows[[0, 1, 0]], b_eq=[1, 1, 1]).remedy()
