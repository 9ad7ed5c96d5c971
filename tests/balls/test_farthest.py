import math
from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from relscale.balls.bisection import FarEnoughTest
from relscale.balls.problems import BallCertificate
from relscale.balls.weighted import WeightedTest
from tests.ball_references import farthest_by_brute_force, farthest_by_conic_solver

LENS = [[-3, 0], [3, 0]]
TRIO = [[-1.2, 0.3], [1.3, 0.9], [0.4, -1.3]]


def verified(problem, method="auto", **settings):
    result = rs.solve(problem, method, **settings)
    assert rs.verify(problem, result).reasons == ()
    return result


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("away", [0.2, 2, 12])
def test_auto_agrees_with_brute_force(n, away):
    rng = np.random.default_rng(n)
    for trial in range(12):
        centers, point = rng.normal(size=(7, n)), away * rng.normal(size=n)
        radii = rng.uniform(1.5, 3.5, 7) if trial % 2 else np.full(7, 3.0)
        if trial % 3 == 0:
            centers, radii, point = centers.round(), radii.round(), point.round()
        problem = rs.FarthestPoint(centers, radii, point)
        result = verified(problem, delta=1e-7)
        assert result.status.is_proved
        assert result.value == pytest.approx(farthest_by_brute_force(problem), rel=1e-6)


def test_auto_agrees_with_a_conic_solver_in_50_dimensions():
    rng = np.random.default_rng(0)
    centers, point = rng.normal(size=(150, 50)), 2 * rng.normal(size=50)
    radii = np.linalg.norm(centers, axis=1) + rng.uniform(0.5, 1, 150)
    result = verified(rs.FarthestPoint(centers, radii, point), delta=1e-8)
    assert result.success
    assert result.value == pytest.approx(farthest_by_conic_solver(centers, radii, point), rel=1e-7)


def test_inside_the_hull_in_high_dimension_the_bounds_stay_open_and_true():
    rng = np.random.default_rng(1)
    centers = rng.normal(size=(9, 4))
    problem = rs.FarthestPoint(centers, 4, centers.mean(axis=0))
    result = verified(problem)
    assert result.status == "uncertified"
    assert "NP-hard" in result.message
    assert result.lower == pytest.approx(farthest_by_brute_force(problem), rel=1e-4)
    relaxed = farthest_by_conic_solver(centers, problem.radii, problem.point)
    assert result.upper == pytest.approx(relaxed, rel=1e-6)


def test_many_spheres_on_the_boundary_are_enumerated():
    angles = np.linspace(0, 2 * math.pi, 1000, endpoint=False)
    centers = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    half = math.pi / 1000
    corner = math.sqrt(9 - math.sin(half) ** 2) - math.cos(half)
    for n, right in (2, corner), (3, math.sqrt(8)):
        result = verified(rs.FarthestPoint(centers[:, :n], 3, np.zeros(n)), delta=1e-9)
        assert result.success
        assert result.value == pytest.approx(right, rel=1e-9)


@pytest.mark.parametrize("n", [2, 3, 6])
@pytest.mark.parametrize(
    ("centers", "radii", "point", "right"),
    [
        ([[1, 0]], [2], [4, 4], 7),
        ([[1, 0]], [2], [1, 0], 2),
        ([[1, 0]] * 6, [2] * 6, [4, 4], 7),
        ([[0, 0], [1, 0], [0, 0]], [9, 2, 5], [4, 4], 7),
        ([[0, 0], [1, 0]], [3, 2], [-4, 0], 7),
        ([[0.1, 0], [0.4, 0]], [0.1, 0.2], [0.2, 3], 3),
        ([[0, 0], [10001, 0]], [1, 10000], [1, 300], 300),
        (LENS, [5, 5], [0, 0], 4),
        (LENS, [2.999999, 3], [0, 9], -math.inf),
        ([[-2.6, -1.4], [2.6, -1.3], [0.1, 3]], [2.8] * 3, [9, 9], -math.inf),
    ],
)
def test_degenerate_balls(n, centers, radii, point, right):
    problem = rs.FarthestPoint(
        np.pad(centers, ((0, 0), (0, n - 2))), radii, np.pad(point, (0, n - 2))
    )
    result = verified(problem, delta=1e-6)
    assert result.status == ("solved" if right > 0 else "infeasible")
    assert result.value == pytest.approx(right, rel=1e-6)
    for method in rs.methods(problem)[1:] if n == 2 else ():
        other = verified(problem, method, delta=1e-2)
        assert other.lower - 1e-6 <= right <= other.upper + 1e-6
        assert other.status.is_proved or method != "bisection"


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("method", ["bisection", "weighted"])
@pytest.mark.parametrize("inner", ["ellipsoid", "subgradient"])
def test_the_papers_methods_bracket_the_answer(n, method, inner):
    centers = np.random.default_rng(n).normal(size=(4, n))
    problem = rs.FarthestPoint(centers, 3, np.full(n, 9))
    result = verified(problem, method, inner=inner, delta=1e-3, max_iter=3000)
    right = farthest_by_brute_force(problem)
    assert result.lower - 1e-9 <= right <= result.upper + 1e-9
    assert result.success if method == "bisection" else result.gap < 0.05


