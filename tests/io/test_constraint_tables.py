"""In a table of constraints or a game, no name is taken as evidence and no cell goes unread."""

from contextlib import suppress
from itertools import product

import pytest

import relscale as rs
from relscale.io.saved.codec import encode
from tests.io.files import read
from tests.io.test_tables import SAVINGS, text

ROWS = "hours,1,3,<=,6\nwood,1,1,<=,4\n"
HEAD = "name,chairs,tables,sense,b\n"
TABLES = {
    "lp": [
        ["name", "Stühle", "tables", "sense", "b"],
        ["max", 3.5, 2, "", ""],
        ["cost", 1, 3, "<=", 1600.5],
        ["orders", 0, 1, ">=", 2],
        ["total", 1, 1, "<=", 1300],
    ],
    "covering": [["name", "x", "y", "b"], ["c", 1.5, 3, ""], ["r", 1, 1, 2], ["s", 0, 2, 1000.5]],
    "inscribe": [["x", "y", "b"], [1, 0, 2.5], [-1, 0, 2], [0, 1, 1200], [0, -1, 1]],
    "game": [["choice", "Yes", "No"], ["Yes", 2.5, -1200.5], ["No", -1, 1], ["Später", 0, 3]],
    "chance": [
        ["name", "a", "b", "sense", "mean", "sd"],
        ["min", 2, 3.5, "", "", ""],
        ["need", 1, 1, ">=", 1100.5, 10],
        ["cap", 1, 0, "<=", 60, 5],
        ["fixed", 0, 1, ">=", 20, 0],
    ],
}


def problem_in(content, kind):
    return encode(read("a.csv", content, kind).problem)


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("saving", [name for name in SAVINGS if name != "totals"])
def test_a_resaved_table_gives_the_same_problem(kind, saving):
    rows = TABLES[kind]
    assert problem_in(SAVINGS[saving](rows), kind) == problem_in(text(rows), kind)


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("filler", ["", "n/a", "-", "tbd"])
def test_no_lost_cell_changes_the_problem_silently(kind, filler):
    rows = TABLES[kind]
    meant, misread = problem_in(text(rows), kind), []
    for i, j in product(range(1, len(rows)), range(len(rows[0]))):
        changed = [list(row) for row in rows]
        changed[i][j] = filler
        with suppress(rs.InputError):
            misread += [(i, j)] * (problem_in(text(changed), kind) != meant)
    assert not misread


