"""npz, MATLAB and Octave files, by the conventions of the program that the names come from."""

import io
import sys

import h5py
import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import relscale as rs
from tests.io.files import CORNERS, OCTAVE, optimum, read, written
from tests.references import dense

ROWS = {"A": [[1.0, 1], [-1, 0], [0, -1]], "b": [4.0, 2, 3]}
FLUXES = {"S": [[1.0, -1]], "lb": [1.0, 0], "ub": [5.0, 9], "c": [0.0, 1]}


def npz(**arrays):
    return written(np.savez, **arrays)


@pytest.mark.parametrize(
    ("arrays", "value"),
    [
        ({**ROWS, "f": [1, 1]}, -5),
        ({**ROWS, "f": [1, 1], "lb": [], "ub": [], "Aeq": [], "beq": [], "x0": [0, 0]}, -5),
        ({**ROWS, "f": [1, 2], "Aeq": [1, -1], "beq": 0}, -6),
        ({**ROWS, "c": [1, 1], "bounds": [[np.nan, 1], [1, np.nan]]}, -1),
        ({**ROWS, "c": [1, 2], "sense": "maximize"}, 8),
        ({**ROWS, "obj": [1, 2], "sense": "><<", "modelsense": "min", "objcon": 1}, 5),
        ({"A": [[1, 1]], "b": 4, "c": [1, 2], "lo": [0, 0], "hi": [3, 9], "z0": 0}, 5),
        (FLUXES, 5),
        ({**FLUXES, "osense": 1}, 1),
        ({**FLUXES, "osenseStr": "min", "b": -2, "rxnConfidenceScores": [1, 2]}, 3),
        ({**FLUXES, "csense": "L"}, 9),
        ({**FLUXES, "C": [[1, 1]], "d": 4, "dsense": "L"}, 2),
    ],
)
def test_the_names_say_which_program_it_is(arrays, value):
    assert optimum(read("a.npz", npz(**arrays)).problem) == pytest.approx(value)


@pytest.mark.parametrize(
    ("kind", "arrays", "cause"),
    [
        ("lp", {**ROWS, "f": [1, 1], "H": np.eye(2)}, "'H'.*--ignore H"),
        ("lp", {**ROWS, "c": [1, 1], "upper": [1, 1]}, "--ignore upper"),
        ("lp", {**ROWS, "c": [1, 1], "way": "max"}, "--ignore way"),
        ("lp", {**ROWS, "f": [1, 1], "c": [1, 1], "lb": 0}, "--ignore f"),
        ("lp", {**ROWS, "f": [1, 1], "beq": 1}, "--ignore beq"),
        ("lp", {**ROWS, "c": [1, 1], "Aeq": [1, 0], "beq": 1}, "Add an array 'lb'"),
        ("lp", {**ROWS, "c": [1, 1], "bounds": (0, None)}, "'bounds' holds pickled"),
        ("lp", {**FLUXES, "E": [[1]]}, "--ignore E"),
        ("lp", {**FLUXES, "osense": 1, "osenseStr": "max"}, "disagree"),
        ("game", {"A": np.eye(2), "B": np.eye(2)}, "--ignore B"),
    ],
)
def test_what_could_change_the_problem_is_refused(kind, arrays, cause):
    with pytest.raises(rs.InputError, match=cause):
        read("a.npz", npz(**arrays), kind)


def test_options_settle_it():
    content = npz(**ROWS, f=[1, 1], H=np.eye(2))
    assert optimum(read("a.npz", content, ignore="H").problem) == pytest.approx(-5)
    assert dense(read("a.npz", content, "enclose").problem.points).tolist() == ROWS["A"]
    with pytest.raises(rs.InputError, match="--ignore f"):
        read("a.npz", content, "inscribe", array="A")
    games = npz(A=np.eye(2), B=2 * np.eye(2))
    assert optimum(read("a.npz", games, "game", array="B").problem) == pytest.approx(1)


