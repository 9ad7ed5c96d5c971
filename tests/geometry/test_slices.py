"""Slices and sections against brute force: a point of the plane is in one iff it is in the set."""

from itertools import product
from threading import Event

import numpy as np
import pytest
import shapely
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.inroads import inroads
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.outlines import headings
from relscale.geometry.rows import as_rows
from relscale.geometry.sections import Body, polar_section
from relscale.geometry.slices import ConvexSet, ellipsoid_slice, plane_of

HERE = np.zeros((1, 2))


def plane(rng, n):
    return np.linalg.qr(rng.normal(size=(n, 2)))[0].T


def no_rows(n):
    return LinearSystem.of(np.zeros((0, n)), np.zeros(0))


def assert_same_set(corners, holds, rng, margin=1e-9):
    polygon, size = shapely.Polygon(corners), np.ptp(corners, axis=0)
    places = shapely.points(corners.mean(axis=0) + size * rng.uniform(-0.8, 0.8, (1500, 2)))
    places = places[shapely.distance(polygon.exterior, places) > margin * size.max()]
    truth = holds(shapely.get_coordinates(places))
    assert 20 < truth.sum() < len(truth) - 20
    assert np.array_equal(shapely.contains(polygon, places), truth)


@pytest.mark.parametrize("seed", range(8))
def test_a_slice_of_a_polytope_holds_what_the_polytope_does_and_names_its_walls(seed):
    rng = np.random.default_rng(seed)
    n, far = 3 + seed, 1e5 * (seed % 2)
    rows = rng.normal(size=(300, n)) * 10.0 ** rng.integers(-4, 4, (300, 1))
    sides = np.linalg.norm(rows, axis=1) * rng.uniform(1, 2, 300) + rows.sum(axis=1) * far
    matrix = sparse.csr_array(rows) if seed % 3 else rows
    region = ConvexSet(LinearSystem.of(matrix, sides, far - 0.6, far + 1e20))
    axes = plane(rng, n)
    # The origin itself may be outside.
    origin = far + rng.uniform(-0.1, 0.1, n) + 3 * axes[0] * (seed > 5)
    outline = region.slice(origin, axes, HERE)

    def holds(places):
        points = origin + places @ axes
        return (points @ rows.T <= sides).all(axis=1) & (points >= far - 0.6).all(axis=1)

    assert_same_set(outline.corners, holds, rng)
    scales = np.append(np.linalg.norm(rows, axis=1), np.ones(2 * n))
    for middle, side in zip((outline.corners + outline.ends) / 2, outline.sides, strict=True):
        assert region.slacks(origin + middle @ axes)[side] / scales[side] == pytest.approx(
            0, abs=1e-8
        )


@pytest.mark.parametrize(("count", "walls"), [(1, 0), (2, 0), (7, 0), (400, 0), (30, 12)])
def test_a_slice_of_balls_and_half_spaces(count, walls):
    rng = np.random.default_rng(count)
    centers = np.repeat(rng.normal(size=(count, 5)), 2, axis=0)
    radii = np.linalg.norm(centers, axis=1) + np.repeat(rng.uniform(0.5, 1, count), 2)
    rows, axes = rng.normal(size=(walls, 5)), plane(rng, 5)
    region = ConvexSet(LinearSystem.of(rows, np.ones(walls)), centers, radii)
    outline = region.slice(np.zeros(5), axes, HERE)

    def holds(places):
        points = places @ axes
        in_balls = (np.linalg.norm(points[:, None] - centers, axis=2) <= radii).all(axis=1)
        return in_balls & (points @ rows.T <= 1).all(axis=1)

    assert_same_set(outline.corners, holds, rng, 1e-3)
    for corner, side in zip(outline.corners, outline.sides, strict=True):
        assert region.slacks(corner @ axes)[side] == pytest.approx(0, abs=2e-3)


def test_empty_and_endless_slices_say_so():
    axes, origin = np.eye(2, 3), np.zeros(3)

    def cut(rows, sides):
        system = LinearSystem.of(np.array(rows, float), np.array(sides, float))
        return ConvexSet(system).slice(origin, axes, HERE)

    assert not len(cut([[0, 0, 1]], [-1]).corners)
    assert not len(cut([[1, 0, 0], [-1, 0, 0]], [1, -2]).corners)
    wedge = cut([[1, 0, 0], [0, 1, 5]], [1, 2])
    assert wedge.is_open
    assert wedge.own_corners == pytest.approx(np.array([[1, 2]]))
    for centers in [[2.0, 0, 0], [-2, 0, 0]], [[0.0, 0, 2], [0, 0, 0]]:
        apart = ConvexSet(no_rows(3), np.array(centers), np.ones(2))
        assert not len(apart.slice(origin, axes, HERE).corners)


