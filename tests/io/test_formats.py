import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest
import scipy.io
from numpy.lib import format as npy
from scipy import sparse

import relscale as rs
from relscale.io import LoadWarning
from relscale.io.formats import parts
from relscale.views.scenes import default_scene, dumps
from tests.io import files
from tests.io.files import CORNERS, POINT_FILES, read, upload, workbook, written
from tests.references import dense

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")


@pytest.mark.parametrize("name", POINT_FILES)
def test_every_format_gives_the_same_points(name, tmp_path):
    (tmp_path / name).write_bytes(POINT_FILES[name])
    points = rs.load(tmp_path / name, "enclose").points
    assert np.array_equal(dense(points), CORNERS)
    assert sparse.issparse(points) == (name in ("sparse.npz", "sparse.mat", "a.mtx"))


@pytest.mark.parametrize("name", ["a.npy", "a.xlsx", "binary.STL", "a.off", "a.mtx"])
def test_any_format_may_be_gzipped(name):
    problem = read(f"{name}.gz", gzip.compress(POINT_FILES[name]), "enclose").problem
    assert np.array_equal(dense(problem.points), CORNERS)


def test_npy_stays_mapped_even_without_its_response(tmp_path):
    np.save(tmp_path / "a.npy", CORNERS)
    assert isinstance(rs.load(tmp_path / "a.npy", "enclose").points, np.memmap)
    assert isinstance(rs.load(tmp_path / "a.npy", "chebyshev", response=3).X, np.memmap)


def test_records_give_their_names():
    records = np.array([(1, 2.5, "a"), (3, 4.5, "b")], [("n", int), ("w", float), ("tag", "U1")])
    loaded = read("a.npy", written(np.save, records), "enclose")
    assert loaded.labels.columns == ("n", "w")
    assert "'tag'" in loaded.notes[0]


def test_a_struct_gives_its_fields():
    content = written(
        scipy.io.savemat, {"P": {"A": CORNERS.T, "b": [[2.0], [3], [3]]}, "B": CORNERS}
    )
    problem = read("a.mat", content, "min-l1", array="P.A", vector="P.b").problem
    assert rs.solve(problem).value == pytest.approx(4, rel=1e-4)


def test_parts_are_listed_and_chosen():
    book = workbook(first=[["x"], [1], [2]], second=[["x"], [3], [4]])
    assert parts(upload("a.xlsx", book)) == ("sheet", ["first", "second"])
    assert "left out 'second'" in read("a.xlsx", book, "enclose").notes[0]
    assert read("a.xlsx", book, "enclose", sheet="SECOND").problem.points.tolist() == [[3], [4]]
    with pytest.raises(rs.InputError, match=r"'p', 'q'. Choose one with --array"):
        read("a.npz", written(np.savez, p=CORNERS, q=CORNERS), "enclose")


