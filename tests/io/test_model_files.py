"""Text files of models: each is read as its format defines it, or refused with the line."""

from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.cli import main
from relscale.io.formats import read_file
from relscale.io.options import Options
from tests.io import files
from tests.io.files import optimum, read, upload
from tests.references import dense

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
REPORTED = Path(__file__).with_name("reported")
INF = np.inf


def model(name, text):
    return read_file(upload(name, text), Options()).data


@pytest.mark.parametrize(
    ("name", "value"),
    {
        "flux-bounds.lp": 6.6212581,
        "lp-brackets.lp": 11,
        "lp-keyword-name.lp": 9,
        "lp-range-row.lp": 11,
        "repeated-term.lp": 20,
        "tiny-in-comment.lp": 12,
        "pulp-maximize.mps": 34,
        "objsense-inline.mps": 34,
        "objname.mps": 34,
        "mps-dollar.mps": -12,
        "cobra-struct.mat": 10,
        "matlab-linprog.mat": -7,
        "matlab-free.mat": -7,
        "scipy-bounds.npz": -5,
        "fortran-exponent.mtx": 10.0934462,
        "octave-text.mat": 1.2885709,
    }.items(),
)
def test_a_reported_file(name, value):
    kind = "enclose" if name.startswith(("fortran", "octave")) else None
    assert optimum(rs.load(REPORTED / name, kind)) == pytest.approx(value, rel=1e-6)


def test_a_second_set_of_bounds_needs_a_choice():
    path = REPORTED / "two-bound-sets.mps"
    with pytest.raises(rs.InputError, match=r"Line 12: .* bounds: 'one', 'two'.*--ignore"):
        rs.load(path)
    assert optimum(rs.load(path, ignore="two")) == pytest.approx(-20)
    assert optimum(rs.load(path, ignore=["one"])) == pytest.approx(-11)


def test_the_direction_is_stated_and_can_be_changed(capsys):
    path = REPORTED / "pulp-maximize.mps"
    assert "maximise, as line 1 says" in read(path.name, path.read_bytes()).notes[-1]
    silent = path.read_text().replace("*SENSE:Maximize", "* We maximize profit.")
    assert "minimise, since the file gives no direction, though" in read("a.mps", silent).notes[-1]
    assert optimum(read("a.mps", silent, maximize=True).problem) == pytest.approx(34)
    assert rs.load(path, minimize=True).sense == rs.load(path, maximize=False).sense == "min"
    assert main(["solve", str(path), "--minimize"]) == 0
    assert "minimise, as --minimize asks" in capsys.readouterr().err
    assert main(["solve", str(path), "--minimize", "--maximize"]) == 2


FIXED = """NAME          SPACED
ROWS
 N  THE COST
 G  ROW 1
 E  ROW 2
COLUMNS
    X 1       THE COST       1.0D+02   ROW 1               2.
              ROW 2           .5D-14
    X 2       ROW 1               -1   $ no cost
RHS
              ROW 1                4   ROW 2              1D1
RANGES
    RNG       ROW 2               -3
BOUNDS
 MI           X 2
 UP           X 2                 -1
 UP           X 1               1E30
ENDATA
"""


def test_fixed_mps_has_spaces_blanks_and_fortran_numbers():
    found = model("a.mps", FIXED)
    assert (found.names, found.row_names) == (("X 1", "X 2"), ("ROW 1", "ROW 2"))
    assert dense(found.A).tolist() == [[2, -1], [5e-15, 0]]
    assert (list(found.row_lower), list(found.row_upper)) == ([4, 7], [INF, 10])
    assert (list(found.lower), list(found.upper)) == ([0, -INF], [INF, -1])
    assert list(found.cost) == [100, 0]