@pytest.mark.parametrize("is_endless", [False, True])
def test_a_set_that_only_answers_questions(is_endless):
    rng = np.random.default_rng(0)
    axes, widths = plane(rng, 4), np.array([1.0, 2, 3, 9])

    def holds(places):
        if is_endless:
            return places[:, 1] >= places[:, 0] ** 2 - 1
        return np.sum((places @ axes / widths) ** 4, axis=1) <= 1

    region = ConvexSet(no_rows(4), holds=lambda x: holds((axes @ x)[None])[0])
    outline = region.slice(np.zeros(4), axes, np.array([[0, 0], [0.3, 0.5]]))
    assert outline.is_open == is_endless
    assert holds(outline.corners).all()
    if not is_endless:
        assert_same_set(outline.corners, holds, rng, 1e-2)


@pytest.mark.parametrize("rank", [6, 3])
def test_a_slice_of_an_ellipsoid_has_gauge_one_all_round(rank):
    rng = np.random.default_rng(rank)
    ellipsoid = Ellipsoid(
        rng.normal(size=6), rng.normal(size=(6, rank)) * np.geomspace(1, 99, rank)
    )
    axes = plane_of(enumerate((ellipsoid.factor @ rng.normal(size=(rank, 2))).T))[0]
    origin = ellipsoid.center + ellipsoid.factor @ np.full(rank, 0.3)
    cut = ellipsoid_slice(ellipsoid, origin, axes)
    border = origin + (cut.center + headings(30) @ cut.factor.T) @ axes
    assert ellipsoid.gauge(border) == pytest.approx(1, rel=1e-6)
    assert ellipsoid_slice(ellipsoid, origin + 1e3 * rng.normal(size=6), axes) is None


@pytest.mark.parametrize("is_hidden", [False, True])
def test_the_plane_through_a_corner_cuts_an_area_and_keeps_the_equations(is_hidden):
    rng = np.random.default_rng(0)
    equations = rng.uniform(0.1, 1, (3, 12))
    sides = equations.sum(axis=1)
    x = linprog(rng.normal(size=12), A_eq=equations, b_eq=sides).x
    system = LinearSystem(equations, sides, np.ones(3, bool), np.zeros(12), np.full(12, np.inf))
    if is_hidden:
        system = LinearSystem.of(np.vstack([equations, -equations]), np.append(sides, -sides), 0.0)
    axes, _ = plane_of(enumerate(inroads(system, x, np.arange(12.0), Event())))
    corners = ConvexSet(system).slice(x, axes, HERE).corners
    assert shapely.Polygon(corners).area > 0.1
    assert (x + corners @ axes) @ equations.T == pytest.approx(np.tile(sides, (len(corners), 1)))


def signed_sums(vectors):
    return np.array(list(product([-1, 1], repeat=len(vectors)))) @ vectors


@pytest.mark.parametrize(("norm", "m", "known"), [("max", 40, 40), ("max", 900, 9), ("sum", 8, 8)])
def test_sections_of_a_body_and_of_its_polar_match_the_whole_hull(norm, m, known):
    rng = np.random.default_rng(m)
    vectors, axes = rng.normal(size=(m, 4)) * [1, 3, 0.3, 1], plane(rng, 4)
    corners = np.vstack([vectors, -vectors]) if norm == "max" else signed_sums(vectors)
    facets = ConvexHull(corners).equations
    section = Body(as_rows(vectors), norm, np.arange(known)).section(axes, 0.0)
    assert section.gap < 1e-6
    inside = lambda places: (places @ axes @ facets[:, :-1].T + facets[:, -1] <= 0).all(axis=1)  # noqa: E731
    assert_same_set(section.inner, inside, rng, 1e-6)
    polar = polar_section(as_rows(vectors), axes, norm).corners
    assert_same_set(polar, lambda places: (places @ axes @ corners.T <= 1).all(axis=1), rng)


def test_a_section_that_is_cut_short_still_brackets_the_body():
    rng = np.random.default_rng(1)
    vectors, axes = rng.normal(size=(3000, 8)), plane(rng, 8)
    rough = Body(as_rows(vectors), "max", np.arange(20)).section(axes, 1e-4, work=0)
    exact = shapely.Polygon(Body(as_rows(vectors), "max", np.arange(20)).section(axes, 1e-5).inner)
    assert rough.gap > 0.01
    assert exact.buffer(1e-4).contains(shapely.Polygon(rough.inner))
    assert shapely.Polygon(rough.outer).buffer(1e-9).contains(exact)
    assert shapely.Polygon(rough.inner * (1 + rough.gap + 1e-9)).contains(exact)
