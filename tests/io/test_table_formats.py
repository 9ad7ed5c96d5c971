"""One table gives one problem in every format, within the size limits."""

import datetime
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import relscale as rs
from relscale.io.formats import parts, read_file
from relscale.io.options import Options
from tests.io.damage import damaged
from tests.io.files import read, upload, workbook, written
from tests.references import dense

OLD_WORKBOOK = (Path(__file__).parent / "fixtures/plan.xls").read_bytes()
PLAN = pd.DataFrame(
    {
        "name": ["max", "hours", "wood", "orders"],
        "chairs": [3, 1, 1, 0],
        "tables": [2.5, 3, 0.125, 1],
        "sense": ["", "<=", "<=", ">="],
        "b": [None, 6, 4, 0.1],
    }
)
LOG = pd.DataFrame(
    {
        "day": pd.to_datetime(["2024-05-01", "2024-05-02", "2024-05-04"]),
        "site": pd.Categorical(["north", "south", "north"]),
        "x": [1.5, None, 2],
    }
)


def cells(frame):
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


WRITERS = {
    "a.csv": lambda frame: frame.to_csv(index=False).encode(),
    "a.xlsx": lambda frame: workbook(plan=cells(frame)),
    "a.parquet": lambda frame: written(frame.to_parquet),
    "indexed.parquet": lambda frame: written(frame.set_index(frame.columns[0]).to_parquet),
    "a.feather": lambda frame: written(frame.to_feather),
    "a.dta": lambda frame: written(frame.to_stata, time_stamp=datetime.datetime(2024, 1, 1)),
    "new.dta": lambda frame: written(
        frame.to_stata, version=118, time_stamp=datetime.datetime(2024, 1, 1)
    ),
    "a.jsonl": lambda frame: frame.to_json(orient="records", lines=True).encode(),
    "lists.json": lambda frame: json.dumps(frame.to_dict("list")).encode(),
    "rows.json": lambda frame: json.dumps(cells(frame)).encode(),
    **{
        f"{layout}.json": lambda frame, layout=layout: frame.to_json(orient=layout).encode()
        for layout in ("records", "columns", "index", "split", "table")
    },
}
PLANS = {name: write(PLAN) for name, write in WRITERS.items()} | {"a.xls": OLD_WORKBOOK}


@pytest.mark.parametrize("name", PLANS)
def test_every_format_gives_the_same_problem(name):
    # Stata's older files alone have no mark to be known by.
    for called in (name,) if name == "a.dta" else (name, "download"):
        loaded = read(called, PLANS[name])
        problem = loaded.problem
        assert (problem.sense, problem.c.tolist()) == ("max", [3, 2.5])
        assert dense(problem.A_ub).tolist() == [[1, 3], [1, 0.125], [0, -1]]
        assert problem.b_ub.tolist() == [6, 4, -0.1]
        assert loaded.labels.columns == ("chairs", "tables")
        assert list(loaded.labels.row_names) == ["hours", "wood", "orders"]


@pytest.mark.parametrize("name", ["a.csv", "a.parquet", "a.feather", "a.dta"])
def test_dates_and_categories_keep_their_values(name):
    table = read_file(upload(name, WRITERS[name](LOG)), Options()).data
    words = {table.names[column]: list(words) for column, words in table.text.items()}
    assert words == {"day": ["2024-05-01", "2024-05-02", "2024-05-04"], "site": list(LOG.site)}
    assert np.array_equal(table.values[:, table.numeric].ravel(), LOG.x, equal_nan=True)


@pytest.mark.parametrize("name", ["a.parquet", "a.feather", "a.dta", "records.json"])
def test_the_rules_for_text_hold_in_every_format(name):
    game = pd.DataFrame({"who": ["T", "B", "Total"], "L": ["1/2", "0", "1/2"], "No": [1, 5, 6]})
    assert read(name, WRITERS[name](game), "game").problem.payoff.tolist() == [[0.5, 1], [0, 5]]
    with pytest.raises(rs.InputError, match="Row 1, column 'chairs' has no value"):
        read(name, WRITERS[name](PLAN.assign(chairs=[None, 1, 1, 0])), "lp")


@pytest.mark.parametrize("name", ["a.parquet", "a.feather", "records.json"])
def test_long_whole_numbers_stay_exact(name):
    weights = [2**60 + 1, 2**60 + 2, 5]
    content = WRITERS[name](pd.DataFrame({"weight": weights}))
    assert list(read(name, content, "subset-sum", target=7).problem.weights) == weights


