"""What the ellipsoids claim holds in fractions, for every method and on hard numbers."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.rigorous import sharply
from tests.awkward import CLOUD, TURN
from tests.exact.harness import TWISTS, assert_true
from tests.exact.kinds.ellipsoids import PI, enclosing, ln, rounding, squared_gauges
from tests.exact.rational import determinant, exact, solve_exactly

TRIANGLE = np.array([[0.0, 0], [7, 0], [0, 4], [1, 1]])


def holds_every_point(result, points):
    return squared_gauges(result.solution, points, np.arange(points.shape[1])).max() <= 1


@pytest.mark.parametrize("twist", TWISTS)
@pytest.mark.parametrize("build", [enclosing, rounding])
def test_every_method_is_right_whenever_it_stops(build, twist):
    for seed in range(3):
        instance = build(np.random.default_rng([seed, TWISTS.index(twist)]), twist, 1e8)
        for method in rs.methods(instance.problem):
            for steps in 0, 3000:
                result = rs.solve(instance.problem, method, max_iter=steps)
                assert_true(instance.problem, result, instance.optimum)
                instance.audit(result)
            assert result.success


@pytest.mark.parametrize("method", ["auto", "away"])
@pytest.mark.parametrize(("digits", "delta"), [(4, 1e-10), (8, 1e-6), (11, 1e-3)])
def test_thin_points_are_enclosed_almost_to_the_last_place(digits, delta, method):
    points = CLOUD * np.logspace(0, -digits, 3) @ TURN
    problem = rs.EnclosingEllipsoid(points)
    result = rs.solve(problem, method, delta=delta)
    assert result.success
    assert rs.verify(problem, result)
    assert holds_every_point(result, points)
    assert result.solution.contains(points).all()


def test_the_shape_adapts_to_a_centre_that_must_be_rounded():
    result = rs.solve(rs.EnclosingEllipsoid(TRIANGLE + 1e12), delta=1e-7)
    assert result.success
    assert result.lower <= ln(PI**2 * 28**2 * 4 / 27) / 2 <= result.upper
    assert holds_every_point(result, TRIANGLE + 1e12)


def test_a_needle_thinner_than_its_last_places_is_enclosed_but_not_solved():
    points = np.vstack([CLOUD, np.full(3, 1e20)])
    problem = rs.EnclosingEllipsoid(points)
    result = rs.solve(problem)
    assert result.status == "uncertified"
    assert holds_every_point(result, points)
    assert rs.verify(problem, result)


def test_the_remedy_names_the_far_column():
    table = pd.DataFrame(TRIANGLE + np.array([0, 1e15]), columns=["depth", "time"])
    result = rs.solve(rs.EnclosingEllipsoid(table), delta=1e-9)
    assert result.status == "uncertified"
    assert "Centre column time" in result.message


def test_points_are_flat_only_within_their_last_places():
    table = pd.DataFrame({"a": CLOUD[:, 0] + 9, "b": CLOUD[:, 1] + 9})
    table["total"] = table.a + table.b
    result = rs.solve(rs.EnclosingEllipsoid(table))
    assert result.success
    assert result.solution.rank == 2
    assert "column total" in result.message
    table.loc[3, "total"] *= 1 + 1e-14
    assert rs.solve(rs.EnclosingEllipsoid(table)).solution.rank == 3


def test_a_steep_hull_has_its_exact_area():
    steep = TRIANGLE @ [[2.0**60, 2.0**61], [2.0**60, 2.0**61]]
    points = np.column_stack([TRIANGLE, steep])
    edges = exact(points[1:3])
    result = rs.solve(rs.EnclosingEllipsoid(points), delta=1e-9)
    assert result.success
    assert result.lower <= ln(PI**2 * determinant(edges @ edges.T) * 4 / 27) / 2 <= result.upper


@pytest.mark.parametrize("shift", [0, 1e9])
def test_verify_refuses_an_ellipsoid_that_misses_a_point_by_a_hair(shift):
    problem = rs.EnclosingEllipsoid(CLOUD + shift)
    result = rs.solve(problem)
    farthest = squared_gauges(result.solution, problem.points, np.arange(3)).max()
    short = replace(result, solution=result.solution.scaled(math.sqrt(farthest) * (1 - 1e-14)))
    assert not holds_every_point(short, problem.points)
    assert "outside" in rs.verify(problem, short).reasons[0]


@pytest.mark.parametrize("symmetry", ["central", "general", "sign"])
def test_verify_refuses_a_rounding_that_is_better_than_any(symmetry):
    corners = {"central": np.eye(2), "general": TRIANGLE[:3], "sign": np.ones((1, 2))}[symmetry]
    problem = rs.Rounding(corners, symmetry)
    for method in rs.methods(problem):
        result = rs.solve(problem, method)
        ratio = (2 if symmetry == "general" else math.sqrt(2)) * (1 - 1e-14)
        inner = result.solution.outer.scaled(1 / ratio)
        solution = replace(result.solution, inner=inner, outer=inner.scaled(ratio), ratio=ratio)
        assert not rs.verify(problem, replace(result, solution=solution, value=ratio, upper=ratio))


def test_replayed_moves_stay_inside_a_simplex():
    corners = np.vstack([np.eye(3), np.zeros(3)])
    crowd = np.random.default_rng(0).dirichlet([50, 1, 1, 1], 200) @ corners
    problem = rs.Rounding(np.vstack([corners, crowd]), "general", gamma=1.003)
    facets = solve_exactly(np.c_[corners, np.ones(4)], np.eye(4))
    for is_sharp in False, True:
        with sharply(is_sharp):
            result = rs.solve(problem, "nesterov")
        inner = result.solution.inner
        assert result.success
        assert len(result.certificate.moves) > 100
        rooms = np.append(exact(inner.center), Fraction(1)) @ facets
        assert np.all(rooms > 0)
        assert np.all(((exact(inner.factor).T @ facets[:3]) ** 2).sum(axis=0) <= rooms**2)


@pytest.mark.parametrize(
    "change",
    [{"moves": np.array([0.5])}, {"step_sizes": np.array([np.nan])}, {"weights": np.ones(30) / 30}],
)
def test_verify_refuses_moves_that_mean_nothing(change):
    problem = rs.Rounding(CLOUD, "general")
    result = rs.solve(problem, "nesterov", max_iter=1)
    assert rs.verify(problem, result)
    assert not rs.verify(
        problem, replace(result, certificate=replace(result.certificate, **change))
    )


def test_a_filled_row_is_named_as_the_cause():
    points = np.random.default_rng(1).normal(size=(10, 2))
    points[3] = 1e20
    assert "of size 1e+20, dwarfs the rest" in rs.solve(rs.EnclosingEllipsoid(points)).message
