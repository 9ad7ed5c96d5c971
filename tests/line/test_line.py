import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import minimize_scalar

import relscale as rs
from relscale.geometry.moment import factorize
from relscale.geometry.rows import DenseRows
from relscale.line.rank_one import line_search
from tests.awkward import AWKWARD, CLOUD
from tests.references import least_l1

METHODS = ["auto", "multweight", "inc", "incdec"]
every_method = pytest.mark.parametrize("method", METHODS)
DIRECTION = np.array([1.0, -2.0, 0.5])


@every_method
def test_one_result_answers_all_six_problems(method):
    answer = rs.solve(rs.LineIntersection(CLOUD, DIRECTION), method, delta=1e-3).solution
    psi = least_l1(CLOUD.T, DIRECTION)
    moment = CLOUD.T * answer.weights @ CLOUD
    assert DIRECTION @ answer.normal == pytest.approx(1)
    assert np.abs(CLOUD @ answer.polar_point).max() == pytest.approx(1)
    assert answer.coefficients @ CLOUD == pytest.approx(DIRECTION)
    assert answer.weights.sum() == pytest.approx(1)
    assert answer.tau <= (1 + 1e-9) / psi <= answer.tau_outside * (1 + 2e-9)
    estimates = [
        1 / np.abs(CLOUD @ answer.normal).max(),
        1 / answer.tau,
        1 / answer.tau_outside,
        DIRECTION @ answer.polar_point,
        np.abs(answer.coefficients).sum(),
        math.sqrt(DIRECTION @ np.linalg.solve(moment, DIRECTION)),
    ]
    assert estimates == pytest.approx([psi] * 6, rel=1e-3)


@every_method
def test_example_3_2_21(method):
    result = rs.solve(rs.LineIntersection([[1, -1], [1, 1]], [2, 0]), method)
    assert result.value == pytest.approx(0.5)
    assert result.solution.weights == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("method", ["inc", "incdec"])
def test_example_3_3_9_ends_with_the_infinite_step(method):
    problem = rs.MinL1(np.eye(2) * math.sqrt(2), [2, 0])
    first, *_, last = rs.iterate(problem, method, delta=1e-12)
    assert (first.upper**2, last.upper**2, last.lower**2) == pytest.approx((4, 2, 2))
    assert last.event == "vertex"
    assert last.iterate.weights.tolist() == [1, 0]
    assert last.iterate.ellipsoid.rank == 1


def test_example_3_2_11_the_polar_ellipsoid_holds_the_polar_body():
    diamond = np.vstack([np.eye(2), -np.eye(2)])
    for step in rs.iterate(rs.LineIntersection([[1, 1], [1, -1]], [3, 1]), "inc"):
        assert np.all(step.iterate.ellipsoid.support(diamond) <= 1 + 1e-12)
        assert step.iterate.ellipsoid.polar().contains(diamond).all()


def test_the_line_search_finds_the_minimum_in_every_case():
    points = np.vstack([CLOUD, CLOUD[0] / 20, np.zeros(3), 0.9 * DIRECTION])
    weights = np.random.default_rng(0).dirichlet(np.ones(33) * 5)
    moment, cases = factorize(DenseRows(points), weights), set()
    for row, weight in zip(points, weights, strict=True):

        def psi_squared(share, row=row):
            matrix = (1 - share) * points.T * weights @ points + share * np.outer(row, row)
            return DIRECTION @ np.linalg.solve(matrix, DIRECTION)

        kappa, _ = line_search(moment, DIRECTION, row, weight)
        limits = -weight / (1 - weight), 1 - 1e-9
        best = minimize_scalar(psi_squared, bounds=limits, options={"xatol": 1e-9}).x
        assert 1 - 1 / (1 + kappa) == pytest.approx(best, abs=1e-5)
        cases.add("drop" if kappa == -weight else "vertex" if kappa == math.inf else "interior")
    assert cases == {"drop", "vertex", "interior"}


