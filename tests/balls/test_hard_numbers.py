import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import relscale as rs
from relscale.balls import enumeration
from relscale.rigorous import sharply
from tests.exact.kinds.balls import farthest_of_balls
from tests.exact.rational import exact

LENS = np.array([[-3.0, 0], [3, 0]])
SQUARE = np.vstack([np.eye(2), -np.eye(2)])


def verified(problem, method="auto", **settings):
    result = rs.solve(problem, method, **settings)
    assert rs.verify(problem, result).reasons == ()
    return result


def holds_root(result, square):
    return Fraction(result.lower) ** 2 <= square <= Fraction(result.upper) ** 2


@pytest.mark.parametrize("length", [2**20, 2**40, 2**44])
def test_a_thin_triangle_is_bounded(length):
    problem = rs.PolytopeFarthestPoint([[-1, 1], [1 + 1 / length, -1], [-1, 0]], [1, 0, 0], [0, 0])
    result = verified(problem)
    assert result.success
    assert holds_root(result, length**2 + (length + 1) ** 2)


def test_a_needle_that_no_box_bounds_has_its_vertices_listed():
    rows, sides = [[1, 1], [-1, -1], [1, -1], [-1, 1]], [2, 2, 2.0**-30, 2.0**-30]
    result = verified(rs.PolytopeFarthestPoint(rows, sides, [5, -5]))
    assert (result.status, result.method) == ("solved", "auto:vertices")
    assert holds_root(result, 2 + 2 * (5 + Fraction(1, 2**31)) ** 2)


@pytest.mark.parametrize("origin", [1e6, 1.7e12])
def test_a_far_off_square_keeps_its_digits(origin):
    sides = np.array([origin + 1, origin + 1, -origin, -origin])
    result = verified(rs.PolytopeFarthestPoint(SQUARE, sides, [origin - 2, origin - 3]), delta=1e-6)
    assert (result.status, result.method, result.value) == ("solved", "auto", 5)
    inner = verified(rs.InscribedEllipsoid(SQUARE, sides), delta=1e-6)
    assert inner.success
    assert inner.lower <= math.log(math.pi / 4) <= inner.upper


@pytest.mark.parametrize("method", ["auto", "bisection"])
@pytest.mark.parametrize(("origin", "unit"), [(1.7e12, 1), (1, 2.0**-40), (0, 2.0**-300)])
def test_far_off_and_tiny_balls(origin, unit, method):
    problem = rs.FarthestPoint(origin + unit * LENS, 5 * unit, origin + unit * np.array([0, 20]))
    result = verified(problem, method, delta=1e-7)
    assert result.success
    assert result.lower <= 24 * unit <= result.upper


@pytest.mark.parametrize("n", [2, 5])
def test_inclusion_is_decided_to_the_last_place(n):
    centers, point = np.pad(LENS, ((0, 0), (0, n - 2))), 20 * np.eye(n)[1]
    assert verified(rs.BallInclusion(centers, 5, point, 24)).solution.included
    assert verified(rs.BallInclusion(centers, 5, point, 24 - 1e-10)).solution.included is False
    assert not verified(
        rs.BallInclusion(centers, 5, point, math.nextafter(24, 0))
    ).solution.included


@pytest.mark.parametrize("n", [2, 5])
def test_balls_that_touch_at_no_float(n):
    centers = np.pad([[0, 0], [3, 4]], ((0, 0), (0, n - 2)))
    result = verified(rs.FarthestPoint(centers, [1, 4], np.eye(n)[0]), delta=1e-12)
    assert result.success
    assert holds_root(result, Fraction(4, 5))
    assert verified(rs.ConvexFeasibility(list(map(rs.Ball, centers, [1, 4])))).success
    apart = [1, math.nextafter(4, 0)]
    assert verified(rs.FarthestPoint(centers, apart, np.zeros(n))).status == "infeasible"
    assert not verified(rs.ConvexFeasibility(list(map(rs.Ball, centers, apart)))).success


