import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import relscale as rs

SQUARE = [[1, 1], [1, -1]]
LINE = rs.LineIntersection(SQUARE, [2, 0])


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: rs.EnclosingEllipsoid([[0, 1], [2, np.nan]]), r"points\[1, 1\] is NaN"),
        (lambda: rs.Rounding(sparse.csr_array([[0, 1], [np.inf, 0]])), r"\[1, 0\] is infinite"),
        (lambda: rs.EnclosingEllipsoid([]), "empty"),
        (lambda: rs.EnclosingEllipsoid(np.zeros((3, 0))), "empty"),
        (lambda: rs.EnclosingEllipsoid(None), "real numbers"),
        (lambda: rs.EnclosingEllipsoid([[1j, 0]]), "real numbers"),
        (lambda: rs.EnclosingEllipsoid([1, 2]), "two-dimensional"),
        (lambda: rs.EnclosingEllipsoid([[1, 2], [3]]), "different lengths"),
        (lambda: rs.EnclosingEllipsoid(pd.DataFrame({"a": ["x"]})), "only numbers"),
        (lambda: rs.EnclosingEllipsoid(np.ma.masked_equal(SQUARE, -1)), "masked"),
        (lambda: rs.Rounding(SQUARE, "mirror"), "central, general, sign"),
        (lambda: rs.Rounding(SQUARE, gamma=1), "gamma must be .* greater than 1"),
        (lambda: rs.LineIntersection(SQUARE, [1, 2, 3]), "length 3, but the points have 2"),
        (lambda: rs.LineIntersection(SQUARE, [0, 0]), "direction is zero"),
        (lambda: rs.LineIntersection(SQUARE, SQUARE), "must be a vector"),
        (lambda: rs.MinL1([[1, 2, 3]], [1, 2, 3]), "A has 1 rows"),
        (lambda: rs.solve(SQUARE), "Expected a problem"),
        (lambda: rs.solve(LINE, "simplex"), "no such method. Choose from auto"),
        (lambda: rs.solve(rs.Rounding(SQUARE), "nesterov"), "needs symmetry='general'"),
        (lambda: rs.solve(LINE, "inc", speed=2), "no option 'speed'; its options are choice"),
        (lambda: rs.solve(LINE, "inc", choice="best"), "outermost, decrease"),
        (lambda: rs.solve(LINE, delta=0), "delta"),
        (lambda: rs.solve(LINE, max_iter=1.5), "max_iter must be a whole number"),
        (lambda: rs.solve(LINE, time_limit=-1), "time_limit"),
        (lambda: rs.iterate(LINE, seed=-1), "seed"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(rs.InputError, match=cause):
        attempt()


@pytest.mark.parametrize(
    "form", [list, np.array, pd.DataFrame, sparse.coo_matrix, sparse.csc_array]
)
def test_every_form_of_table_gives_the_same_answer(form):
    assert rs.solve(rs.LineIntersection(form(SQUARE), pd.Series([2, 0]))).value == pytest.approx(
        0.5
    )


def test_a_problem_is_frozen_and_leaves_the_callers_array_alone():
    points = np.array(SQUARE, dtype=float)
    problem = rs.EnclosingEllipsoid(points)
    points[0, 0] = 99
    assert problem.points[0, 0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.points[0, 0] = 5


def test_importing_the_library_loads_no_app_or_table_package():
    heavy = "{'streamlit', 'plotly', 'pandas', 'shapely', 'highspy', 'scipy.optimize'}"
    names = "solve, verify, audit, replay, diagnose, CubeSmoothed"
    program = f"import sys; from relscale import {names}; print(sorted({heavy} & {{*sys.modules}}))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
