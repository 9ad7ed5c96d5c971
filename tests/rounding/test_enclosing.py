import math
from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from tests.awkward import AWKWARD, CLOUD
from tests.references import enclosing_log_volume

both_methods = pytest.mark.parametrize("method", ["auto", "away"])
TRIANGLE = np.array([[0, 0], [6, 0], [0, 3], [1, 1], [2, 1], [1, 2]])
STEINER = math.log(4 * math.pi / math.sqrt(27) * 9)


@both_methods
@pytest.mark.parametrize(
    ("points", "volume"),
    [
        (TRIANGLE, STEINER),
        (TRIANGLE + 1e8, STEINER),
        ([[0, 0, 0], [2, 0, 2], [0, 2, 2], [2, 2, 4]], math.log(2 * math.pi * math.sqrt(3))),
        ([[0, 0], [3, 4], [1.5, 2]], math.log(5)),
        ([[-3], [2], [0]], math.log(5)),
        ([[7, 7]], 0),
    ],
)
def test_closed_forms(points, volume, method):
    result = rs.solve(rs.EnclosingEllipsoid(points), method, delta=1e-7)
    assert result.success
    assert result.value == pytest.approx(volume, abs=1e-6)
    assert result.solution.log_volume == pytest.approx(result.value, abs=1e-9)


@both_methods
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_points_are_enclosed_whenever_the_run_stops(name, method):
    problem = rs.EnclosingEllipsoid(AWKWARD[name])
    for limit in 1, None:
        result = rs.solve(problem, method, delta=1e-5, max_iter=limit)
        assert result.solution.contains(AWKWARD[name], 1e-7).all()
        assert rs.verify(problem, result)
    assert result.success


@pytest.mark.parametrize(
    ("name", "shift"),
    [("duplicated", 0), ("far", 0), ("badly scaled", 0), ("huge", 600), ("thin", -12)],
)
def test_awkward_points_have_the_volume_of_the_plain_ones(name, shift):
    result = rs.solve(rs.EnclosingEllipsoid(AWKWARD[name]), delta=1e-5)
    assert result.value == pytest.approx(
        enclosing_log_volume(CLOUD) + shift * math.log(10), abs=4e-5
    )


@pytest.mark.parametrize("shape", ["normal", "heavy", "sphere", "sorted"])
def test_the_working_set_agrees_with_away_steps(shape):
    rng = np.random.default_rng(1)
    points = rng.standard_cauchy((4000, 5)) if shape == "heavy" else rng.normal(size=(4000, 5))
    if shape == "sphere":
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    problem = rs.EnclosingEllipsoid(np.sort(points, axis=0) if shape == "sorted" else points)
    fast, plain = rs.solve(problem, delta=1e-7), rs.solve(problem, "away", delta=1e-3)
    assert fast.success
    assert plain.lower <= fast.upper
    assert fast.lower <= plain.upper


def test_away_steps_drop_inner_points():
    result = rs.solve(rs.EnclosingEllipsoid(CLOUD), "away", delta=1e-8, record=True)
    assert {"increase", "decrease"} <= set(result.trace.history.event)
    inside = result.solution.gauge(CLOUD) < 0.999
    assert not result.certificate[inside].any()


def test_verify_rejects_an_ellipsoid_that_misses_a_point_or_leaves_the_plane():
    problem = rs.EnclosingEllipsoid(AWKWARD["flat"])
    result = rs.solve(problem)
    small = replace(result, solution=result.solution.scaled(0.999))
    assert "outside" in rs.verify(problem, small).reasons[0]
    moved = rs.Ellipsoid(result.x + 1e-6, result.solution.factor)
    assert "hull" in rs.verify(problem, replace(result, x=moved.center, solution=moved)).reasons[0]
