"""Basis pursuit and its check, on instances small enough for HiGHS and for fractions."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.line import pursuit, sparse_proof
from relscale.rigorous import Interval
from relscale.rigorous.stretch import residual_reach
from tests.benchmarks.competitors import least_l1_highs
from tests.exact.rational import exact, solve_exactly

N, M = 30, 120


@pytest.fixture(autouse=True)
def _small_suits_pursuit(monkeypatch):
    monkeypatch.setattr(sparse_proof, "_LEAST_DIMENSION", 1)
    monkeypatch.setattr(pursuit, "_BATCH", 0.2)


def instance(kind="plain"):
    rng = np.random.default_rng(1)
    A, x = rng.normal(size=(N, M)), np.zeros(M)
    x[[3, 50, 97]] = 1.3, -0.7, 1e-9 if kind == "faint entry" else 2.1
    if kind == "uneven columns":
        A *= rng.uniform(0.5, 2, M)
    elif kind == "twin columns":
        A[:, 4], A[:, 51] = A[:, 3], -A[:, 50]
    elif kind == "zero columns":
        A[:, 60:90] = 0
    elif kind == "zeros and ones":
        A = 1.0 * (A > 0)
    elif kind == "repeated equation":
        A[1] = A[0]
    elif kind == "a cheaper dense solution":
        A[:, 97] /= 50
    elif kind == "dense":
        x = rng.normal(size=M)
    return A, A @ x + (kind == "noise") * 1e-11 * rng.normal(size=N)


KINDS = "plain", "faint entry", "uneven columns", "twin columns", "zero columns", "zeros and ones"
KINDS += "repeated equation", "a cheaper dense solution", "dense", "noise"


@pytest.mark.parametrize("kind", KINDS)
def test_every_step_and_the_result_hold_the_optimum(kind):
    A, d = instance(kind)
    optimum, steps = least_l1_highs(sparse.csr_array(A), d), []
    result = rs.solve(rs.MinL1(A, d), delta=1e-8, callback=steps.append)
    assert result.success
    assert rs.verify(rs.MinL1(A, d), result)
    assert steps[0].route == "pursuit"
    for bounded in *steps, result:
        assert bounded.lower * (1 - 1e-7) <= optimum <= bounded.upper * (1 + 1e-7)
    for step in steps[:4]:
        assert A @ step.iterate.coefficients == pytest.approx(d, abs=1e-9)
        assert step.iterate.weights.sum() == pytest.approx(1)
        assert step.iterate.normal @ d == pytest.approx(1)
    assert ("collinear" in result.message) == (kind == "repeated equation")
    if kind in ("dense", "a cheaper dense solution"):
        assert result.method == "auto:working-set"


@pytest.mark.parametrize("decades", [0, 12])
def test_a_sparse_solution_needs_no_frame_in_any_units(decades):
    A, d = instance()
    units = np.logspace(-decades, decades, N)
    A, d = A * units[:, None], d * units
    for problem, optimum in (rs.MinL1(A, d), 4.1), (rs.LineIntersection(A.T, d), 1 / 4.1):
        result = rs.solve(problem, delta=1e-10)
        assert (result.status, result.method) == ("solved", "auto:pursuit")
        assert result.value == pytest.approx(optimum, rel=1e-10)
        assert np.flatnonzero(result.solution.coefficients).tolist() == [3, 50, 97]
        assert "frame" not in vars(problem)


def test_a_direction_just_outside_the_span_is_infeasible():
    A, d = instance("repeated equation")
    d[1] *= 1 + 1e-12
    assert rs.solve(rs.MinL1(A, d)).status == "infeasible"


@pytest.mark.parametrize("most", [0, 1, 2])
def test_a_stopped_pursuit_verifies(most):
    A, d = instance()
    result = rs.solve(rs.MinL1(A, d), max_iter=most)
    assert 0 < result.lower <= 4.1 + 1e-12
    assert rs.verify(rs.MinL1(A, d), result)


def test_forged_witnesses_are_refused():
    A, d = instance()
    result = rs.solve(rs.MinL1(A, d))
    spiked = A.copy()
    spiked[:, 0] = d
    assert not rs.verify(rs.MinL1(spiked, d), result)
    assert not rs.verify(rs.MinL1(A, d * (1 + 1e-12)), result)
    for factor in 1 - 1e-12, 0.5, 1e200:
        v = result.x * factor
        forged = replace(result, x=v, solution=replace(result.solution, coefficients=v))
        assert not rs.verify(rs.MinL1(A, d), forged)


@pytest.mark.parametrize("thinness", [1, 1e-3, 1e-6, 1e-9, 1e-15, 0])
@pytest.mark.parametrize("most", [1e-12, 1e-6, 1e3])
def test_the_reach_of_a_residual_holds_in_fractions(thinness, most):
    rng = np.random.default_rng(0)
    block, residual = rng.normal(size=(7, 4)), 1e-15 * rng.normal(size=4)
    block[:, 3] = block[:, 0] + thinness * block[:, 3]
    units = np.array([1e-20, 1, 1e20, 3])
    block, residual = block * units, residual * units
    reach = residual_reach(block, Interval(residual), most)
    assert reach < np.inf or thinness < 1
    if reach < np.inf:
        pull = solve_exactly(exact(block).T @ exact(block), exact(residual))
        assert exact(residual) @ pull <= Fraction(reach) ** 2
        assert reach <= most * (1 + 1e-6)
