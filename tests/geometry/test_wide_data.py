"""A few vectors in many dimensions must give the answers that they give within their own span."""

import math
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import sparse

import relscale as rs
from relscale.core.errors import CertificateError
from relscale.geometry.frame import whiten
from relscale.geometry.rows import as_rows
from relscale.geometry.span import Span
from relscale.geometry.tolerance import small_size, small_sizes
from relscale.rigorous.volumes import log_tilt, rank_and_volume

RNG = np.random.default_rng(0)
SHORT, HEADING = RNG.normal(size=(5, 5)), RNG.normal(size=5)
TURN = np.linalg.qr(RNG.normal(size=(90, 5)))[0].T


def value(problem):
    result = rs.solve(problem, delta=1e-7)
    assert result.status in ("solved", "infeasible"), result.message
    assert rs.verify(problem, result)
    return result.value


@pytest.mark.parametrize(
    "pose",
    [
        lambda points, _: rs.EnclosingEllipsoid(points),
        lambda points, _: rs.EnclosingEllipsoid(sparse.csr_array(points)),
        lambda points, _: rs.LineIntersection(points, points[0] + points[1] / 2),
        lambda points, _: rs.OptimalDesign(points, "c", points[0] - points[3]),
        lambda points, far: rs.FarthestPoint(points, 4.0, 9 * far),
        lambda points, _: rs.ConvexFeasibility([rs.Ball(point, 0.5) for point in points]),
        lambda points, _: rs.ConvexFeasibility(
            [rs.HalfSpace(sign * point, -1) for point in points for sign in (1, -1)]
        ),
    ],
)
def test_turning_into_many_dimensions_changes_no_answer(pose):
    expected = value(pose(SHORT, HEADING))
    assert value(pose(SHORT @ TURN, HEADING @ TURN)) == pytest.approx(expected, rel=1e-6)


def test_the_farthest_point_may_leave_the_span_of_the_centres():
    lens = np.outer([-3, 3], TURN[0])
    assert value(rs.FarthestPoint(lens, 5, 0 * TURN[0])) == pytest.approx(4)


def test_a_wide_fit_with_a_repeated_row_splits_the_difference():
    features = np.vstack([SHORT, SHORT[0]]) @ TURN
    assert value(rs.ChebyshevFit(features, [1, 2, 3, 4, 5, 7])) == pytest.approx(3)


def test_a_value_far_from_zero_is_not_put_down_to_noise():
    """The optimum is 0, but only at an x so large that floats miss it."""
    rows = SHORT[:2, :3]
    problem = rs.SublinearMin(rows, rows[0] + rows[1] + [1e-13, 0, 0], [1])
    result = rs.solve(problem)
    assert result.lower == 0
    assert not result.success or result.upper < 1e-7


def test_a_relation_that_is_slightly_wrong_is_refused():
    rows = as_rows(SHORT @ TURN)
    frame = whiten(rows, centered=False)
    slopes = frame.relations.slopes[0].copy()
    slopes[0, -1] += 1e-12
    forged = replace(frame, relations=replace(frame.relations, slopes=(slopes,)))
    assert len(Span(rows, frame).dropped) == 85
    with pytest.raises(CertificateError, match="does not follow"):
        _ = Span(rows, forged).dropped


def test_small_sizes_of_a_wide_table_are_those_of_its_columns():
    table = TURN * (RNG.random(TURN.shape) < 0.4)
    for share in 0.0, 0.25, math.nextafter(1, 0):
        assert small_sizes(table, share).tolist() == [small_size(c, share) for c in table.T]


@pytest.mark.parametrize("steepness", [1e-9, 1.0, 1e4, 1e18])
def test_the_tilt_of_a_hull_encloses_the_exact_one(steepness):
    slopes = steepness * TURN[:3, :9] * [[1], [1e3], [1e-3]]
    _, square = rank_and_volume(np.vstack([np.eye(3), slopes.T]))
    with localcontext(prec=60):
        exact = (Decimal(square.numerator) / square.denominator).ln() / 2
        middle, radius = map(Decimal, log_tilt([slopes]))
        assert abs(middle - exact) <= radius + abs(exact) * Decimal("3e-16") < 1e-10
