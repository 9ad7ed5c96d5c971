"""What only looks like data is refused with an option that settles it, and remarks are passed."""

import json

import numpy as np
import pytest

import relscale as rs
from tests.io.files import optimum, read, written

# The most of 3x + 4y is 30, at (2, 6).
PLAN = "name,x,y,sense,rhs,{}\nmax,3,4,,,\na,1,2,<=,14,{}\nb,3,1,<=,12,\n"
ARRAYS = {"A": [[1, 2], [3, 1]], "b": [14, 12], "c": [3, 4]}


@pytest.mark.parametrize(
    "text",
    [
        PLAN.format("Remarks", "at most what the mill has"),
        PLAN.format("unit", "min"),
        PLAN.format("notes", ""),
        "name,x,y,sense,rhs\nMax Z,3,4,=,\nSubject to\na,1,2,at most,14\nb,3,1,at most,12\n",
        "resource,x,y,hours available\nprofit,3,4,\na,1,2,14\nb,3,1,12\n",
        "max,3,4,,\na,1,2,<=,14\nb,3,1,<=,12\n",
    ],
)
def test_an_ordinary_table_is_read(text):
    assert optimum(read("a.csv", text, "lp").problem) == pytest.approx(30)


@pytest.mark.parametrize(
    ("kind", "text", "message", "options", "value"),
    [
        ("lp", PLAN.format("notes", "and x >= 3"), "--ignore notes", {"ignore": "notes"}, 30),
        ("lp", PLAN.format("is active", "no"), "--ignore 6", {"ignore": "6"}, 30),
        ("packing", "x,b,note\n1,4,\n1,2,or more than\n", "--ignore note", {"ignore": "note"}, 2),
        ("packing", "x,y,capacity\n1,2,14\n3,1,12\n", "--vector", {"vector": "capacity"}, 8),
        ("game", "price,10,20\nlow,1,-1\nhigh,-1,3\n", "--header", {"header": True}, 1 / 3),
        ("game", "up,10,20\nmid,1,-1\ndown,-1,3\n", "--no-header", {"header": False}, 10),
        ("game", "0,1,2\n3,-1,9\n-2,1,9\n", "--header", {"header": True}, 1 / 7),
        ("game", "2 2\n3 -1\n-2 1\n", "--header", {"header": True}, 1 / 7),
        ("game", "strategy,L,R\n1,3,4\n2,4,3\n", "--ignore strategy", {"ignore": "strategy"}, 3.5),
        ("covering", "site,1,2\nnorth,1,0\nsouth,0,1\n", "--header", {"header": True}, 2),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(kind, text, message, options, value):
    with pytest.raises(rs.InputError, match=message):
        read("a.csv", text, kind)
    assert optimum(read("a.csv", text, kind, **options).problem) == pytest.approx(value, 1e-5)


def test_the_corner_of_a_header_of_numbers_is_no_strategy():
    text = "price,10,20\n10,30,40\n20,40,30\n"
    with pytest.raises(rs.InputError, match="'price' may only name the rows"):
        read("a.csv", text, "game", header=True)
    assert optimum(read("a.csv", text[5:], "game").problem) == pytest.approx(35)


@pytest.mark.parametrize("text", ["r1,1,2\nr2,0,3\nr3,0,0\n", "0,1,2\n1,0,1\n2,1,0\n"])
def test_a_first_row_like_the_others_is_data(text):
    assert optimum(read("a.csv", text, "game").problem) == pytest.approx(1, 1e-5)


def test_an_ignored_column_is_not_the_side_or_a_coordinate():
    assert optimum(read("a.csv", "x,b\n2,8\n", "packing", ignore="b").problem) == pytest.approx(0.5)
    text = "x,y,t\n0,0,5\n1,0,6\n0,1,9\n"
    assert read("a.csv", text, "enclose", ignore="T").labels.columns == ("x", "y")
    with pytest.raises(rs.InputError, match="time"):
        read("a.csv", text, "enclose", ignore="time")


def test_the_moments_of_a_demand_are_no_observed_demands():
    with pytest.raises(rs.InputError, match="'mean demand'"):
        read("a.csv", "a,b,mean demand,spread\n1,1,100,10\n1,2,50,5\n", "chance")


@pytest.mark.parametrize(
    ("label", "said"),
    [("max", "maximise, as row 2 says"), ("obj", "minimise, since the file gives no direction")],
)
def test_the_notes_give_the_direction_with_its_reason_and_the_labels(label, said):
    notes = " ".join(read("a.csv", f"name,x,rhs\n{label},1,\ncap,1,4\n", "lp").notes)
    assert said in notes
    assert "'name' labels the rows" in notes
    assert "Left out" not in notes


def test_a_quotient_in_an_lp_file_is_no_new_variable():
    text = "Maximize\n x\nSubject To\n \\ x/2\n a: x/2 <= 1\nEnd\n"
    with pytest.raises(rs.InputError, match="Line 5: 'x/2'"):
        read("a.lp", text)
    assert optimum(read("a.lp", text.replace(" x\n", " x/2\n")).problem) == pytest.approx(1)


@pytest.mark.parametrize(
    ("kind", "extra", "value"),
    [
        ("packing", {"m": 2, "n": 2, "seed": 7, "optimum": 30.0, "x_opt": [2, 6]}, 30),
        ("lp", {"maximize": True, "integrality": [0, 0]}, 30),
        ("lp", {"maximize": False}, 0),
        ("lp", {"maximize": True, "LB": [0, 0], "UB": [1, 9]}, 29),
    ],
)
def test_the_usual_extra_arrays_are_read_or_passed(kind, extra, value):
    problem = read("a.npz", written(np.savez, **ARRAYS, **extra), kind).problem
    assert optimum(problem) == pytest.approx(value, abs=1e-4)


def test_a_vector_is_no_mere_record():
    with pytest.raises(rs.InputError, match="--ignore value"):
        read("a.npz", written(np.savez, **ARRAYS, value=[5, 1]), "packing")


@pytest.mark.parametrize("is_by_row", [True, False])
def test_a_text_column_shows_which_keys_of_json_are_rows(is_by_row):
    names = "x", "y", "sense", "rhs"
    rows = {"max": (3, 4, None, None), "a": (1, 2, "<=", 14), "b": (3, 1, "<=", 12)}
    by_row = {key: dict(zip(names, row, strict=True)) for key, row in rows.items()}
    by_column = {name: {key: by_row[key][name] for key in rows} for name in names}
    text = json.dumps(by_row if is_by_row else by_column)
    assert optimum(read("a.json", text, "lp").problem) == pytest.approx(30)


@pytest.mark.parametrize(
    ("objective", "said"),
    [("Minimize\n -3 x", "is minus this"), ("Minimize\n 5 - 3 x", "is 5 minus this")],
)
def test_a_negated_packing_says_so_beside_its_value(objective, said, tmp_path):
    problem = read("a.lp", f"{objective}\nSubject To\n x <= 2\nEnd\n", "packing").problem
    result = rs.solve(problem)
    assert result.value == pytest.approx(6, 1e-2)
    assert said in str(result)
    rs.save_run(tmp_path / "run.json", problem, result)
    assert said in rs.open_run(tmp_path / "run.json").report.value_name
