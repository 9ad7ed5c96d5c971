import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from tests.awkward import AWKWARD
from tests.references import body_vertices, lies_in_hull

PAPER = {"central": "khachiyan", "general": "nesterov", "sign": "diagonal"}


def skewed(seed, m=40, n=3):
    rng = np.random.default_rng(seed)
    return rng.standard_t(2, size=(m, n)) @ rng.normal(size=(n, n))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("symmetry", PAPER)
def test_both_inclusions_hold_at_every_step(symmetry, seed):
    problem = rs.Rounding(skewed(seed), symmetry)
    vertices = body_vertices(problem.points, symmetry)
    for method in rs.methods(problem):
        result = rs.solve(problem, method, record=True)
        assert result.success
        for shown in [*(step.iterate for step in result.trace), result.solution]:
            assert lies_in_hull(shown.inner, vertices)
            assert shown.outer.gauge(vertices).max() == pytest.approx(1)


def theorem_bound(symmetry, m, n, gamma):
    if symmetry == "central":
        return n * math.log(m) / (2 * math.log(gamma) - 1 + gamma**-2)
    if symmetry == "general":
        return (1 + 2 * gamma) ** 2 / (2 * (gamma - 1) ** 2) * n * math.log(m * (m - 1)) / 2
    gain = 1 - gamma**-2
    return n * (math.log(n) + 2 * math.log(m)) / (gain - math.log1p(gain))


@pytest.mark.parametrize("gamma", [1.3, 2])
@pytest.mark.parametrize("symmetry", PAPER)
def test_theorems_1_to_3_bound_the_steps_and_the_volume_grows(symmetry, gamma):
    problem = rs.Rounding(skewed(4, 300, 6), symmetry, gamma)
    steps = list(rs.iterate(problem, PAPER[symmetry]))
    assert 0 < steps[-1].k <= theorem_bound(symmetry, 300, 6, gamma)
    assert steps[-1].upper <= gamma * (6 if symmetry == "general" else math.sqrt(6))
    assert all(a.iterate.inner.log_volume < b.iterate.inner.log_volume for a, b in pairwise(steps))


def printed_scheme(points, symmetry):
    """(2.4), (2.9) and (2.16) as printed, with an inverse from scratch at every step."""
    m, n = points.shape
    center, matrix = np.zeros(n), points.T @ points / m
    if symmetry == "general":
        center, matrix = points.mean(axis=0), np.cov(points.T) / m
    if symmetry == "sign":
        matrix = np.diag(np.abs(points).mean(axis=0) ** 2)
    while True:
        yield center, matrix
        offsets = points - center
        squares = np.einsum("ij,jk,ik->i", offsets, np.linalg.inv(matrix), offsets)
        g, r = offsets[squares.argmax()], math.sqrt(squares.max())
        if symmetry == "central":
            alpha = (r**2 - n) / (n * (r**2 - 1))
            matrix = (1 - alpha) * matrix + alpha * np.outer(g, g)
        elif symmetry == "general":
            alpha = 2 / (n + 1) * (r - n) / (r - 1)
            center = center + alpha * (r - 1) / (2 * r) * g
            weight = alpha / r + ((r - 1) / 2 * alpha / r) ** 2
            matrix = (1 - alpha) * matrix + weight * np.outer(g, g)
        else:
            beta = np.sum((g**2 / np.diag(matrix) - 1) ** 2)
            alpha = (r**2 - n) / (beta + (r**2 - n) * math.sqrt(beta))
            matrix = (1 - alpha) * matrix + alpha * np.diag(g**2)


@pytest.mark.parametrize("symmetry", PAPER)
def test_the_fast_updates_follow_the_printed_schemes(symmetry):
    points = skewed(5, 60, 4)
    gamma = 1.225 if symmetry == "sign" else 1.02  # (2.16) is printed for gamma^2 > 1 + 1/sqrt(n)
    steps = list(rs.iterate(rs.Rounding(points, symmetry, gamma), PAPER[symmetry], max_iter=40))
    assert len(steps) > 10
    for step, (center, matrix) in zip(steps, printed_scheme(points, symmetry), strict=False):
        assert np.allclose(step.iterate.inner.center, center)
        assert np.allclose(step.iterate.inner.matrix, matrix)


def test_example_2_5_7_a_larger_ellipse_can_round_worse():
    angles = np.arange(6) * math.pi / 6
    disc = np.vstack([2 * np.c_[np.cos(angles), np.sin(angles)], np.zeros((6, 2))])
    first, second = rs.iterate(rs.Rounding(disc), "khachiyan", max_iter=1)
    assert second.info["step_size"] == pytest.approx(1 / 3)
    assert second.iterate.inner.radii**2 == pytest.approx([2, 2 / 3])
    assert (first.upper, second.upper) == pytest.approx((2, 2 * math.sqrt(1.5)))


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("symmetry", PAPER)
def test_awkward_points(symmetry, name):
    for points in AWKWARD[name], sparse.csr_array(AWKWARD[name]):
        problem = rs.Rounding(points, symmetry)
        for method in rs.methods(problem):
            result = rs.solve(problem, method)
            assert result.success
            assert rs.verify(problem, result)
            assert result.solution.outer.contains(AWKWARD[name], 1e-6).all()


@pytest.mark.parametrize("symmetry", PAPER)
def test_verify_rejects_an_inner_ellipsoid_that_sticks_out(symmetry):
    problem = rs.Rounding(skewed(0), symmetry)
    result = rs.solve(problem, PAPER[symmetry])
    inner = result.solution.inner.scaled(1.5)
    forged = replace(result.solution, inner=inner, outer=inner.scaled(result.value))
    assert "not proved to lie" in rs.verify(problem, replace(result, solution=forged)).reasons[0]