def test_mps_names_may_look_like_anything():
    text = "ROWS\nN RHS\nL $5\nCOLUMNS\nNAME RHS -1 $5 2 $ note\nRHS\nRHS $5 8\nBOUNDS\n"
    assert optimum(read("a.mps", text + "UP NAME 9\nSOS\nENDATA\n").problem) == pytest.approx(-4)


@pytest.mark.parametrize(
    ("name", "variable"),
    [(n, n) for n in ("gen", "bin", "st", "max", "end", "free", "bounds", "inf", "e1", "semi")]
    + [("signs", "x[a-b, 2]"), ("round", "flow(1,-2)"), ("accent", "größe")],
)
def test_an_lp_variable_may_have_any_name(name, variable):
    text = (
        "Maximize\n @ + 2 y\nSubject To\n @ + y <= 5\n @: y - @ <= 3\nBounds\n @ free\n @ <= 0.5\n"
        "Generals\n@\ny\nEnd\n"
    )
    loaded = read("a.lp", text.replace("@:", f"{name}:").replace("@", variable))
    assert loaded.labels.columns == (variable, "y")
    assert optimum(loaded.problem) == pytest.approx(7.5)


def test_lp_rows_and_bounds_in_every_spelling():
    found = model(
        "a.lp",
        "MAX Z = 3x + 2 * y - - z + 7\ns.t.\n 4 >= x + x >= -1\n my-row: y\n - 1.5D+02 z =< 3\n"
        " 2: 1e-30 z => - 2 c4: x − y ≥ 0\n none: = 0\nbound\n -inf <= x <= 1e30\n 2 >= y\n z = 1\n"
        "binary\n w\nend",
    )
    assert (found.sense, list(found.cost), found.offset) == ("max", [3, 2, 1, 0], 7)
    assert found.row_names == ("", "my-row", "2", "c4", "none")
    rows = [[2, 0, 0, 0], [0, 1, -150, 0], [0, 0, 1e-30, 0], [1, -1, 0, 0], [0, 0, 0, 0]]
    assert dense(found.A).tolist() == rows
    assert list(found.row_lower) == [-1, -INF, -2, 0, 0]
    assert list(found.row_upper) == [4, 3, INF, INF, 0]
    assert (list(found.lower), list(found.upper)) == ([-INF, 0, 1, 0], [INF, 2, 1, 1])


def lp(*lines):
    return "\n".join(["min", " x + y", "st", " x + y >= 1", *lines, "end"])


def mtx(kind, *lines):
    return "\n".join([f"%%MatrixMarket matrix {kind}", "% a remark", *lines])


