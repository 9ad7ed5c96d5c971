"""A table as people really save it reads like a clean one, or is refused with the cause."""

import numpy as np
import pytest

import relscale as rs
from relscale.io.formats import delimited
from tests.io.files import read, workbook

TABLES = {
    "enclose": ("points", [["x", "Größe", "z"], [0, 0.5, 1], [1200.25, -3, 2], [4, 1, 0.125]]),
    "chebyshev": (
        "X",
        [["name", "Größe", "w", "y"], ["A", 1.5, -2, 3], ["B", 2500.5, 4, 1], ["C", 0, 1, 2]],
    ),
    "game": ("payoff", [["", "Größe", "b"], ["up", 1.5, -2000.5], ["down", 0, 3]]),
}


def text(rows, separator=",", number=str, word=str, end="\n"):
    cells = ([word(c) if isinstance(c, str) else number(c) for c in row] for row in rows)
    return "".join(separator.join(row) + end for row in cells)


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def below_header(rows, cell):
    return [rows[0], [cell] * len(rows[0]), *rows[1:]]


SAVINGS = {
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: text(rows).encode("utf-16-be"),
    "cp1252": lambda rows: text(rows).encode("cp1252"),
    "old mac": lambda rows: text(rows, end="\r"),
    "semicolons": lambda rows: text(rows, ";"),
    "decimal commas": lambda rows: text(rows, ";", german),
    "quoted decimal commas": lambda rows: text(rows, ",", lambda v: f'"{german(v)}"'),
    "thousands": lambda rows: text(rows, ",", lambda v: f'"{v:,}"'),
    "spaced thousands": lambda rows: text(rows, ";", lambda v: german(v).replace(".", "\u00a0")),
    "accounting": lambda rows: text(rows, number=lambda v: f"({-v})" if v < 0 else f"${v}"),
    "minus sign": lambda rows: text(rows).replace("-", "−"),
    "exponents": lambda rows: text(rows, number="{:.8E}".format),
    "all quoted": lambda rows: text(rows, ", ", '"{}"'.format, '"{}"'.format),
    "aligned": lambda rows: text(rows, "   ", word='"{}"'.format),
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "title": lambda rows: "Results, 2024\n\n" + text(rows),
    "comments": lambda rows: "# Exported: 2024-05-01\n# Rows: 3\n" + text(rows) + "# end\n",
    "units": lambda rows: text(below_header(rows, "(kg)")),
    "dashes": lambda rows: text(below_header(rows, "-")),
    "group names": lambda rows: text([["measured"] * len(rows[0]), *rows]),
    "blank rows": lambda rows: text(rows, end="\n \n,,\n"),
    "trailing separator": lambda rows: text(rows, end=",\n"),
    "upper case": lambda rows: text(rows, word=str.upper),
    "totals": lambda rows: text(
        [*rows, ["Total", *map(sum, list(zip(*rows[1:], strict=True))[1:])]]
    ),
    "markdown": lambda rows: "```\n" + text(rows) + "```\n",
    "xlsx": lambda rows: workbook(notes=[["Read me"]], data=[["Title"], [], *rows]),
    "xlsx as text": lambda rows: workbook(
        data=[line.split(";") for line in text(rows, ";", german).split()]
    ),
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_a_resaved_table_gives_the_same_problem(kind, saving):
    field, rows = TABLES[kind]
    options = {"response": "y"} if kind == "chebyshev" else {}
    loaded = read("table.csv", SAVINGS[saving](rows), kind, **options)
    expected = [[cell for cell in row if not isinstance(cell, str)] for row in rows[1:]]
    width = len(expected[0]) - len(options)
    assert np.array_equal(getattr(loaded.problem, field), np.array(expected)[:, :width])
    assert "grösse" in [name.casefold() for name in loaded.labels.columns]


@pytest.mark.parametrize(
    ("content", "points", "note"),
    [
        ("1,2\n3,4\n", [[1, 2], [3, 4]], "row 1 ('1 2') as data"),
        ("My title here\n1 2\n3 4\n", [[1, 2], [3, 4]], "above the data: row 1"),
        ("Title, with comma\n\n1,2,3\n4,5,6\n", [[1, 2, 3], [4, 5, 6]], "above the data: row 1"),
        (",0,1\n0,4,0\n1,0,4\n", [[4, 0], [0, 4]], "row-name column"),
        ("0,1\n4.0,0.5\n0.0,4.0\n", [[4, 0.5], [0, 4]], "as the header"),
        ('"x" "y"\n"1" 5 2\n"2" 3 4\n', [[5, 2], [3, 4]], "row-name column"),
        ("land,2019,2020\nA,1,2\nB,3,4\n", [[1, 2], [3, 4]], "text column 'land'"),
        ("rownames,x\n1,5\n2,6\n", [[5], [6]], "row-name column 'rownames'"),
        ("No.,NO,index\n1,0.5,99.5\n2,2,101\n", [[0.5, 99.5], [2, 101]], "row-name column 'No.'"),
        ("row,x\n10,1\n10,2\n30,3\n", [[10, 1], [10, 2], [30, 3]], "Kept 'row' as data"),
        ("obs,x\n7,1\n20,2\n", [[7, 1], [20, 2]], "Kept 'obs' as data"),
        ("id,x\n7,1\n7,2\n", [[7, 1], [7, 2]], "Kept 'id' as data"),
        ("id,x\n907,1\n15,2\n", [[1], [2]], "row-name column 'id'"),
        ("n,x\nA,1\nB,2\nTotal,9\n", [[1], [2], [9]], "not the sum of the others"),
        ("n,x\nA,1\nB,2\nC,4\nSum,7\nMean,2.33\n", [[1], [2], [4]], "row 6 ('Mean 2.33')"),
        ("x,y\n1/2,-1 1/4\n1½,¾\n", [[0.5, -1.25], [1.5, 0.75]], "as fractions"),
        ("season,x\n2019/20,1\n3/2021,2\n", [[1], [2]], "text column 'season'"),
        ("x,y\n1,2\nNA,3\n\n4,\n5,6\n", [[1, 2], [5, 6]], "2 rows with missing values, at 3, 5"),
        ("x,y,z\n1,,2\n3,,4\n", [[1, 2], [3, 4]], "empty column 'y'"),
        ("x;y\n1,500;2\n", [[1.5, 2]], "decimal mark"),
        ("x,y\n1,2\n3,4\nSource: lab\n", [[1, 2], [3, 4]], "below the data: row 4"),
        ("x\n1\n2\n3\n4\n10\n", [[1], [2], [3], [4], [10]], "sum of the others"),
        ("ширина,высота\n1,2\n".encode("cp1251"), [[1, 2]], "not UTF-8"),
    ],
)
def test_nothing_is_dropped_or_assumed_silently(content, points, note):
    loaded = read("table.csv", content, "enclose")
    assert loaded.problem.points.tolist() == points
    assert note in " ".join(loaded.notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n1,2\n\n3,oops\n5,6\n", "Row 4, column 'y': 'oops'"),
        ("x,y\nabout 1,2\n3,4\n5,6\n", "Row 2, column 'x': 'about 1'"),
        ("x,y\n1,2\n3,inf\n", "Row 3, column 'y': 'inf'"),
        ("x,y\n1,2\n3,1_0\n5,6\n", "Row 3, column 'y'"),
        (workbook(a=[["x", "y"], [1, 2], [3, "#DIV/0!"], [5, 6]]), "Row 3, column 'y': '#DIV/0!'"),
        ("x\ty\n1,500\t2\n", "--decimal"),
        ("w\n1,5\n2,5\n", "one number or two"),
        ("1,abc\n3,4\n5,6\n", "may be a header"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "Row 3 has 3 cells"),
        ("x y\n1 2\n3\n6 7\n", "Row 3 has 1 cell"),
        ('x,y\n1,"2\n3,4\n', "never closes"),
        ("x,y\n", "no numbers"),
        ("x,y\n1,\n,2\n", "Every row lacks one"),
        ("", "empty"),
        (bytes(range(32)) * 9, "binary"),
    ],
)
def test_a_refusal_names_the_cause(content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("table.csv", content, "enclose")


@pytest.mark.parametrize(
    ("content", "options", "points"),
    [
        ("w\n1,5\n2,5\n", {"decimal": ","}, [[1.5], [2.5]]),
        ("x\ty\n1,500\t2\n", {"decimal": "."}, [[1500, 2]]),
        ("7,8\n1,2\n", {"header": True}, [[1, 2]]),
        ("x:y\n1:2\n", {"separator": ":"}, [[1, 2]]),
        ("łuk,b\n1,2\n".encode("cp1250"), {"encoding": "cp1250", "columns": "łuk"}, [[1]]),
        ("Wage ,id,bad\n1,2,x\n3,4,5\n", {"columns": "ID, wage"}, [[2, 1], [4, 3]]),
        ("1,2,3\n4,5,6\n", {"columns": [3, 1]}, [[3, 1], [6, 4]]),
    ],
)
def test_options_settle_what_the_file_leaves_open(content, options, points):
    assert read("table.csv", content, "enclose", **options).problem.points.tolist() == points


@pytest.mark.parametrize(
    ("separator", "number"), [(",", repr), (" ", repr), (";", lambda v: repr(v).replace(".", ","))]
)
def test_a_long_table_keeps_every_digit_and_row_number(monkeypatch, separator, number):
    monkeypatch.setattr(delimited, "_FIRST_CHARACTERS", 1)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 5000)
    values = np.random.default_rng(0).normal(size=(900, 2))
    rows = [["x", "y", "name"], *([*row, f"p{i}"] for i, row in enumerate(values.tolist()))]
    rows[400][0] = "NA"
    total = (values.sum(axis=0) - [values[399, 0], 0]).round(3).tolist()
    rows.insert(600, [])
    loaded = read("long.csv", text([*rows, [*total, "Total"]], separator, number), "enclose")
    assert np.array_equal(loaded.problem.points, np.delete(values, 399, axis=0))
    assert loaded.labels.row_numbers[[398, 399, -1]].tolist() == [400, 402, 902]
    assert loaded.labels.row(399) == "p400"
    rows[750][1] = "oops"
    with pytest.raises(rs.InputError, match="Row 751, column 'y'"):
        read("long.csv", text(rows, separator, number), "enclose")