@pytest.mark.parametrize(
    ("kind", "content", "options", "value"),
    [
        ("lp", HEAD + "max,3,2,,\nhours,1,3,<=,6\ntotal,1,1,<=,4\n", {}, 12),
        ("lp", HEAD + "cost,1,1,<=,4\nhours,1,3,<=,6\nmax,3,2,,\n", {}, 12),
        ("lp", HEAD + "max hours,1,3,<=,6\nwood,1,1,<=,4\nProfit (max),3,2,,\n", {}, 12),
        ("lp", "name,x,y,b\nmax,3,2,\ncost,1,0,3\nwood,0,1,3\ntotal,1,1,4\n", {}, 11),
        ("lp", HEAD + "Max Z,3,2,,\n" + ROWS, {}, 12),
        ("lp", HEAD + "objective,3,2,maximise,\n" + ROWS, {}, 12),
        ("lp", HEAD + "max,3,2,,0\n" + ROWS, {}, 12),
        ("lp", HEAD + "objective,3,2,,\n" + ROWS, {"maximize": True}, 12),
        ("lp", HEAD + "max,-3,2,,\n" + ROWS, {"minimize": True}, -12),
        ("lp", HEAD + "cost,1,1,,\nprofit,3,2,,\n" + ROWS, {"cost": "profit"}, 12),
        ("lp", HEAD + "min,3,2,,\n" + ROWS.replace("<=", "=>"), {}, 8),
        ("lp", HEAD + "min,3,2,,\n" + ROWS.replace("<=", "G"), {}, 8),
        ("lp", HEAD + "min,3,2,,\n" + ROWS.replace("<=", "≧"), {}, 8),
        ("lp", "name,a,b,sense,rhs\nmax,3,2,,\n" + ROWS, {}, 12),
        ("lp", "name,a,b,sense,limit\nmax,3,2,,\n" + ROWS, {}, 12),
        ("lp", "name,A,B,sense,b\nmax,3,2,,\n" + ROWS, {}, 12),
        ("lp", "x,y,note,b\n1,1,old,4\n", {"columns": "x,y", "cost": "-1,-2"}, -8),
        (None, "\tx\ty\t\tlimit\nMax Z\t3\t2,5\t\t\n" + ROWS.replace(",", "\t"), {}, 12),
        ("lp", "max,3,2,,\n" + ROWS, {}, 12),
        ("lp", HEAD + "Gewinn,3,2,,\n" + ROWS, {"cost": "gewinn", "maximize": True}, 12),
        ("packing", "name,x,y\na,2,1\nb,1,2\nc,3,3\n", {}, 1 / 3),
        ("min-l1", "a,b,c,d,rhs\n1,0,0,2,4\n", {}, 2),
        ("game", ",10,20\nlow,4,5\nhigh,7,8\n", {}, 7),
        ("game", "choice,Yes,No\nYes,2,-1\nNo,-1,1\n", {}, 0.2),
        ("game", ",L,M,R\nT,3,1/2,2\nC,1,1/3,4\nB,2,0,1\n", {}, 0.5),
        ("game", ",L,R\nlow,0,1\nhigh,1,0\naverage,2,2\n", {}, 2),
        ("game", ",L,R,Total\nT,-2,1,-1\nB,1,-3,-2\nTotal,-1,-2,-3\n", {}, -5 / 7),
    ],
)
def test_the_value_is_that_of_the_table_meant(kind, content, options, value):
    problem = read("a.csv", content, kind, **options).problem
    assert rs.solve(problem, delta=1e-7).value == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        ("lp", HEAD + "max,n/a,2,,\n" + ROWS, "Row 2, column 'chairs' has no value"),
        ("lp", HEAD + "max,3,,,\n" + ROWS, "Row 2, column 'tables' has no value"),
        ("lp", HEAD + "cost,1,1,,\nprofit,3,2,,\n" + ROWS, "Rows 2, 3 .*--cost"),
        ("lp", HEAD + "max,3,2,,100\n" + ROWS, "Row 2 .* objective or a constraint"),
        ("lp", HEAD + "max,3,2,,\nr,1,1,roughly,4\n", "'sense' holds text.*--columns"),
        ("lp", HEAD + "max,3,2,,\n" + ROWS + "r,1,1,<>,4\n", "Row 5, column 'sense'"),
        ("lp", "Maximise the gain\n\n" + HEAD + "z,3,2,,\n" + ROWS, "--maximize"),
        ("lp", HEAD + "max,3,2,,\n" + ROWS + "chairs <= 2\n", "looks like a constraint"),
        ("inscribe", "n,x,y,on,b\nr,1,1,yes,4\ns,1,0,no,3\n", "'on' holds text.*row 2.*--columns"),
        ("inscribe", "x,y,z,b\n1,,1,4\n1,,0,3\n", "'y' is empty.*--columns"),
        ("inscribe", "x,sense,b\n1,-1,4\n1,1,3\n", "'sense' holds numbers"),
        ("packing", "a,b,c\n1,2,3\n3,2,1\n", "'b' follows 'a'.*--vector"),
        ("game", ",L,R\nT,3,win\nC,1,lose\nB,2,0\n", "'R' holds text.*--columns"),
        ("game", ",L,R\nT,3,1\nC,1,2\nB,,\n", "row 4 .* no values"),
        ("lp", HEAD + "Gewinn,3,2,,\n" + ROWS, "Row 2 .* label it min or max"),
        ("packing", "max 3x+2y\nname,x,y,b\nw,1,1,4\n", "looks like the objective"),
        ("lp", "n,x,y,used,s,b\nmax,3,2,12,,\nw,1,1,4,<=,4\n", "'used' .*--columns"),
        ("lp", "n,x,Total,s,b\nmax,3,12,,\nw,1,4,<=,4\n", "'Total' .*--columns"),
        ("inscribe", "b,sense,x,y\n1,>=,1,0\n0,<=,1,0\n", "either way"),
        ("game", "s L R\na 1 2\n#2 3 0\nc 1 1\n", "row 3 .* may be data"),
        ("game", ',L,R\nT,"(3,3)","(0,5)"\nB,"(5,0)","(1,1)"\n', "each player"),
        ("game", "No,Yes\n1,3\n2,0\n", "'No' may only number the rows.*--columns"),
        ("game", ",L,R\nT,win,lose\nC,1,2\nB,2,0\n", "row 2 .* second header"),
    ],
)
def test_what_could_change_the_problem_is_refused_by_name(kind, content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("a.csv", content, kind)
