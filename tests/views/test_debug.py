import json
from dataclasses import replace

import numpy as np
import pytest

import relscale as rs
from relscale.core.labels import Labels
from relscale.io.report import answer_parts, parts_of
from relscale.io.saved import SavedRun
from relscale.views.debug import shadow_drawing
from relscale.views.debug.charts import chart_sets
from relscale.views.debug.shadow import COLUMNS, DIRECTION, PRINCIPAL, Shadow, draw_shadow, planes
from relscale.views.debug.subject import Subject
from relscale.views.picture import picture
from relscale.views.stage.export import standalone_html
from relscale.views.stage.shapes import Arrows, Oval, Points
from tests.cases import all_cases

CASES = {case.name: case for case in all_cases()}
CLOUD = np.random.default_rng(0).normal(size=(8000, 7)) * np.geomspace(1e-3, 1e3, 7) + 5


def subject_of(problem, method="auto", labels=None, record=True, **settings):
    result = rs.solve(problem, method, record=record, **settings)
    return Subject(SavedRun(problem, result, labels or Labels()))


def named(shapes, kind, start):
    return next(s for s in shapes if isinstance(s, kind) and s.name.startswith(start))


@pytest.mark.parametrize("name", CASES)
def test_a_run_of_any_kind_can_be_looked_into(name):
    problem = CASES[name].problem()
    methods = rs.methods(problem)
    for method in {methods[0], methods[-1]}:
        subject = subject_of(
            problem, method, **{**CASES[name].settings.get(method, {}), "max_iter": 4}
        )
        run, charts = subject.run, [c for each in chart_sets(subject).values() for c in each]
        for plane, dim in zip(planes(subject), (2, 3, 2), strict=False):
            drawing = draw_shadow(subject, Shadow(plane, dim))
            assert [frame.k for frame in drawing.frames] == [step.k for step in run.result.trace]
            json.dumps(picture(replace(drawing, charts=charts)), allow_nan=False)
        parts = answer_parts(run) + parts_of(run.result.trace[-1].iterate, problem, run.labels)
        assert all(part.item(len(part.values) - 1) for part in parts)
        assert draw_shadow(Subject(replace(run, problem=None)), Shadow()).frames
    assert shadow_drawing(problem, replace(run.result, trace=None)).views


@pytest.mark.parametrize(
    "shadow", [Shadow(PRINCIPAL, 2), Shadow(PRINCIPAL, 3), Shadow(COLUMNS, 2, (6, 0))]
)
def test_thinned_data_keeps_its_support_and_lies_in_the_shadow(shadow):
    subject = subject_of(rs.EnclosingEllipsoid(CLOUD))
    drawing = draw_shadow(subject, shadow)
    others, support = (np.asarray(s.points) for s in drawing.shapes if isinstance(s, Points))
    assert set(subject.support) == set(np.flatnonzero(subject.run.result.certificate))
    assert len(support) == len(subject.support)
    assert len(others) < 1300
    outer = named(drawing.frames[-1].shapes, Oval, "outer").ellipsoid
    assert outer.contains(np.vstack([others, support])).all()
    if shadow.plane == COLUMNS:
        assert np.array_equal(support, CLOUD[subject.support][:, [6, 0]])


def test_the_direction_runs_to_the_right_and_the_ellipsoid_reaches_the_answer():
    direction = np.arange(1.0, 7)
    subject = subject_of(
        rs.LineIntersection(np.random.default_rng(1).normal(size=(50, 6)), direction)
    )
    assert planes(subject)[0] == DIRECTION
    drawing = draw_shadow(subject, Shadow(DIRECTION))
    arrow = named(drawing.shapes, Arrows, "direction")
    across, up = np.subtract(arrow.ends, arrow.starts)[0]
    assert across > 0
    assert up == pytest.approx(0, abs=1e-12)
    oval = named(drawing.frames[-1].shapes, Oval, "ellipsoid").ellipsoid
    assert oval.gauge([np.linalg.norm(subject.run.result.x), 0]) == pytest.approx(1, rel=1e-3)


def test_a_sketched_ellipsoid_shows_only_on_the_columns_it_kept():
    points = np.random.default_rng(2).normal(size=(100, 20))
    subject = subject_of(rs.EnclosingEllipsoid(points), record=rs.Recording(2**16), max_iter=2)
    assert planes(subject)[0] == COLUMNS
    for columns, count in ((0, 1), 2), ((0, 19), 0):
        shapes = draw_shadow(subject, Shadow(COLUMNS, 2, columns)).frames[-1].shapes
        assert sum(isinstance(shape, Oval) for shape in shapes) == count


def test_the_charts_show_the_runs_own_numbers():
    subject = subject_of(rs.EnclosingEllipsoid(CLOUD[:200, :3]), "away")
    result = subject.run.result
    charts = {chart.title: chart for each in chart_sets(subject).values() for chart in each}
    last = {title: [series.y[-1] for series in chart.series] for title, chart in charts.items()}
    iterate = result.trace[-1].iterate
    assert last["Weights"] == pytest.approx(np.sort(iterate.weights)[::-1][:3])
    assert last["Semi-axes"] == pytest.approx(iterate.outer.radii)
    assert last["Conditioning: longest / shortest"] == pytest.approx(
        [np.linalg.cond(iterate.outer.factor)]
    )
    assert sum(last["Steps so far"]) == result.nit
    assert last["Step size"] == [abs(result.trace[-1].info["step_size"])]


def test_names_stay_text_in_exported_html():
    name = "</script><img src=x>"
    subject = subject_of(rs.EnclosingEllipsoid(CLOUD[:9, :2]), labels=Labels((name, "y")))
    drawing = draw_shadow(subject, Shadow(COLUMNS))
    assert drawing.views[0].axis_names[0] == name
    assert name not in standalone_html(picture(drawing), name)
