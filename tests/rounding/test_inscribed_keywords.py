"""Equations and bounds of the inscribed ellipsoid, against closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import relscale as rs
from relscale.catalog import describe


def volume(problem):
    result = rs.solve(problem, delta=1e-8)
    assert result.status == "solved"
    assert rs.verify(problem, result)
    return math.exp(result.value)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
def test_a_simplex_holds_its_incircle(storage):
    problem = rs.InscribedEllipsoid(A_eq=storage([[1.0, 1, 1]]), b_eq=[1], bounds=(0, None))
    assert volume(problem) == pytest.approx(math.pi / 6, rel=1e-6)


def test_variables_are_free_unless_bounded():
    assert volume(rs.InscribedEllipsoid(bounds=[(-1, 3), (0, 6)])) == pytest.approx(6 * math.pi)
    square = np.vstack([np.eye(2), -np.eye(2)]), np.ones(4)
    assert volume(rs.InscribedEllipsoid(*square, A_eq=[[1, 0]], b_eq=[0])) == pytest.approx(2)
    assert rs.solve(rs.InscribedEllipsoid(*square, bounds=(2, 3))).status == "infeasible"


def test_the_added_rows_have_names_and_are_saved(tmp_path):
    balance = pd.DataFrame([[1, -2]], ["sugar"], ["uptake", "growth"])
    problem = rs.InscribedEllipsoid(
        [[1, 1]], [30], A_eq=balance, b_eq=[0], bounds=[(None, 10), (0, None)]
    )
    labels = describe(problem).labels_of(problem)
    names = ["row 1", "sugar", "sugar", "upper bound on uptake", "lower bound on growth"]
    assert [labels.row(row) for row in range(5)] == names
    rs.save_run(tmp_path / "run.json", problem, rs.solve(problem))
    run = rs.open_run(tmp_path / "run.json")
    assert rs.verify(run.problem, run.result)
    assert list(run.labels.row_names) == names


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"A": [[1, 1]], "b": [1], "A_eq": [[1]], "b_eq": [1]}, "A_eq has 1 columns, but A has 2"),
        ({"A_eq": [[1, 1]]}, "without b_eq"),
        ({"bounds": (0, 1)}, "for each variable"),
        ({"bounds": [(None, None)]}, "no constraints"),
    ],
)
def test_bad_keywords_are_named(keywords, cause):
    with pytest.raises(rs.InputError, match=cause):
        rs.InscribedEllipsoid(**keywords)