@pytest.mark.parametrize(
    ("name", "content", "value"),
    [
        ("a.mps", files.MPS, 30),
        ("nameless", files.MPS.encode("utf-16"), 30),
        ("a.lp", files.LP, 3),
        ("a.lp", "min\n x\nst\n 1e-14 x - 2.5e-30 y >= 2e-14\nend\n", 2),
        ("a.mps", files.MPS.replace("cap 10", "cap 1e-19").replace("cap 1\n", "cap 1e-20\n"), 30),
        ("a.ine", files.INE, 5 + 2 * 0.75 + 0.125),
        ("scp.txt", files.SET_COVERING, 4.5),
        ("rail.txt", "3 4\n2 2 1 3\n3 2 1 2\n4 2 2 3\n9 1 2\n", 4.5),
        ("a.nfg", files.NFG_PAYOFFS, 8 / 9),
        ("a.nfg", files.NFG_OUTCOMES, 8 / 9),
        ("a.npz", written(np.savez, c=[-1, -2], A_ub=[[1, 1]], b_ub=[4], ub=[9, 3]), -7),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_a_model_implies_its_kind(name, content, value):
    assert rs.solve(read(name, content).problem, delta=1e-7).value == pytest.approx(value, rel=1e-6)


def test_load_warns_of_what_it_relaxes():
    with pytest.warns(LoadWarning, match="Integrality is relaxed for 1 variable: 'a'") as caught:
        rs.load(upload("a.mps", files.MPS))
    assert caught[0].filename == __file__


def test_a_scene_loads_as_its_problem():
    scene = dumps(default_scene("line"))
    assert isinstance(rs.load(upload("scene.json", scene)), rs.LineIntersection)
    with pytest.raises(rs.InputError, match="kind line, not enclose"):
        rs.load(upload("scene.json", scene), "enclose")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ext", "begin\n2 3 integer\n1 0 0\n0 1 0\nend\n", "Row 2 is a ray"),
        ("a.ine", files.INE.replace("-1/4", "1/0"), "Line 8: '1/0'"),
        ("a.nfg", files.NFG_PAYOFFS.replace("-4", "4", 1), "not constant-sum"),
        ("a.mps", files.MPS.replace("cap 10", "cap 1,5"), "Line 16: '1,5'"),
        ("a.mps", files.MPS[:-20], "cut short"),
        ("a.lp", "min\n x + [ 2 x^2 ] / 2\nst\n x >= 1\nend\n", "quadratic"),
        ("a.lp", "min\n x\nst\n x + 3 >= 4\nend\n", "left-hand side|readable"),
        ("a.obj", "v 0 0 0\nv 1 x 0\n", "Line 2: 'x'"),
        ("a.stl", POINT_FILES["binary.STL"][:-9], "cut short"),
        ("a.ply", POINT_FILES["a.ply"][:-8], "vertices|readable"),
        ("a.txt", POINT_FILES["qhull.txt"][:-8], "promises 12 coordinates"),
        ("a.npy", written(np.save, np.zeros((2, 2, 2))), "not a table"),
        ("a.npy", written(np.save, CORNERS * 1j), "real numbers"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(200), "not a readable MATLAB"),
        ("a.json", "[1, 2]", "not a scene"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_refusal_names_the_cause(name, content, cause):
    with pytest.raises(rs.InputError, match=cause):
        read(name, content)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("The file was unpickled.",)


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.csv", lambda stream, objects: pickle.dump(objects, stream)),
        ("a.npy", np.save),
        ("a.npz", np.savez),
    ],
)
def test_nothing_is_unpickled(name, write):
    with pytest.raises(rs.InputError, match="pickle"):
        read(name, written(write, np.array([Trap()])), "enclose")


def npy_header(shape):
    return written(
        npy.write_array_header_1_0, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


HUGE = 10**12
PROMISES = {
    "a.npy": npy_header((HUGE, 3)),
    "short.npy": npy_header((10**7, 100)),
    "a.npz": zipped("a.npy", npy_header((10**7, 100))),
    "a.mtx": f"%%MatrixMarket matrix coordinate real general\n{HUGE} 2 1\n1 1 1\n",
    "empty.mtx": "%%MatrixMarket matrix coordinate real general\n90000000 2 1\n1 1 1\n",
    "dense.mtx": "%%MatrixMarket matrix array real general\n30000 30000\n1\n",
    "a.ine": f"begin\n{HUGE} 3 real\n1 1 1\nend\n",
    "a.nfg": f'NFG 1 R "" {{ "A" "B" }} {{ {HUGE} 2 }} 1 -1',
    "a.off": f"OFF\n{HUGE} 0 0\n0 0 0\n",
    "a.ply": POINT_FILES["binary.ply"].replace(b"vertex 4", b"vertex 90000000"),
    "a.stl": bytes(80) + b"\xff\xff\xff\xff",
    "qhull.txt": f"3\n{HUGE}\n1 2 3\n4 5 6\n",
    "scp.txt": f"{HUGE} 5\n1 1 1\n1\n2 2\n",
    "a.xlsx": workbook(a={"A1": 1, "XFD1048576": 2}),
}


@pytest.mark.parametrize("name", PROMISES)
def test_an_absurd_header_is_refused_before_allocating(name):
    with pytest.raises(rs.InputError, match=r"limit|short|promises"):
        read(name, PROMISES[name], "enclose")


@pytest.mark.parametrize(
    ("variable", "limit", "name", "content"),
    [
        ("FILE_MB", 1e-5, "a.csv", POINT_FILES["a.csv"]),
        ("UNPACKED_MB", 1, "a.csv.gz", gzip.compress(b"1\n" * 2**20)),
        ("UNPACKED_MB", 1, "a.npz", zipped("a.npy", bytes(2**21))),
        (
            "UNPACKED_MB",
            1,
            "a.mat",
            written(scipy.io.savemat, {"X": np.zeros((2**9, 2**9))}, do_compression=True),
        ),
        ("ROWS", 3, "a.csv", POINT_FILES["a.csv"]),
        ("COLUMNS", 2, "a.csv", POINT_FILES["a.csv"]),
        ("CELLS", 11, "a.obj", POINT_FILES["a.obj"]),
        ("DIMENSION", 2, "a.mtx", POINT_FILES["a.mtx"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_is_set_by_its_variable(monkeypatch, variable, limit, name, content):
    monkeypatch.setenv(f"RELSCALE_MAX_{variable}", str(limit))
    with pytest.raises(rs.InputError, match=f"RELSCALE_MAX_{variable}"):
        read(name, content, "enclose")