@pytest.mark.parametrize("name", PLANS)
def test_the_size_limits_hold(name, monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_ROWS", "3")
    with pytest.raises(rs.InputError, match="RELSCALE_MAX_ROWS"):
        read(name, PLANS[name])


@pytest.mark.parametrize("name", ["a.parquet", "a.feather"])
def test_a_small_file_may_not_unpack_past_the_limit(name, monkeypatch):
    monkeypatch.setenv("RELSCALE_MAX_UNPACKED_MB", "1")
    with pytest.raises(rs.InputError, match="RELSCALE_MAX_UNPACKED_MB"):
        read(name, WRITERS[name](pd.DataFrame({"x": np.zeros(200_000)})), "enclose")


def test_nothing_in_a_file_is_evaluated(tmp_path):
    mark = tmp_path / "mark"
    code = f"open({str(mark)!r}, 'w')"
    pickled = f"cbuiltins\nopen\n(V{mark}\nVw\ntR.".encode()
    tagged = {
        "ARROW:extension:name": "arrow.py_extension_type",
        "ARROW:extension:metadata": pickled,
    }
    schema = pa.schema([pa.field("x", pa.int64(), metadata=tagged), pa.field("y", pa.string())])
    table = pa.table({"x": [1, 2], "y": [code, f"={code}"]}, schema)
    files = {
        "a.parquet": written(lambda stream: parquet.write_table(table, stream)),
        "a.json": json.dumps([{"x": 1, "y": code}, {"x": 2, "y": code}]),
    }
    for name, content in files.items():
        try:
            assert read(name, content, "enclose").problem.points.tolist() == [[1], [2]]
        except rs.InputError as error:
            assert "pyextensiontype" in str(error).lower().replace("_", "")  # noqa: PT017
    assert not mark.exists()


@pytest.mark.parametrize("name", ["a.parquet", "a.feather", "a.dta", "new.dta", "a.xls", "a.jsonl"])
def test_a_damaged_file_is_read_or_refused(name):
    refusals = 0
    for seed in range(30):
        try:
            read(name, damaged(PLANS[name], np.random.default_rng(seed)), "lp")
        except rs.InputError:
            refusals += 1
    assert refusals > 0


def test_an_old_workbook_keeps_its_sheets_dates_and_errors():
    assert parts(upload("a.xls", OLD_WORKBOOK)) == ("sheet", ["lookup", "plan", "log"])
    assert read("a.xls", OLD_WORKBOOK, "enclose", sheet="lookup").problem.points.shape == (3, 2)
    table = read_file(upload("a.xls", OLD_WORKBOOK), Options(sheet="log")).data
    assert list(table.text[0]) == ["2024-05-01", "2024-05-02", "2024-05-03"]
    assert "formula" in table.faults[2]
    assert "Row 3, column 'ratio': '#DIV/0!'" in table.faults[3]


def test_a_hidden_sheet_is_read_only_by_name():
    book = workbook(hidden=[["k"], [1], [2]], data=[["x"], [3], [4]])
    assert read("a.xlsx", book, "enclose").problem.points.tolist() == [[3], [4]]
    assert read("a.xlsx", book, "enclose", sheet="hidden").problem.points.tolist() == [[1], [2]]


@pytest.mark.parametrize("stored", ["", "<v/>", "<v></v>", "<v>0</v>"])
def test_a_formula_without_a_value_is_refused_where_it_is_used(stored):
    rows = [["x", "z", "effect"], *([x, x * x, f"<f>A2*2</f>{stored}"] for x in (1, 2, 3))]
    with pytest.raises(rs.InputError, match="Row 2, column 'effect': the formula has no stored"):
        read("a.xlsx", workbook(a=rows), "chebyshev")
    assert read("a.xlsx", workbook(a=rows), "enclose", columns="x").problem.points.shape == (3, 1)


def test_a_formula_with_a_value_is_a_number():
    rows = [["x"], ["<f>1-1</f><v>0</v>"], ['<f t="shared" si="0"/><v>4</v>']]
    assert read("a.xlsx", workbook(a=rows), "enclose").problem.points.tolist() == [[0], [4]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('[{"a": 1},\n {"a": }]', "Line 2"),
        ('{"a": 1}\n{"a": 2}\n{"a"}\n', "Line 3"),
        ('{"L": {"T": 1, "B": 0}, "R": {"T": 2, "B": 3}}', "rows or columns"),
        ('{"sense": "min", "data": [{"L": 1}, {"L": 2}]}', "'sense' could change"),
        ('[{"L": 1, "R": 2}, {"L": 2}]', "Row 2, column 'R' has no value"),
        ('[{"L": 1, "R": [2]}, {"L": 2, "R": [3]}]', "'R' holds text"),
        ('[{"L": 1}, {"L": 1e999}]', "Row 2, column 'L': 'inf'"),
        ("[[1, 2], [3]]", "Row 2 has 1 cells"),
    ],
)
def test_a_refusal_of_json_names_the_cause(content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("a.json", content, "game")
