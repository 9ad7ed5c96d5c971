"""With square data no length can tell a row from a column, so only the declared axes can."""

import pickle
from functools import cache

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.catalog import DESCRIPTIONS, report_of
from relscale.io.saved import SavedRun
from relscale.views.debug.subject import Subject
from tests.kinds.named import FROM_FRAMES, down, from_file, from_text, table

KINDS = [description.name for description in DESCRIPTIONS]
ROWS, COLUMNS = {"r"}, {"c"}
TERMS, AXES = {"intercept", "c"}, {"axis"}
ELLIPSOID = {"centre": COLUMNS, "axes": AXES, "touching rows": ROWS}
PROGRAM = {"non-zero variables": COLUMNS, "binding constraints": ROWS}
BALLS = {"farthest point": COLUMNS, "touching balls": ROWS}
LEADING = {
    "enclose": ELLIPSOID,
    "round": ELLIPSOID,
    "chebyshev": {"coefficients": COLUMNS, "deciding rows": ROWS, "worst rows": ROWS},
    "l1-fit": {"coefficients": TERMS, "deciding rows": ROWS, "worst rows": ROWS},
    "quantile-fit": {"coefficients": TERMS, "deciding rows": ROWS, "worst rows": ROWS},
    "design": {"chosen candidates": ROWS},
    "game": {"row player": ROWS, "column player": COLUMNS},
    "lp": PROGRAM,
    "packing": PROGRAM,
    "covering": PROGRAM,
    # Three sides bound nothing in three dimensions.
    "inscribe": {"endless direction": COLUMNS},
    "farthest-polytope": {"endless direction": COLUMNS},
    "line": {"point": COLUMNS, "rows that make the point": ROWS},
    "min-l1": {"non-zero unknowns": COLUMNS, "equations": ROWS},
    "sublinear": {"variables": COLUMNS, "largest rows": ROWS},
    "chance": {**PROGRAM, "supply": ROWS},
    "feasibility": {
        "conflicting constraints": ROWS,
        "point": COLUMNS,
        "violated constraints": ROWS,
    },
    "farthest": BALLS,
    "inclusion": BALLS,
    "subset-sum": {"subset": ROWS},
    "truss": {"bars in use": {"bar"}, "reactions": {"node"}},
    "lightest-truss": {"bars in use": {"bar"}, "reactions": {"node"}},
    "sublinear-function": {"variables": COLUMNS},
    "level-set": {"variables": COLUMNS},
    "oracle": {"variables": COLUMNS},
}


def stems(labels):
    return {str(label).rstrip("0123456789 ") for label in labels}


@cache
def solved(kind, m, n):
    problem = FROM_FRAMES[kind](table(m, n))
    return problem, rs.solve(problem, delta=1e-3, max_iter=60, record=True)


def labelled_axes(kind, m, n):
    """(part, axis) -> labels, for the solution, the certificate and the last iterate."""
    result = solved(kind, m, n)[1]
    report = report_of(result)
    groups = report.solution_parts, report.certificate_parts, report.step_parts(result.trace[-1])
    found = {}
    for group, parts in enumerate(groups):
        for part in parts:
            found[group, part.name, 0] = [part.item(i) for i in range(len(part.values))]
            found[group, part.name, 1] = list(part.header)
    return {place: labels for place, labels in found.items() if labels}


@pytest.mark.parametrize("kind", KINDS)
def test_the_leading_tables_of_square_data_have_the_right_labels(kind):
    tables = solved(kind, 3, 3)[1].tables()
    assert {title: stems(frame.index) for title, frame in tables.items()} == LEADING[kind]


@pytest.mark.parametrize("kind", KINDS)
def test_every_part_of_square_data_is_labelled_as_its_length_shows_on_tall_data(kind):
    tall, square = labelled_axes(kind, 11, 3), labelled_axes(kind, 3, 3)
    rows, columns = list(table(11, 3).index), list(table(11, 3).columns)
    for place, labels in tall.items():
        if len(labels) == len(rows) and stems(labels) != {"tangent"}:
            assert labels == rows, place
        for stem, names in ("r", rows), ("c", columns):
            assert [label for label in labels if stems([label]) == {stem}] in ([], names), place
        if place in square:
            assert stems(square[place]) - {"z"} == stems(labels), place
    assert all([tall, square])
    for axis in 0, 1, 2:
        subject = Subject(SavedRun(*solved(kind, 3, 3)))
        across = {"min-l1": "r", "game": "r", "subset-sum": "r"}.get(kind, "c")
        across = "bar" if kind.endswith("truss") else across
        assert stems([subject.name(axis)]) == {across}


