"""The line problems and trusses on awkward numbers, against optima in fractions."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.rigorous import Interval
from relscale.rigorous.positive import positive_product, rough_product
from tests.awkward import AWKWARD, CLOUD
from tests.exact.kinds.line import exact_compliance, least_l1
from tests.exact.rational import exact

WEIGHT_METHODS = ["auto", "multweight", "inc", "incdec"]
TRIANGLE = np.array([[0, 0], [2, 0], [0.7, 1.3]])


def assert_solved(problem, method, optimum, delta=None):
    result = rs.solve(problem, method, delta or (1e-9 if method == "auto" else 0.05))
    assert result.success, result.message
    assert result.lower <= optimum <= result.upper
    assert rs.verify(problem, result)
    return result


@pytest.mark.parametrize("method", WEIGHT_METHODS)
@pytest.mark.parametrize("scale", [1e7, 1e12, 1e40])
def test_columns_in_unlike_units(method, scale):
    columns = [[scale, 1 / scale], [scale, -1 / scale]]
    assert_solved(rs.MinL1(columns, [1, -1]), method, 1 / Fraction(1 / scale))


@pytest.mark.parametrize("shift", [1e8, 1e12])
def test_far_off_points_by_every_method(shift):
    points, direction = CLOUD[:8] + shift, [1, -2, 0.5]
    problem, psi = rs.LineIntersection(points, direction), least_l1(points.T, direction)
    for method in rs.methods(problem):
        assert_solved(problem, method, 1 / psi)


def test_a_normal_that_one_float_cannot_hold_keeps_its_tail():
    problem = rs.MinL1(CLOUD.T + 1e12, [1, -2, 0.5])
    result = rs.solve(problem, delta=1e-9)
    x = exact(result.certificate) + exact(result.solution.normal_tail)
    assert result.success
    assert result.lower <= exact(problem.d) @ x / abs(x @ exact(problem.A)).max()
    for tail in None, result.certificate:
        assert not rs.verify(
            problem, replace(result, solution=replace(result.solution, normal_tail=tail))
        )


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
@pytest.mark.parametrize("d", [[1.7e12 + 50, 1.7e12, 100], [2, 1, 1 + 1e-13], [1e-30, 0, 0]])
def test_a_direction_only_nearly_in_the_span_is_outside(storage, d):
    problem = rs.MinL1(storage([[1.0, 0, 2], [0, 1, 3], [1, -1, -1]]), d)
    result = rs.solve(problem)
    assert result.status == "infeasible"
    assert "model without" not in result.message
    assert rs.verify(problem, result)


def test_a_thin_body_is_not_flat():
    points = [[1, 1], [1, 1 + 2.0**-44], [2, 2]]
    psi = least_l1(np.transpose(points), [1, 0])
    assert (
        "without" not in assert_solved(rs.LineIntersection(points, [1, 0]), "auto", 1 / psi).message
    )


def test_a_computed_sum_is_solved_and_named():
    result = rs.solve(rs.MinL1([[1, 0], [0, 1], [1, 1]], [0.1, 0.2, 0.3]))
    assert (result.status, result.value) == ("solved", pytest.approx(0.3))
    assert "row 2" in result.message
    assert "model without" in result.message


def test_a_body_that_is_flat_only_to_rounding_says_so():
    result = rs.solve(rs.LineIntersection(AWKWARD["flat"], [1, -2, 0.5]))
    assert result.upper == 0
    assert "column 2" in result.message


@pytest.mark.parametrize("big", [1e10, 1e18])
def test_no_huge_witness_buys_anything(big):
    problem = rs.MinL1([[1, 0, 1], [1, 0, 1], [0, 1, 0]], [1, 1, 2])
    true = rs.solve(problem)
    normal = np.array([1 + big, -big, 0])
    solution = rs.solve(rs.MinL1([[1, 0, 1], [0, 0, 0], [0, 1, 0]], [0, 1, 0])).solution
    solution = replace(solution, normal=normal)
    claims = dict.fromkeys(("value", "lower", "upper"), math.inf)
    forgery = replace(true, x=None, solution=solution, certificate=normal, **claims)
    assert not rs.verify(problem, replace(forgery, status=rs.Status.INFEASIBLE, gap=0.0))


@pytest.mark.parametrize("method", WEIGHT_METHODS)
@pytest.mark.parametrize(
    "nodes", [TRIANGLE, TRIANGLE + 1e12, TRIANGLE * [1, 1e-20], TRIANGLE * 1e-9]
)
def test_a_truss_is_bounded_for_its_nodes_as_given(method, nodes):
    truss = rs.Truss(nodes, [0, 1], {2: [0.3, -1]}, [[0, 2], [1, 2]], volume=0.1, modulus=3)
    assert_solved(truss, method, exact_compliance(truss))


def test_a_straight_chain_on_a_slope_carries_a_load_along_it_only():
    chain = rs.Truss([[0, 0], [3, 7], [9, 21]], [0], {2: [3, 7]}, [[0, 1], [1, 2]])
    assert "Node 1 can move" in assert_solved(chain, "auto", exact_compliance(chain)).message
    assert rs.solve(replace(chain, loads={2: [3, 7 + 1e-11]})).status == "infeasible"


def test_a_near_mechanism_keeps_its_design_and_names_the_remedy():
    nodes = [[0, 0], [8, 6], [4, 3 + 2.0**-40]]
    truss = rs.Truss(nodes, [0, 1], {2: [0, -1]}, [[0, 2], [1, 2]])
    result = rs.solve(truss, delta=1e-6)
    assert result.status == "uncertified"
    assert "nearly a mechanism" in result.message
    assert result.lower <= exact_compliance(truss) <= result.upper <= 1.5 * result.lower


def test_bars_whose_squares_leave_the_floats_are_refused():
    with pytest.raises(rs.InputError, match="change units"):
        rs.Truss(TRIANGLE * 1e200, [0, 1], {2: [0, -1]}, [[0, 2], [1, 2]])


def test_plain_products_enclose_the_exact_ones():
    rng = np.random.default_rng(0)
    matrix, x = rng.normal(size=(40, 60)) * 10.0 ** rng.integers(-9, 9, 60), rng.normal(size=60)
    for found, right in (
        (positive_product(abs(matrix), abs(x)), exact(abs(matrix)) @ exact(abs(x))),
        (rough_product(matrix, Interval(x)), exact(matrix) @ exact(x)),
    ):
        assert np.all((exact(found.low) <= right) & (right <= exact(found.high)))
