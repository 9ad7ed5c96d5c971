import json
import re

import numpy as np
import pytest

import relscale as rs
from relscale.views.picture import picture
from relscale.views.scenes import default_scene, dumps
from relscale.views.stage.drawing import Drawing, Frame, View, extent_of
from relscale.views.stage.export import standalone_html
from relscale.views.stage.marks import figure

LINE = rs.LineIntersection([[3, 0.4], [1.6, 2.2], [-1, 2]], [3, 2])


def shown(html):
    return json.loads(re.search(r"window\.Plotly\)\.update\((.*)\);\n", html)[1])


def test_a_small_problem_plays_as_on_its_page():
    result = rs.solve(LINE, "incdec", record=True)
    played = shown(rs.animate(LINE, result).html)
    assert [view["title"] for view in played["views"]] == ["The body Q", "Its polar Q°"]
    assert played["timeline"]["ks"] == [step.k for step in result.trace]


def test_a_large_problem_plays_in_its_first_view_and_fits_a_notebook_cell():
    problem = rs.EnclosingEllipsoid(np.random.default_rng(0).normal(size=(500, 8)))
    animation = rs.animate(problem, method="away", max_iter=20)
    assert shown(animation.html)["timeline"]["ks"] == list(range(21))
    assert animation._repr_html_().startswith("<iframe")


def test_a_saved_scene_plays_and_saves(tmp_path):
    (tmp_path / "scene.json").write_text(dumps(default_scene("rounding")))
    rs.animate(tmp_path / "scene.json").save(tmp_path / "run.html")
    assert shown((tmp_path / "run.html").read_text(encoding="utf-8"))["layers"][0]["rows"]


def test_a_result_without_a_trace_or_a_missing_file_is_refused():
    with pytest.raises(rs.InputError, match="record=True"):
        rs.animate(LINE, rs.solve(LINE))
    with pytest.raises(rs.InputError, match="Cannot read"):
        rs.animate("no-such-scene.json")


def test_text_cannot_break_out_of_the_exported_page():
    text = "</script><b>bold</b>"
    html = standalone_html(
        picture(Drawing([View(extent_of(dim=2))], frames=[Frame(0, text)])), text
    )
    assert "<b>bold" not in html
    assert shown(html)["timeline"]["captions"] == [text]


def test_a_truss_whose_recording_kept_only_the_heaviest_bars_still_plays():
    truss = rs.Truss.grid(9, 9)
    result = rs.solve(truss, "inc", max_iter=2, record=rs.Recording(max_bytes=2**20))
    assert "over 1,024" in shown(rs.animate(truss, result).html)["timeline"]["captions"][0]


@pytest.mark.parametrize("pose", [rs.ChebyshevFit, rs.L1Fit])
def test_a_fit_ends_on_its_answer_and_not_on_its_last_iterate(pose):
    fit = pose([0, 1, 2, 3, 4], [0, 3, 1, 2, 9])
    result = rs.solve(fit, "subgradient", delta=1e-9, max_iter=40, record=True)
    last = shown(rs.animate(fit, result).html)["timeline"]["captions"][-1]
    assert last.startswith("This is the best")
    assert f" is {figure(result.value, 5)};" in last


@pytest.mark.parametrize(
    "problem",
    [
        rs.Rounding(np.random.default_rng(0).normal(size=(150, 2))),
        rs.ChebyshevFit([[1, 2], [3, 5]], [1, 2]),
    ],
    ids=["sketched weights", "too few points for its page"],
)
def test_an_awkward_run_still_plays(problem):
    result = rs.solve(problem, record=rs.Recording(max_bytes=2**17))
    assert shown(rs.animate(problem, result).html)["timeline"]["ks"][-1] == result.nit