TRIANGLE = "begin\n3 3 integer\n1 0 0\n1 4 0\n1 0 4\nend\n"
REFUSALS = [
    ("a.lp", lp("x >= 2 y", "- x <= 3"), "5: Expected one number on the right"),
    ("a.lp", lp("x >= y"), "5: Expected a number on the right"),
    ("a.lp", lp("x + 3 >= 4"), "5: A constant"),
    ("a.lp", lp("3 (x + y) >= 4"), r"5: .* found '\('"),
    ("a.lp", lp("1,5 x >= 4"), "5: .* found ','"),
    ("a.lp", lp("1/2 x >= 4"), "5: .* found '/'"),
    ("a.lp", lp("x * y >= 4"), "5: .* quadratic"),
    ("a.lp", lp("1 <= x >= 4"), "5: Two limits"),
    ("a.lp", lp("x = 1 -> y >= 2"), "5: .* found '->'"),
    ("a.lp", lp("Bounds:", "y >= -5"), "5: 'Bounds' could be"),
    ("a.lp", lp("bounds", "X <= 1"), "6: 'X' is in no row"),
    ("a.lp", lp("bounds", "x <= 1", "x <= 2"), "7: This would undo"),
    ("a.lp", lp("sos", "s1: S1:: x:1 y:2"), "5: The section 'sos'"),
    ("a.lp", lp("max", "y"), "5: .* found 'max'"),
    ("a.lp", lp("end", "x >= 2"), "6: Expected nothing after"),
    ("a.lp", lp()[:-4], "4: .* cut short"),
    ("a.lp", "max: 3 x;\nx <= 4;\n", "1: .*lp_solve"),
    ("a.mps", files.MPS.replace("MAX", "UP"), "3: The direction"),
    ("a.mps", files.MPS.replace("ROWS", "OBJNAME cap\nROWS"), "4: There is no N row 'cap'"),
    ("a.mps", files.MPS.replace("b band", "b bend"), "14: There is no row 'bend'"),
    ("a.mps", files.MPS.replace("b band", "b cap"), "14: 'b' has a second entry"),
    ("a.mps", files.MPS.replace("rhs gain", "other gain"), "17: .* sets of right-hand sides"),
    ("a.mps", files.MPS.replace("a 100", "z 100"), "21: There is no column 'z'"),
    ("a.mps", files.MPS.replace("a 100", "a -1"), "21: Under a negative upper bound"),
    ("a.mps", files.MPS.replace("ENDATA", "QUADOBJ\n a a 1\nENDATA"), "23: .* quadratic"),
    ("a.mps", files.MPS + "QMATRIX\n a a 1\nENDATA", "23: .* follows ENDATA"),
    ("a.mps", files.MPS.replace("RANGES", "RANGE"), "18: There is no section 'RANGE'"),
    ("a.mps", FIXED.replace("1D1", "1,5"), "11: '1,5'"),
    ("a.mtx", mtx("array real general", "2 1", "1,5", "2"), "4: .* found '1,5'"),
    ("a.mtx", mtx("coordinate pattern general", "2 2 1", "1 1 7"), "4: .* found '1 1 7'"),
    ("a.mtx", mtx("coordinate real symmetric", "2 2 2", "1 2 1", "2 1 1"), "1: A symmetric"),
    ("a.ine", TRIANGLE + "project 1 2\n", "7: .*--ignore project"),
    ("a.ine", f"H-representation\n{TRIANGLE}hull\n", "8: .* points"),
    ("a.ine", TRIANGLE + "maximize 0 1 1\nminimize 0 1 1\n", "8: .* second objective"),
    ("a.ine", TRIANGLE + "linearity 1\n 4\n", "8: There is no row 4"),
    ("a.ine", TRIANGLE.replace("4 0", "4"), "2: The header promises 9"),
    ("a.nfg", 'NFG 1 R "" { "A" "B" } { 3 1 }\n1e15 -1e15\n1 -1\n1 0\n', "4: .* not constant-sum"),
    ("a.nfg", files.NFG_OUTCOMES.replace("1 2 3", "1 2 4"), "5: There is no outcome 4"),
    ("a.nfg", files.NFG_OUTCOMES.replace("1/2,", "half,"), "4: 'half'"),
    ("a.scp", files.SET_COVERING.replace("2 3 4\n", "2 3 5\n"), "5: Row 2 .* outside"),
]


@pytest.mark.parametrize(("name", "text", "cause"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_a_refusal_gives_the_line(name, text, cause):
    with pytest.raises(rs.InputError, match=f"^Line {cause}"):
        read(name, text)


def test_cdd_options_are_told_from_titles():
    assert read("a.ine", TRIANGLE + "hull\n").problem.points.tolist() == [[0, 0], [4, 0], [0, 4]]
    titled = model("a.ine", f"nonnegative and\nequality of angles\n{TRIANGLE}we maximize this\n")
    assert (list(titled.lower), titled.cost) == ([-INF, -INF], None)
    assert list(model("a.ine", f"nonnegative\n{TRIANGLE}").lower) == [0, 0]


def test_matrix_market_numbers_are_read_whole():
    text = mtx("coordinate integer general", "2 2 2", "1 1 1.5", "2 2 +2.5d-01")
    assert dense(model("a.mtx", text).values).tolist() == [[1.5, 0], [0, 0.25]]
