"""What a user's own names, numbering and options do to an answer."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest

import relscale as rs
from relscale.catalog import kind_of, report_of
from relscale.io.exports import write_answer
from relscale.io.saved import SavedRun
from tests.kinds.named import FROM_FRAMES, across, down, from_file, from_text, table

NUMBERED = "id,dose,y\n101,1,1\n205,2,\n307,3,3\n411,4,40\n500,5,5\n612,6,6\n"
PROGRAM = "name,chairs,tables,sense,b\nmin,3,5,,\norders,1,1,>=,5\nwood,1,0,<=,2\n"


def exported(problem):
    write_answer(stream := io.BytesIO(), SavedRun(problem, rs.solve(problem)), "csv")
    rows = csv.reader(io.StringIO(stream.getvalue().decode("utf-8-sig")))
    return {tuple(row[:3]): row[3] for row in rows}


def test_a_files_own_numbering_stands_beside_the_row_number(tmp_path):
    problem = from_text(NUMBERED, "l1-fit")
    rs.save_run(tmp_path / "run.json", problem, result := rs.solve(problem))
    for each in result, rs.open_run(tmp_path / "run.json").result:
        tables = each.tables()
        worst = tables["worst rows"].reset_index()
        assert worst.loc[0, ["row", "id", "y"]].tolist() == [5, 411, 40]
        assert "id" not in tables["coefficients"]


@pytest.mark.parametrize("kind", ["enclose", "design", "game", "covering", "min-l1", "chance"])
def test_a_files_numbering_follows_its_rows_in_square_data(kind):
    frame = table(3, 3).set_axis([30, 10, 20]).rename_axis("id")
    options = {"vector": "1,2,3"} if kind == "min-l1" else {}
    if kind in ("game", "covering", "min-l1"):
        # Numbers that do not count could be a strategy or a variable.
        with pytest.raises(rs.InputError, match="--ignore id"):
            from_text(frame.to_csv(), kind, **options)
        options["ignore"] = "id"
    for found in rs.solve(from_text(frame.to_csv(), kind, **options)).tables().values():
        if "id" in found:
            assert found["id"].tolist() == frame.index[found.index - 2].tolist()


def test_the_csv_export_holds_the_tables_with_prices_in_the_files_signs():
    cells = exported(from_text(PROGRAM))
    assert float(cells["table: binding constraints", "orders", "price"]) == pytest.approx(5)
    assert float(cells["table: binding constraints", "wood", "price"]) == pytest.approx(-2)
    assert cells["table: binding constraints", "orders", "sense"] == "≥"
    assert float(cells["x", "tables", ""]) == pytest.approx(3)


def test_the_csv_export_names_the_rows_of_a_support():
    assert exported(rs.OptimalDesign(table(3, 3)))["support", "r2", ""] == "2"


def test_names_in_another_order_are_warned_of_at_the_users_line():
    frame = table(3, 3)
    with pytest.warns(UserWarning, match="matched by position") as caught:
        rs.Packing(frame, down(frame), across(frame)[::-1])
    assert [warning.filename for warning in caught] == [__file__]
    counted = frame.reset_index(drop=True)
    with pytest.warns(UserWarning, match="another order"):
        rs.L1Fit(counted, down(counted).sort_values(ascending=False))


def test_rows_named_like_the_columns_in_another_order_are_no_mistake():
    frame = table(3, 3).set_axis(["c2", "c0", "c1"])
    with warnings.catch_warnings(action="error"):
        problem = rs.Packing(frame, down(frame), across(frame))
    assert rs.solve(problem).success


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (pd.MultiIndex.from_product([["a", "b"], [1, 2]]), "b, 2"),
        (pd.date_range("2020", periods=4), "2020-01-04"),
    ],
)
def test_levels_and_dates_read_as_names(index, label, tmp_path):
    response = pd.Series([1.0, 2, 3, 4.5], index)
    problem = rs.ChebyshevFit(pd.Series([1.0, 2, 3, 4], index), response)
    rs.save_run(tmp_path / "run.json", problem, result := rs.solve(problem))
    worst = result.tables()["worst rows"]
    assert response.loc[worst.index].tolist() == worst["y"].tolist()
    assert worst.index.nlevels == index.nlevels
    for each in result, rs.open_run(tmp_path / "run.json").result:
        assert label in report_of(each).tables[-1].labels()


def test_a_truss_keeps_the_names_of_its_nodes():
    nodes = pd.DataFrame([[0, 0], [2, 0], [1, 1]], ["left", "right", "top"])
    tables = rs.solve(rs.Truss(nodes, [0, 1], {2: [0, -1]})).tables()
    assert set(tables["bars in use"]["to node"]) == {"top"}
    assert list(tables["reactions"].index) == ["left", "right"]


def test_a_coefficient_too_small_to_move_the_fit_prints_as_zero():
    problem = rs.L1Fit([[1, 1e-9], [2, 0], [3, 0], [5, 4e-9]], [1, 5, 2, 3])
    report = report_of(result := rs.solve(problem))
    result.x[:] = 0.5, 1e-13, 0.25
    assert [cell for _, cell in report.tables[0].cells()][:2] == ["0.5", "0"]


def test_an_unbounded_program_shows_only_its_direction():
    result = rs.solve(rs.LinearProgram([-1, 0], [[0, 1]], [1]))
    assert list(result.tables()) == ["endless direction"]


def test_a_failed_inclusion_is_explained_by_its_witness():
    assert "outside" in report_of(rs.solve(FROM_FRAMES["inclusion"](table(3, 3)))).reason


def test_a_game_says_what_its_gap_is_a_share_of_unless_that_is_the_value():
    payoff = np.array([[0, -1, 3], [1, 0, -1], [-2, 1, 0]])
    near, plain, far = (rs.solve(rs.MatrixGame(payoff + c), max_iter=1) for c in (0, 3, 100))
    assert "an ordinary payoff, 1.5," in near.message
    assert near.gap == pytest.approx((near.upper - near.lower) / 1.5)
    assert "share" not in plain.message
    assert "spread, 5." in far.message
    assert far.gap == pytest.approx((far.upper - far.lower) / 5)


def test_an_option_that_only_one_kind_takes_implies_it():
    assert kind_of(from_file(table(3, 3), None, criterion="A")).name == "design"
    corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n"
    assert kind_of(from_text(corners, name="a.obj", symmetry="sign")).name == "round"
    with pytest.raises(rs.InputError, match=r"It can be chebyshev, l1-fit, quantile-fit\.$"):
        from_file(table(3, 3), None, response="c0")


@pytest.mark.parametrize("kind", FROM_FRAMES)
def test_every_kind_can_be_saved_and_exported(kind, tmp_path):
    problem = FROM_FRAMES[kind](table(3, 3))
    result = rs.solve(problem, delta=0.1, max_iter=5, record=True)
    rs.save_run(tmp_path / "run.npz", problem, result)
    run = rs.open_run(tmp_path / "run.npz")
    assert np.array_equal(run.result.x, result.x)
    write_answer(stream := io.BytesIO(), run, "csv")
    assert str(result.status).encode() in stream.getvalue()