@pytest.mark.parametrize("kind", ["inscribe", "farthest-polytope"])
def test_a_polytope_names_the_rows_that_hold_its_answer(kind):
    *_, rows = solved(kind, 11, 3)[1].tables().values()
    assert stems(rows.index) == ROWS


@pytest.mark.parametrize("suffix", ["json", "npz"])
@pytest.mark.parametrize("kind", ["l1-fit", "game", "lp", "level-set"])
def test_an_opened_run_keeps_its_tables(kind, suffix, tmp_path):
    problem, result = solved(kind, 3, 3)
    rs.save_run(tmp_path / f"run.{suffix}", problem, result)
    again = rs.open_run(tmp_path / f"run.{suffix}").result
    raw = kind == "level-set"
    assert again.tables(raw=raw).keys() == result.tables(raw=raw).keys()
    for title, frame in result.tables(raw=raw).items():
        pd.testing.assert_frame_equal(again.tables(raw=raw)[title], frame)


def test_a_pickled_result_keeps_its_names_but_not_its_functions():
    again = pickle.loads(pickle.dumps(rs.solve(solved("level-set", 3, 3)[0], max_iter=3)))
    assert list(next(iter(again.tables().values())).index) == ["c0", "c1", "c2"]


@pytest.mark.parametrize("index", [[7, 3, 9, 4], pd.date_range("2020", periods=4)])
def test_rows_come_back_under_the_frames_own_index(index):
    frame = table(4, 1).set_axis(index)
    worst = rs.solve(rs.L1Fit(frame["c0"], down(frame, "wage"))).tables()["worst rows"]
    assert list(down(frame).loc[worst.index]) == list(worst["wage"])


def test_a_loaded_problem_keeps_the_files_names():
    problem = from_file(table(3, 3), "design", intercept=False)
    assert problem.column_label(1) == rs.OptimalDesign(table(3, 3)).column_label(1) == "column c1"
    chosen = rs.solve(problem).tables()["chosen candidates"]
    assert list(rs.solve(problem).tables(raw=True)["support"]["candidate"]) == list(chosen.index)
    pd.testing.assert_frame_equal(chosen.drop(columns="weight"), table(3, 3), check_names=False)


def test_a_design_shows_the_settings_of_its_candidates_even_one_called_weight(tmp_path):
    problem = rs.OptimalDesign(rs.Candidates.grid({"weight": (10, 30)}, "quadratic", coded=True))
    rs.save_run(tmp_path / "run.json", problem, result := rs.solve(problem))
    for each in result, rs.open_run(tmp_path / "run.json").result:
        chosen = each.tables()["chosen candidates"]
        assert list(chosen["weight (data)"]) == [10, 20, 30]
        assert list(chosen["weight"]) == pytest.approx([1 / 3] * 3, rel=1e-2)


def test_a_program_names_its_equations_after_its_inequalities():
    below, equal = table(3, 3).iloc[:2], table(3, 3).iloc[2:]
    problem = rs.LinearProgram(-np.ones(3), below, [1, 1], equal, [1])
    assert list(rs.solve(problem).tables()["binding constraints"]["sense"].items()) == [
        ("r0", "≤"),
        ("r1", "≤"),
        ("r2", "="),
    ]


def test_observed_demands_and_a_row_of_weights_take_the_names_of_the_columns():
    frame = table(3, 3)
    for stock in from_file(frame, "chance"), rs.ChanceConstrained([1, 1, 1], None, frame, 0.9):
        assert stems(rs.solve(stock, max_iter=2).tables()["supply"].index) == COLUMNS
    subset = rs.solve(from_text("a,b,c\n1,2,4\n", "subset-sum", target=5)).tables()["subset"]
    assert list(subset.index) == ["a", "c"]
