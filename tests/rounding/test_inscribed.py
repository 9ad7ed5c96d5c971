import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import HalfspaceIntersection
from scipy.stats import ortho_group

import relscale as rs
from relscale.geometry.ellipsoid import log_ball_volume
from relscale.rounding.inscribed.solution import InscribedCertificate
from tests.cases.polytopes import polytope

SQUARE = np.vstack([np.eye(2), -np.eye(2)])


def solved(normals, offsets, delta=1e-7):
    problem = rs.InscribedEllipsoid(normals, offsets)
    result = rs.solve(problem, delta=delta)
    assert result.status.is_proved, result.message
    assert rs.verify(problem, result).reasons == ()
    return result


def test_a_triangle_holds_its_steiner_ellipse():
    result = solved([[-1, 0], [0, -1], [1 / 4, 1 / 3]], [0, 0, 1])
    assert result.value == pytest.approx(math.log(6 * math.pi / 27**0.5), abs=1e-6)
    assert result.x == pytest.approx([4 / 3, 1], abs=1e-4)
    assert result.solution.ratio == pytest.approx(2, abs=1e-3)


def test_the_map_puts_the_polytope_between_two_balls():
    normals, offsets = polytope(2, 20, 4)
    normals = normals * [1, 1e3, 1e-2, 1]
    ellipsoid = solved(normals, offsets).solution
    rounded, sides = ellipsoid.round_polytope(normals, offsets)
    assert (sides / np.linalg.norm(rounded, axis=1)).min() == pytest.approx(1)
    corners = HalfspaceIntersection(np.column_stack([rounded, -sides]), np.zeros(4)).intersections
    assert np.linalg.norm(corners, axis=1).max() <= ellipsoid.ratio <= 4.01
    assert ellipsoid.to_round(ellipsoid.from_round(corners)) == pytest.approx(corners)


@pytest.mark.parametrize(("width", "delta"), [(1e-7, 1e-6), (1e-11, 1e-3)])
def test_a_thin_tilted_strip(width, delta):
    result = solved([[1, 1], [-1, -1], [1, -1], [-1, 1]], [1, 1, width, width], delta)
    assert result.value == pytest.approx(math.log(math.pi * width / 2), abs=2 * delta)
    assert "thin" in result.message


@pytest.mark.parametrize("seed", range(12))
def test_a_flat_box_is_measured_in_its_own_hull(seed):
    """The equalities are hidden: no two of the rows that force them are opposite."""
    rng = np.random.default_rng(seed)
    n, rank = 6, seed % 5
    widths, axes = rng.uniform(0.5, 3, rank), ortho_group.rvs(n, random_state=seed)
    normals = np.vstack([axes[:rank], -axes[:rank], axes[rank:], -axes[rank:].sum(axis=0)])
    offsets = np.pad(np.tile(widths, 2), (0, n - rank + 1)) + normals @ rng.normal(size=n) * seed
    result = solved(normals, offsets)
    assert result.solution.rank == rank
    assert result.value == pytest.approx(log_ball_volume(rank) + np.log(widths).sum(), abs=1e-6)
    assert f"only {rank} of 6" in result.message


@pytest.mark.parametrize(
    ("normals", "offsets", "status"),
    [
        (SQUARE, [1, 1, -2, 1], "infeasible"),
        (SQUARE, [1, 1, -1 - 1e-11, 1], "infeasible"),
        ([[0, 0], [1, 0]], [-1, 1], "infeasible"),
        ([[0, 0]], [1], "unbounded"),
        (SQUARE[:3], [1, 1, 1], "unbounded"),
        ([[1, 1], [-1, -1]], [1, 1], "unbounded"),
        ([[1, 1], [-1, -1], [1, 0]], [1, -1, 0], "unbounded"),
        ([*SQUARE, [0, 0], [1, 1]], [1, 1, 1, 1, 0, 1e30], "solved"),
        ([[1e-9, 1], [1e-9, -1], [-1, 0]], [1, 1, 0], "solved"),
        ([*SQUARE, [1, -1], [-1, 1]], [1, 1, 1, 1, 0, 0], "solved"),
        ([[1], [-1]], [3, -1], "solved"),
    ],
)
def test_shapes_are_recognised(normals, offsets, status):
    assert solved(normals, offsets).status == status


def test_many_facets_need_only_a_working_set():
    normals = np.random.default_rng(0).normal(size=(5000, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    corners = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5
    result = solved(np.vstack([normals, corners]), np.append(np.full(5000, 1.2), np.ones(4)))
    assert result.value == pytest.approx(log_ball_volume(3), abs=1e-6)
    assert np.count_nonzero(result.certificate.weights) < 1500


def test_false_claims_are_rejected():
    problem = rs.InscribedEllipsoid(SQUARE, np.ones(4))
    result = rs.solve(problem)
    ellipsoid, ones = result.solution, np.ones(4)
    for solution in (
        replace(ellipsoid, factor=ellipsoid.factor @ np.diag([1.1, 1 / 1.1])),
        replace(ellipsoid, factor=ellipsoid.factor[:, :1]),
        replace(ellipsoid, ratio=1.2),
    ):
        assert not rs.verify(problem, replace(result, solution=solution))
    for certificate in (
        InscribedCertificate(np.array([1.0, 5, 1, 1])),
        InscribedCertificate(ones, equalities=ones),
        InscribedCertificate(contradiction=ones),
        InscribedCertificate(ray=ones[:2]),
    ):
        assert not rs.verify(problem, replace(result, certificate=certificate))
