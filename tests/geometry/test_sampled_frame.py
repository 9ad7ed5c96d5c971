"""Many rows are whitened by a sample. No answer may depend on what the sample missed."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import relscale as rs
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import DenseRows
from relscale.geometry.sampled_frame import span_frame

M, UNSAMPLED = 14_500, 3


def table(kind="plain"):
    rng = np.random.default_rng(0)
    features, noise = rng.normal(size=(M, 2)), rng.normal(size=M)
    if kind == "rare column":
        features[:, 1] = np.arange(M) == UNSAMPLED
    elif kind == "long row":
        features[UNSAMPLED] *= 1e5
    elif kind == "one inexact row":
        noise = 1.0 * (np.arange(M) == UNSAMPLED)
    elif kind == "loud sample":
        features[::7] *= 100
    return features, features @ [2, -1] + 3 + noise


def best_fit(pose, features, response):
    """By the dual: the greatest <v, y> with v orthogonal to the predictors."""
    design = np.c_[np.ones(M), features].T
    if pose is rs.L1Fit:
        return -linprog(-response, A_eq=design, b_eq=np.zeros(3), bounds=(-1, 1)).fun
    rows = np.vstack([np.c_[design, -design], np.ones(2 * M)])
    return -linprog(np.r_[-response, response], A_eq=rows, b_eq=[0, 0, 0, 1]).fun


def test_the_sample_is_white_and_carries_any_correction():
    source = DenseRows(np.column_stack(table()))
    rows = LocalRows(source, frame := span_frame(source))
    assert frame.stride == 7
    assert rows.gram(rows.whitening_weights()) == pytest.approx(np.eye(3), abs=1e-12)
    assert rows.combine(rows.spread(np.array([1.0, 2, 3]))) == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("pose", [rs.ChebyshevFit, rs.L1Fit])
@pytest.mark.parametrize(
    ("kind", "stride"),
    [("plain", 7), ("loud sample", 7), ("rare column", 1), ("long row", 1), ("one inexact row", 1)],
)
def test_fits_are_right_whatever_the_sample_shows(pose, kind, stride):
    features, response = table(kind)
    optimum = best_fit(pose, features, response)
    for stored in features, sparse.csr_array(features):
        problem = pose(stored, response)
        result = rs.solve(problem, delta=1e-8)
        is_harmless = pose is rs.ChebyshevFit and kind == "long row"
        assert problem.frame.stride == (7 if is_harmless else stride)
        assert result.success
        assert rs.verify(pose(stored, response), result)
        assert result.value == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("pose", [rs.ChebyshevFit, rs.L1Fit])
def test_every_method_keeps_its_bounds_on_a_sampled_frame(pose):
    data = table("loud sample")
    problem, optimum = pose(*data), best_fit(pose, *data)
    for method in rs.methods(problem):
        for most in 0, 60:
            steps = []
            result = rs.solve(problem, method, max_iter=most, callback=steps.append)
            assert rs.verify(problem, result), method
            assert result.lower >= max(step.lower for step in steps) * (1 - 1e-9), method
            for bounded in (*steps, result):
                assert bounded.lower * (1 - 1e-9) <= optimum <= bounded.upper * (1 + 1e-9), method


@pytest.mark.parametrize("norm", ["max", "sum"])
def test_several_constraints_share_the_sample(norm):
    features, response = table()
    # The second equation fixes a column of its own at 0, which leaves the fit.
    rows = np.c_[np.ones(M), features, response, features[:, 0] ** 2]
    problem = rs.SublinearMin(rows, np.eye(5)[3:], [1, 0], norm)
    optimum = best_fit(rs.L1Fit if norm == "sum" else rs.ChebyshevFit, features, response)
    early, result = rs.solve(problem, max_iter=0), rs.solve(problem, delta=1e-8)
    assert rs.verify(problem, early)
    assert 0 < early.lower <= optimum
    assert result.success
    assert result.value == pytest.approx(optimum, rel=1e-7)


def test_recorded_weights_give_the_recorded_ellipsoid():
    points, direction = np.column_stack(table()), np.ones(3)
    for step in rs.solve(rs.LineIntersection(points, direction), record=True).trace:
        at = step.iterate
        assert np.allclose(
            points.T * at.weights @ points, at.ellipsoid.factor @ at.ellipsoid.factor.T
        )
        assert at.coefficients @ points == pytest.approx(direction)
