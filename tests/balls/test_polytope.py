from itertools import product

import numpy as np
import pytest
from scipy.spatial import ConvexHull

import relscale as rs
from tests.ball_references import farthest_by_brute_force


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("radius", [0.2, 3, 40, None])
def test_the_bounds_of_theorem_3_1_hold(n, radius):
    rng = np.random.default_rng(n)
    for away in 0.3, 60:
        corners, point = rng.normal(size=(7, n)), away * rng.normal(size=n)
        faces = ConvexHull(corners).equations
        problem = rs.PolytopeFarthestPoint(faces[:, :-1], -faces[:, -1], point, radius)
        result, right = rs.solve(problem), np.linalg.norm(corners - point, axis=1).max()
        assert rs.verify(problem, result).reasons == ()
        assert result.lower - 1e-9 <= right <= result.upper + 1e-9
        if radius is None:
            assert result.success
        else:
            on_balls = farthest_by_brute_force(problem.balls)
            assert on_balls <= right <= on_balls + problem.error
            assert np.linalg.norm(corners - result.x, axis=1).min() < 1e-8


def test_a_cube_gets_the_papers_balls_and_a_far_corner():
    n = 6
    cube = np.vstack([np.eye(n), -np.eye(n)])
    problem = rs.PolytopeFarthestPoint(cube, [1] * n + [0] * n, np.arange(n) * 400 - 900, 500)
    assert problem.balls.centers == pytest.approx(0.5 - 499.5 * cube)
    result = rs.solve(problem, delta=1e-5)
    corners = np.array(list(product([0, 1], repeat=n)))
    assert result.success
    assert result.value == pytest.approx(np.linalg.norm(corners - problem.point, axis=1).max())


@pytest.mark.parametrize(("b", "status"), [([1, -2, 1], "infeasible"), ([1, 1, 1], "unbounded")])
def test_empty_and_unbounded_polytopes_are_proved(b, status):
    problem = rs.PolytopeFarthestPoint([[1, 0], [-1, 0], [0, 1]], b, [0, 0])
    result = rs.solve(problem)
    assert result.status == status
    assert rs.verify(problem, result)
    assert rs.methods(problem) == ["auto"]


def test_a_flat_polytope_is_refused():
    with pytest.raises(rs.InputError, match="flat"):
        rs.solve(rs.PolytopeFarthestPoint([*np.eye(2), *-np.eye(2)], [1, 0, 1, 0], [5, 5]))
