import csv
import io
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.catalog import kind_of
from relscale.core.sketch import Largest
from relscale.io.exports import write_answer
from relscale.io.report import answer_parts
from relscale.io.saved import SavedRun
from relscale.io.saved.codec import decode, encode, record_class
from tests.cases import all_cases
from tests.io.files import CORNERS, read, upload, written

FIXTURES = Path(__file__).parent / "fixtures"
CASES = {kind_of(case.problem()).name: case for case in all_cases()}


def frozen(value):
    return json.dumps(encode(value))


@pytest.mark.parametrize("kind", CASES)
def test_a_run_of_every_method_survives_saving(kind, tmp_path):
    problem = CASES[kind].problem()
    for index, method in enumerate(rs.methods(problem)):
        path = tmp_path / ("run.json" if index % 2 else "run.npz")
        settings = {**CASES[kind].settings.get(method, {}), "max_iter": 30 if index == 0 else 4}
        result = rs.solve(problem, method, record=True, **settings)
        rs.save_run(path, problem, result)
        run = rs.open_run(path)
        assert (run.problem is None) == (
            kind in ("level-set", "oracle", "sublinear-function") or "callable" in CASES[kind].name
        )
        assert rs.verify(run.problem or problem, run.result).reasons == ()
        assert run.result.summary() == result.summary()
        assert frozen([s.iterate for s in run.result.trace]) == frozen(
            [s.iterate for s in result.trace]
        )
        assert frozen(run.result.trace.history) == frozen(result.trace.history)


@pytest.mark.parametrize(
    "value",
    [
        np.empty((2, 0)),
        np.array([1, -math.inf]),
        np.eye(40),
        np.arange(3),
        np.array([True]),
        np.array(2.5),
    ],
)
def test_an_array_keeps_its_shape_and_type(value):
    again = decode(json.loads(json.dumps(encode(value), allow_nan=False)), {})
    assert again.dtype == value.dtype
    assert np.array_equal(again, value)


def test_a_sketched_run_survives_saving(tmp_path):
    problem = rs.EnclosingEllipsoid(np.random.default_rng(0).normal(size=(400, 20)))
    result = rs.solve(problem, max_iter=2, record=rs.Recording(max_bytes=2**16))
    rs.save_run(tmp_path / "run.npz", problem, result, columns="abcdefghijklmnopqrst")
    run = rs.open_run(tmp_path / "run.npz")
    assert isinstance(run.result.trace[-1].iterate.weights, Largest)
    assert run.labels.column(2) == "c"


def test_infinite_bounds_are_null_and_come_back(tmp_path):
    problem = rs.MinL1([[1.0], [1.0]], [1, 2])
    rs.save_run(tmp_path / "a.json", problem, rs.solve(problem))
    assert json.loads((tmp_path / "a.json").read_text())["lower"] is None
    run = rs.open_run(tmp_path / "a.json")
    assert (run.result.status, run.result.lower) == ("infeasible", math.inf)
    assert rs.verify(run.problem, run.result)


@pytest.mark.parametrize("name", ["result.json", "run.json", "run.npz"])
def test_files_of_format_1_still_open(name):
    """These were written by the first release. Never regenerate them."""
    run = rs.open_run(FIXTURES / f"format-1-{name}")
    assert run.result.success
    assert rs.verify(run.problem, run.result)
    assert (run.result.trace is None) == (name == "result.json")


def test_released_records_keep_their_names_and_fields():
    """Saved files name them. A new field needs a default; append new records to the list."""
    for name, released in json.loads((FIXTURES / "format-1-records.json").read_text()).items():
        assert record_class(name, dict.fromkeys(released)).__name__ == name


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format '2'"),
        ({"solution": {"$type": "Popen", "args": "x"}}, "'Popen'"),
        ({"problem": 3}, "Expected a problem"),
    ],
)
def test_foreign_content_is_refused(change, cause):
    document = json.loads((FIXTURES / "format-1-result.json").read_text()) | change
    with pytest.raises(rs.InputError, match=cause):
        rs.open_run(upload("a.json", json.dumps(document)))


def test_a_failed_save_keeps_the_earlier_file(tmp_path):
    (path := tmp_path / "a.json").write_text("earlier")
    problem = rs.EnclosingEllipsoid(CORNERS)
    with pytest.raises(rs.InputError, match="cannot be saved"):
        rs.save_run(path, problem, replace(rs.solve(problem), solution=print))
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.json", "earlier")]


def test_a_linear_programs_prices_carry_their_rows_names():
    table = "name,x,y,sense,b\nmax,3,2,,\nmix,1,-1,=,1\nwood,1,1,<=,4\nspare,0,1,>=,1\n"
    loaded = read("a.csv", table, "lp")
    parts = answer_parts(SavedRun(loaded.problem, rs.solve(loaded.problem), loaded.labels))
    named = {p.name: {p.item(i): abs(v) for i, v in enumerate(p.values)} for p in parts}
    assert named["x"] == pytest.approx({"x": 2.5, "y": 1.5})
    assert named["slack"] == pytest.approx({"wood": 0, "spare": 0.5})
    assert named["certificate multipliers"] == pytest.approx({"wood": 2.5, "spare": 0, "mix": 0.5})


def test_exports_use_the_files_names_as_plain_text():
    loaded = read("a.csv", "who,=1+1,y\n@a,0,-1\nb,1,-3\nc,2,-5\n", "chebyshev")
    run = SavedRun(loaded.problem, rs.solve(loaded.problem), loaded.labels)
    rows = csv.reader(io.StringIO(written(write_answer, run, "csv").decode("utf-8-sig")))
    values = {(quantity, item): value for quantity, item, _, value in rows}
    assert float(values["coefficients", "'=1+1"]) == pytest.approx(-2)
    assert ("residuals", "'@a") in values
    assert np.array_equal(np.load(io.BytesIO(written(write_answer, run, "npz")))["x"], run.result.x)