def test_the_bisection_halves_a_bracket_that_holds_the_answer():
    problem = rs.FarthestPoint(TRIO, 3, [-6, 2.4])
    tests = {s.info["test"]: s.info for s in rs.iterate(problem, "bisection") if s.info}
    low, high = np.array([[test["low"], test["high"]] for test in tests.values()]).T
    assert len(tests) > 5
    assert high - low == pytest.approx(6 / 2 ** np.arange(len(tests)))
    assert low.max() <= farthest_by_brute_force(problem) <= high.min()


def test_both_functions_are_the_papers_and_their_slopes_support_them():
    problem, r, epsilon = rs.FarthestPoint(TRIO, 3, [-6, 2.4]), 8.0, 0.2
    points = np.random.default_rng(0).uniform(-4, 4, (200, 2))
    f_k = ((points[:, None] - problem.centers) ** 2).sum(axis=2) - 9
    f = ((points - problem.point) ** 2).sum(axis=1) - r**2
    others = np.maximum(f_k, 0).sum(axis=1, keepdims=True) - np.maximum(f_k, 0)
    far, weighted = FarEnoughTest(problem, r), WeightedTest(problem, r, epsilon)
    assert far.values(points) == pytest.approx((f_k + others).max(axis=1) - np.minimum(f, 0))
    eta, mu = weighted.eta, weighted.mu
    assert 9 / r**2 / 3 <= eta * (1 + 1e-12) < epsilon / (1 - epsilon) / 3
    assert mu < epsilon / (2 + 3 * eta * (1 - epsilon))
    g_k = np.where(f_k >= 0, f_k / 9 / eta, mu * f_k / 9)
    assert weighted.values(points) == pytest.approx(
        eta * g_k.sum(axis=1) + mu * np.maximum(-f / r**2, 0)
    )
    for test in far, weighted:
        for x in points[:40]:
            value, slope = test.oracle(x)
            assert np.all(test.values(points) >= value + (points - x) @ slope - 1e-9)


@pytest.mark.parametrize(
    ("radii", "point", "method", "options", "words"),
    [
        (5, [0, 7], "bisection", {}, "above R = 5 .* at 3, short by 2"),
        ([5, 5.5], [0, 20], "bisection", {}, "equal radii, but they differ by 0.5"),
        ([5, 5.5], [0, 20], "weighted", {}, "equal radii"),
        (5, [0, 20], "weighted", {"epsilon": 0.01}, "exceeds that by 2.99.* epsilon = 0.0588"),
        (5, [0, 20], "weighted", {"epsilon": 1}, "less than 1"),
        (5, [0, 20], "bisection", {"inner": "newton"}, "inner must be"),
    ],
)
def test_a_failed_condition_says_which_and_by_how_much(radii, point, method, options, words):
    with pytest.raises(rs.InputError, match=words):
        rs.solve(rs.FarthestPoint(LENS, radii, point), method, **options)


def test_the_forced_test_goes_wrong_among_the_centres_but_the_bounds_hold():
    problem = rs.FarthestPoint(TRIO, 3, [0.3, 0.1])
    result = verified(problem, "bisection-forced", delta=0.1, record=True)
    assert result.status == "uncertified"
    assert "short by 3" in result.message
    assert "overruled" in result.trace.history.event
    assert result.lower <= farthest_by_brute_force(problem) <= result.upper


@pytest.mark.parametrize("method", ["auto", "bisection"])
@pytest.mark.parametrize(("radius", "included"), [(23.99, False), (24, True), (24.01, True)])
def test_inclusion_comes_with_a_witness_or_a_cover(method, radius, included):
    result = verified(rs.BallInclusion(LENS, 5, [0, 20], radius), method)
    assert result.success
    assert result.solution.included is included
    if not included:
        witness = result.solution.witness
        assert np.linalg.norm(witness - LENS, axis=1).max() <= 5 + 1e-12
        assert np.linalg.norm(witness - [0, 20]) > radius
    if method == "auto":
        assert result.value == pytest.approx(24, rel=1e-4)


def test_any_ball_holds_an_empty_intersection():
    result = verified(rs.BallInclusion(LENS, 2, [0, 20], 1))
    assert result.solution.included
    assert "no point in common" in result.message


def test_verify_rejects_forged_answers():
    problem = rs.BallInclusion(LENS, 5, [0, 20], 23)
    result = rs.solve(problem)
    assert not rs.verify(problem, replace(result, solution=replace(result.solution, included=True)))
    for weights in [1, 0], [2, -1]:
        assert not rs.verify(problem, replace(result, certificate=BallCertificate(weights)))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((LENS, [5, -1], [0, 0]), r"radii\[1\] is -1"),
        ((LENS, [5, 5, 5], [0, 0]), "there are 2 centers"),
        ((LENS, 5, [0, 0, 0]), "2 coordinates"),
        ((LENS, math.nan, [0, 0]), "NaN"),
        ((LENS, 1e200, [0, 0]), "change the units"),
    ],
)
def test_bad_input_names_its_cause(arguments, words):
    with pytest.raises(rs.InputError, match=words):
        rs.FarthestPoint(*arguments)