@pytest.mark.parametrize(
    ("method", "options"),
    [("multweight", {}), ("inc", {}), ("inc", {"choice": "decrease"}), ("incdec", {})],
)
def test_every_step_lowers_psi_and_shows_its_own_weights(method, options):
    steps = list(rs.iterate(rs.MinL1(CLOUD.T, DIRECTION), method, 1e-2, **options))
    assert steps[-1].upper <= 1.01 * least_l1(CLOUD.T, DIRECTION)
    assert all(after.upper < before.upper for before, after in pairwise(steps))
    for step in steps:
        moment = CLOUD.T * step.iterate.weights @ CLOUD
        assert np.allclose(step.iterate.ellipsoid.matrix, moment)
        assert step.upper**2 == pytest.approx(DIRECTION @ np.linalg.solve(moment, DIRECTION))


@pytest.mark.parametrize("method", ["inc", "incdec"])
def test_theorems_3_3_15_and_3_3_17_bound_the_steps(method):
    result = rs.solve(rs.MinL1(CLOUD.T, DIRECTION), method, delta=1e-2, record=True)
    gamma = np.nanmax(result.trace.history.info["leverage"])
    bound = 2 * gamma * (math.log(gamma) + math.log(math.log(30)) + 8 / 1e-2)
    assert result.success
    assert result.nit <= (bound if method == "inc" else 30 + 2 * bound)


def test_a_rounding_can_be_the_first_stage():
    result = rs.solve(rs.MinL1(CLOUD.T, DIRECTION), "incdec", record=True, start="rounding")
    stages = result.trace.history.stage
    rounded = result.trace[stages.index("") - 1].iterate.ellipsoid
    assert result.success
    assert stages[0] == "rounding"
    assert rounded.gauge(CLOUD).max() <= 1.1 * math.sqrt(3)


def test_the_multiplicative_update_can_stall_and_says_so():
    points = [[3, 0], [1.5, 1], [1.5, 0.5], [1.2, 1.2], [0, 4]]
    problem = rs.LineIntersection(points, [3.735, 0.9225])
    stalled = rs.solve(problem, "multweight")
    assert stalled.status == "uncertified"
    assert "stalled" in stalled.message
    assert stalled.lower * 1.1 < rs.solve(problem, "incdec").value <= stalled.upper


@every_method
def test_a_vertex_and_a_singular_optimum(method):
    corners = np.vstack([np.eye(4), np.full(4, 0.1), np.zeros(4)])
    for direction, psi in ([2, 0, 0, 0], 2), ([1, -3, 0, 0], 4):
        result = rs.solve(rs.MinL1(corners.T, direction), method, delta=1e-3)
        assert result.success
        assert result.value == pytest.approx(psi, rel=1e-3)


@every_method
def test_a_direction_outside_the_span(method):
    plane = AWKWARD["flat"]
    line, l1 = rs.LineIntersection(plane, DIRECTION), rs.MinL1(plane.T, DIRECTION)
    touching, impossible = rs.solve(line, method), rs.solve(l1, method)
    assert (touching.status, touching.value, touching.upper) == ("solved", 0, 0)
    assert (impossible.status, impossible.x) == ("infeasible", None)
    assert np.abs(plane @ impossible.certificate).max() < 1e-13
    assert rs.verify(line, touching)
    assert rs.verify(l1, impossible)
    assert not rs.verify(rs.MinL1(CLOUD.T, DIRECTION), impossible)


@every_method
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_points(name, method):
    points = AWKWARD[name]
    planted = np.random.default_rng(3).normal(size=len(points))
    for matrix in points.T, sparse.csr_array(points.T):
        problem = rs.MinL1(matrix, planted @ points)
        result = rs.solve(problem, method, delta=1e-2)
        assert result.success
        assert rs.verify(problem, result)
        assert result.lower <= np.abs(planted).sum() * (1 + 1e-9)
    if name not in ("far", "flat and far", "thin"):
        assert result.value == pytest.approx(least_l1(problem.A, problem.d), rel=1e-2)


@pytest.mark.parametrize(("m", "n", "density"), [(3000, 8, 1), (1500, 110, 0.04)])
def test_the_working_set_matches_highs_with_a_sparse_answer(m, n, density):
    rng = np.random.default_rng(0)
    matrix = sparse.random_array((n, m), density=density, rng=rng, data_sampler=rng.normal)
    result = rs.solve(rs.MinL1(matrix, np.ones(n)), delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(least_l1(matrix, np.ones(n)), rel=1e-7)
    assert np.count_nonzero(result.x) <= n