def test_a_cell_array_is_names_or_else_is_refused():
    cells = {"rxns": np.array(["in", "out"], object), "limits": np.array([1, [2, 3]], object)}
    content = written(savemat, {"model": {**FLUXES, **cells}})
    with pytest.raises(rs.InputError, match=r"--ignore model\.limits"):
        read("a.mat", content)
    assert read("a.mat", content, ignore="limits").labels.columns == ("in", "out")


def version_73(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:]


def put(group, name, values, matlab_class="double", **attributes):
    item = group.create_dataset(name, data=np.atleast_2d(values).T)
    item.attrs.update(MATLAB_class=np.bytes_(matlab_class), **attributes)
    return item


def text(group, name, word):
    return put(group, name, np.frombuffer(word.encode("utf-16-le"), "<u2"), "char")


def test_version_73_has_structs_sparse_matrices_cells_and_text():
    def fill(file):
        model, matrix = file.create_group("model"), sparse.csc_array(FLUXES["S"])
        stored = model.create_group("S")
        stored.attrs["MATLAB_sparse"] = 1
        stored.update(data=matrix.data, ir=matrix.indices.astype("u8"), jc=matrix.indptr)
        for name in "lb", "ub", "c":
            put(model, name, FLUXES[name])
        put(model, "b", np.array([0, 0], "u8"), MATLAB_empty=1)
        text(model, "osenseStr", "min")
        cells = [text(file.require_group("#refs#"), word, word).ref for word in ("in", "out")]
        put(model, "rxns", np.array(cells, h5py.ref_dtype), "cell")

    loaded = read("a.mat", version_73(fill))
    assert (optimum(loaded.problem), loaded.labels.columns) == (pytest.approx(1), ("in", "out"))
    points = read("a.mat", version_73(lambda file: put(file, "X", CORNERS)), "enclose").problem
    assert np.array_equal(points.points, CORNERS)


@pytest.mark.parametrize("cause", ["RELSCALE_MAX_UNPACKED_MB", "has links", "data in other files"])
def test_version_73_keeps_to_its_limits_and_to_itself(cause, tmp_path):
    def fill(file):
        if cause == "has links":
            file["X"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "X")
        elif cause == "data in other files":
            file.create_dataset("X", (4, 2), "f8", external=[(str(tmp_path / "other"), 0, 64)])
        else:
            file.create_dataset("X", (10**6, 10**6), "f8", chunks=(10, 10))

    with pytest.raises(rs.InputError, match=cause):
        read("a.mat", version_73(fill), "enclose")


def test_a_missing_library_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(rs.InputError, match=r"needs h5py.* -m pip install .*[/\\].*\[formats\]"):
        read("a.mat", b"MATLAB 7.3 MAT-file".ljust(600), "enclose")


def test_octave_text_has_structs_and_every_layout():
    loaded = read("model.txt", OCTAVE)
    assert loaded.labels.columns == ("in", "out")
    assert loaded.problem.bounds.tolist() == [[1, 5], [2, np.inf]]
    assert dense(loaded.problem.A_eq).tolist() == [[1, -1]]
    assert (loaded.problem.sense, optimum(loaded.problem)) == ("min", pytest.approx(2))
    by_columns = "# name: X\n# type: int32 matrix\n# ndims: 2\n 2 2\n 1\n 2\n 3\n 4\n"
    assert read("a.mat", by_columns, "enclose").problem.points.tolist() == [[1, 3], [2, 4]]
    with pytest.raises(rs.InputError, match="Line 7: 'three'"):
        read("a.mat", by_columns.replace(" 3\n", " three\n"), "enclose")
    with pytest.raises(rs.InputError, match=r"Line 4: .*limit"):
        read("a.mat", by_columns.replace("2 2", f"{10**12} 2"), "enclose")


def test_a_mat_file_saved_as_ascii_is_a_table():
    content = "   1.0000000e+00   2.0000000e+00\n   3.0000000e+00  -4.0000000e+00\n"
    assert read("a.mat", content, "enclose").problem.points.tolist() == [[1, 2], [3, -4]]