@pytest.mark.parametrize("seed", range(4))
def test_the_enumeration_is_an_upper_bound_for_any_cells(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    n = 2 + seed % 2
    problem = rs.FarthestPoint(rng.normal(size=(9, n)), 4, rng.normal(size=n) / 4)
    right = farthest_of_balls(problem.centers, problem.radii, problem.point)
    assert right <= problem.enumerated().reach <= right * (1 + 3e-16)
    cells = np.array([rng.permutation(9)[: n + 1] for _ in range(5)])
    monkeypatch.setattr(enumeration, "_cells", lambda balls: cells)
    assert right <= enumeration.farthest_corner(problem.balls, problem.point).reach


def test_the_cheap_cover_holds_the_exact_one():
    rng = np.random.default_rng(0)
    problem = rs.FarthestPoint(rng.normal(size=(90, 20)) + 1e3, 9, np.full(20, 990))
    certificate = rs.solve(problem).certificate
    with sharply():
        sharp = problem.upper_bound(certificate)
    assert sharp <= problem.upper_bound(certificate) <= sharp * (1 + 1e-12)


@pytest.mark.parametrize(("window", "status"), [(500, "solved"), (99.99, "infeasible")])
def test_a_schedule_in_time_stamps(window, status):
    stamp = 1.7e12
    rows, sides = [[1, -1], *SQUARE], [-100, stamp + window, stamp + window, -stamp, -stamp]
    result = verified(rs.ConvexFeasibility(list(map(rs.HalfSpace, rows, sides))))
    assert result.status == status
    assert result.success == all(exact(rows) @ exact(result.x) <= exact(sides))


@pytest.mark.parametrize("big", [1e10, 1e14, 1e18])
def test_a_huge_point_excuses_no_violation(big):
    rows, sides = [[1, -1], [-1, 1]], [0, -1e-4]
    problem = rs.ConvexFeasibility(list(map(rs.HalfSpace, rows, sides)))
    result, x = verified(problem), np.full(2, big)
    solution = replace(result.solution, point=x, violations=np.zeros(2))
    claims = {"value": 0.0, "lower": 0.0, "upper": 0.0, "gap": 0.0, "status": rs.Status.SOLVED}
    assert not rs.verify(
        problem, replace(result, x=x, solution=solution, certificate=None, **claims)
    )


def test_a_ball_meets_a_plane():
    plane = [rs.HalfSpace([0.3, 0.7], 0.1), rs.HalfSpace([-0.3, -0.7], -0.1)]
    assert verified(rs.ConvexFeasibility([*plane, rs.Ball([3, 3], 9)])).success
    assert verified(rs.ConvexFeasibility([rs.Ball([0, 0], 1), rs.HalfSpace([-3, -4], -5)])).success


def test_a_thin_side_beside_a_far_one_is_not_flat():
    result = verified(rs.InscribedEllipsoid(SQUARE, [1e12 + 64, 2.0**-30, -1e12, 0]))
    assert (result.status, result.solution.rank) == ("solved", 2)
    assert result.lower <= math.log(math.pi * 2.0**-26) <= result.upper


def test_a_computed_sum_is_flat_and_the_note_says_so():
    rows = [[1, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
    result = verified(rs.InscribedEllipsoid(rows, [0.3, -0.1, -0.2, 1, 1]))
    assert result.value == pytest.approx(math.log(2), abs=1e-4)
    assert "take 3 rows as equalities" in result.message


def test_the_tip_of_a_wedge_does_not_pass_for_a_flat_polytope():
    problem = rs.InscribedEllipsoid([[-(2.0**-42), 1], [-(2.0**-42), -1], [1, 0]], [0, 0, 1])
    result = verified(problem)
    segment = replace(result.solution, center=np.array([1e-3, 0]), factor=np.array([[1e-3], [0]]))
    certificate = replace(result.certificate, equalities=np.array([1.0, 1, 0]))
    forged = replace(result, x=segment.center, solution=segment, certificate=certificate)
    assert "equalities" in rs.verify(problem, forged).reasons[0]


def schedule(start, unit, spare):
    """Three jobs in a row, between a release and a deadline."""
    rows = np.vstack([np.eye(3, 4) - np.eye(3, 4, 1), -np.eye(1, 4), np.eye(1, 4, 3)])
    lengths = np.array([11, 29, 17]) * unit
    return rows, np.r_[-lengths, -start, start + lengths.sum() + spare * unit]


STAMPS = [(1.7e9, 1e-3), (1.7e12, 0.1), (1.7e15, 1), (1.7e18, 256)]


@pytest.mark.parametrize(("start", "unit"), STAMPS)
def test_a_schedule_that_is_one_unit_late_is_an_empty_polytope(start, unit):
    rows, sides = schedule(start, unit, -1)
    assert verified(rs.InscribedEllipsoid(rows, sides)).status == "infeasible"
    assert verified(rs.PolytopeFarthestPoint(rows, sides, np.zeros(4))).status == "infeasible"


@pytest.mark.parametrize(("start", "unit"), STAMPS[2:])
def test_whole_time_stamps_are_flat_only_if_exactly_so(start, unit):
    assert verified(rs.InscribedEllipsoid(*schedule(start, unit, 0))).solution.rank == 0
    thin = verified(rs.InscribedEllipsoid(*schedule(start, unit, 1)))
    assert thin.solution is None or thin.solution.rank == 4


@pytest.mark.parametrize("far", [1e12, 1.7e15])
def test_a_far_off_tilted_square_has_its_circle(far):
    rows = [[1, 1], [-1, -1], [1, -1], [-1, 1]]
    result = verified(rs.InscribedEllipsoid(rows, [2 * far + 100, 100 - 2 * far, 100, 100]))
    assert result.success
    assert result.value == pytest.approx(math.log(5000 * math.pi), abs=1e-3)


@pytest.mark.parametrize("wide", [1e20, 9.96921e36])
def test_wide_bounds_hide_no_conflict_among_half_spaces(wide):
    rows = zip([*SQUARE, [1, 1], [-1, -1]], [wide, wide, 0, 0, 1, -2], strict=True)
    result = verified(rs.ConvexFeasibility([rs.HalfSpace(*row) for row in rows]))
    assert result.status == "infeasible"
    assert holds_root(result, Fraction(1, 2))


@pytest.mark.parametrize(("total", "is_faint"), [(0.3, True), (0.29, False)])
def test_a_conflict_in_the_last_places_is_called_so(total, is_faint):
    sets = [rs.HalfSpace([-1, 0], -0.1), rs.HalfSpace([0, -1], -0.2), rs.HalfSpace([1, 1], total)]
    result = verified(rs.ConvexFeasibility(sets))
    assert ("last places of the data" in result.message) == is_faint
