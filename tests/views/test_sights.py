"""Each kind's own views, against the numbers that they claim to show."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

import relscale as rs
from relscale.io.saved import SavedRun
from relscale.views.debug import SHADOW, Look, run_drawing, sight_names
from relscale.views.debug.shadow import TOUR
from relscale.views.debug.subject import Subject
from relscale.views.debug.thinning import extremes
from relscale.views.picture import picture
from relscale.views.stage.shapes import Oval, Plane, Points, Polygon, Segments
from tests.cases import all_cases

CASES = {case.name: case for case in all_cases()}
CLOUD = np.random.default_rng(0).standard_t(6, size=(6000, 5))


def subject_of(problem, method="auto", record=True, **settings):
    return Subject(SavedRun(problem, rs.solve(problem, method, record=record, **settings)))


def dots(frame, view=0):
    marks = [s for s in frame.shapes if isinstance(s, Points) and s.view == view]
    pairs = (zip(s.rows, s.points, strict=True) for s in marks if s.rows is not None)
    return {row: place for each in pairs for row, place in each}


def named(frame, kind, name, view=0):
    return next(s for s in frame.shapes if (type(s), s.name, s.view) == (kind, name, view))


def distances(points, weights):
    offsets = points - weights @ points
    scores = np.sum(offsets @ np.linalg.inv((offsets.T * weights) @ offsets) * offsets, axis=1)
    return np.sqrt(scores / points.shape[1])


@pytest.mark.parametrize("name", CASES)
def test_every_kind_has_views_of_its_own_with_or_without_a_trace(name):
    subject = subject_of(CASES[name].problem(), max_iter=3)
    *own, last = sight_names(subject)
    assert own
    assert last == SHADOW
    for sight in own:
        drawing = run_drawing(subject, Look(sight))
        assert all(view.title != "A shadow" and all(view.axis_names) for view in drawing.views)
        assert drawing.frames[-1].k == subject.run.result.nit
        json.dumps(picture(drawing), allow_nan=False)
    bare = Subject(replace(subject.run, result=replace(subject.run.result, trace=None)))
    for each, look in (bare, Look()), (subject, Look(SHADOW, plane=TOUR)):
        json.dumps(picture(run_drawing(each, look)), allow_nan=False)


def test_distances_are_true_and_no_extreme_row_is_thinned_away_at_any_step():
    subject = subject_of(rs.EnclosingEllipsoid(CLOUD), "away", max_iter=40)
    drawing = run_drawing(subject)
    for frame, step in zip(drawing.frames, subject.run.result.trace, strict=True):
        weights, shown = step.iterate.weights, dots(frame)
        truth, rows = distances(CLOUD, weights), list(shown)
        assert len(rows) < 1500
        assert np.array([*shown.values()]) == pytest.approx(np.c_[weights, truth][rows])
        order = np.argsort(-truth)
        assert {*order[:10], *order[-10:]} <= set(rows)
        assert weights[rows].max() == weights.max()
        low, high = drawing.views[0].framings[step.k].extent
        assert low[1] <= truth.min() <= truth.max() <= high[1]
        assert 10 ** dots(frame, 1)[order[-1]][0] == pytest.approx(len(CLOUD))


def test_a_row_that_is_extreme_at_one_step_only_is_shown_there_and_can_be_pinned():
    rng = np.random.default_rng(1)
    predictors = np.c_[rng.normal(size=(20_000, 3)), np.zeros(20_000)]
    response = predictors.sum(axis=1) + rng.normal(size=20_000)
    predictors[[12_345, 7], 3], response[[12_345, 7]] = (1, 0.1), predictors[[12_345, 7], :3].sum(1)
    fit = rs.L1Fit(predictors, response)
    iterates = [[0, 1, 1, 1, 0], [0, 1, 1, 1, 500], [0, 1, 1, 1, 0.3]]
    subject = Subject(SavedRun(fit, rs.audit(fit, iterates)))
    assert dots(run_drawing(subject).frames[1])[7][1] == pytest.approx(-50)
    drawing = run_drawing(subject, Look(pinned=(subject.views.items.identity, 99), across=2))
    assert all(dots(frame)[99][0] == predictors[99, 2] for frame in drawing.frames)
    assert drawing.views[0].roster.names[99] == subject.row_name(99)


@pytest.mark.parametrize("size", [5, 300, 10_000])
def test_extremes_match_a_full_sort(size):
    values = np.random.default_rng(size).normal(size=size)
    values[:3] = np.nan, np.inf, -np.inf
    order = np.argsort(values)[:-1]
    assert set(extremes(values, 4)) == {*order[:4], *order[-4:]}


def test_a_sketched_recording_is_drawn_from_its_weights():
    points = np.random.default_rng(2).normal(size=(300, 20))
    subject = subject_of(rs.EnclosingEllipsoid(points), "away", rs.Recording(2**18), max_iter=3)
    assert subject.glimpses[1].glance.whole() is None
    weights, shown = (
        np.asarray(subject.glimpses[1].glance.weights),
        dots(run_drawing(subject).frames[1]),
    )
    assert [shown[row][1] for row in range(300)] == pytest.approx(distances(points, weights))


def test_audited_iterates_are_drawn_and_broken_ones_leave_an_empty_frame():
    points, even = CLOUD[:50], np.full(50, 0.02)
    problem = rs.EnclosingEllipsoid(points)
    drawing = run_drawing(Subject(SavedRun(problem, rs.audit(problem, [even, even * np.nan]))))
    shown = dots(drawing.frames[0])
    assert [shown[row][1] for row in range(50)] == pytest.approx(distances(points, even))
    assert not drawing.frames[1].shapes
    json.dumps(picture(drawing), allow_nan=False)


@pytest.mark.parametrize("criterion", ["D", "A", "I", "c"])
def test_an_optimal_design_ends_under_the_line_with_its_weight_on_it(criterion):
    c = {"c": np.arange(1.0, 6)} if criterion == "c" else {}
    subject = subject_of(
        rs.OptimalDesign(CLOUD[:80] * [1, 9, 1, 0.1, 1], criterion, **c), delta=1e-7
    )
    weights, heights = np.transpose([*dots(run_drawing(subject).frames[-1]).values()])
    assert heights.max() == pytest.approx(1, abs=1e-4)
    assert heights[weights > 1e-2] == pytest.approx(1, abs=1e-3)


def test_a_program_solved_in_one_step_gets_its_slice_and_slacks():
    rng = np.random.default_rng(3)
    rows, equations = rng.uniform(0, 1, (15, 10)), rng.normal(size=(2, 10))
    program = rs.LinearProgram(-np.ones(10), rows, np.ones(15), equations, np.zeros(2))
    subject = subject_of(program, "highs")
    last = run_drawing(subject).frames[-1]
    polygon = shapely.Polygon(named(last, Polygon, "the set").rings[0])
    assert polygon.area > 1e-4
    assert polygon.exterior.distance(shapely.Point(0, 0)) < 1e-8
    ranks, slacks = np.transpose([dots(last, 1)[row] for row in range(15)])
    assert slacks == pytest.approx(1 - rows @ subject.run.result.x)
    assert (np.diff(slacks[ranks.argsort()]) >= 0).all()


def test_a_slice_runs_towards_the_answer_and_along_the_last_move_or_on_two_axes():
    cube = rs.LinearProgram(-np.ones(4), np.eye(4), np.ones(4))
    first, second = np.array([0.1, 0.2, 0.3, 0.4]), np.array([0.5, 1.25, 0.5, 0.5])
    subject = Subject(SavedRun(cube, rs.audit(cube, [first, second, np.ones(4)])))
    frame = run_drawing(subject).frames[1]
    answer = named(frame, Points, "answer").points[0]
    assert answer == pytest.approx([np.linalg.norm(1 - second), 0])
    move = next(s for s in frame.shapes if s.name == "last move")
    assert np.linalg.norm(move.starts) == pytest.approx(np.linalg.norm(second - first))
    assert list(named(frame, Segments, "limit that the iterate breaks").rows) == [1]
    drawing = run_drawing(subject, Look(axes=(1, 3)))
    square = shapely.Polygon(named(drawing.frames[1], Polygon, "the set").rings[0])
    assert square.bounds == pytest.approx((0, 0, 1, 1))
    assert named(drawing.frames[1], Points, "iterate").points[0] == pytest.approx([1.25, 0.5])
    assert "misses" in run_drawing(subject, Look(axes=(0, 2))).views[0].framings[1].note


def test_an_endless_polytope_is_sliced_along_its_endless_direction():
    drawing = run_drawing(subject_of(rs.InscribedEllipsoid(-np.eye(3), np.zeros(3))))
    assert drawing.views[0].axis_names[0] == "along the endless direction"


def test_the_section_holds_the_ellipse_and_lies_behind_the_iterates_bound():
    direction = np.arange(1.0, 6)
    subject = subject_of(rs.LineIntersection(CLOUD[:60], direction), "incdec", max_iter=8)
    length = np.linalg.norm(direction)
    optimum = rs.solve(subject.run.problem, delta=1e-9).value
    for frame, step in zip(run_drawing(subject).frames, subject.run.result.trace, strict=True):
        body = shapely.Polygon(named(frame, Polygon, "the body").rings[0])
        reach = body.intersection(shapely.LineString([(0, 0), (99, 0)])).length
        assert reach == pytest.approx(optimum * length, rel=3e-3)
        ellipse = named(frame, Oval, "ellipsoid").ellipsoid
        assert ellipse.gauge([step.lower * length, 0]) == pytest.approx(1)
        bound = named(frame, Plane, "bound from the iterate")
        assert bound.offset / bound.normal[0] == pytest.approx(step.upper * length)


def test_the_band_of_a_weighted_chebyshev_fit_is_its_value():
    fit = rs.ChebyshevFit(CLOUD[:40, :3], CLOUD[:40, 3], weights=np.arange(1.0, 41))
    subject = subject_of(fit, delta=1e-8)
    band = named(run_drawing(subject).frames[-1], Plane, "band of the largest residual")
    assert -band.offset == pytest.approx(subject.run.result.value, rel=1e-4)


def test_an_audited_game_shows_both_of_its_own_strategies():
    matrix, p, q = np.array([[1.0, 2], [4, 3]]), [0.9, 0.1], [0.3, 0.7]
    game = rs.MatrixGame(matrix)
    frame = run_drawing(Subject(SavedRun(game, rs.audit(game, [(p, q)])))).frames[0]
    assert dots(frame)[0] == pytest.approx([0.9, 1.7])
    assert dots(frame, 1)[0] == pytest.approx([0.3, 1.3])


def test_shares_stand_against_payoffs_and_prices_against_slacks():
    matrix = np.random.default_rng(4).uniform(0.1, 1, (7, 5))
    subject = subject_of(rs.MatrixGame(matrix))
    last, at = run_drawing(subject).frames[-1], subject.run.result.trace[-1].iterate
    p, q = at.row_strategy, at.column_strategy
    for view, truth in enumerate([np.c_[p, matrix @ q], np.c_[q, p @ matrix]]):
        assert np.array([dots(last, view)[i] for i in range(len(truth))]) == pytest.approx(truth)
    subject = subject_of(rs.Covering(c=np.ones(5), A=matrix, b=np.ones(7)))
    last, at = run_drawing(subject).frames[-1], subject.run.result.trace[-1].iterate
    truth = np.c_[at.dual, matrix @ at.x - 1]
    assert np.array([dots(last)[i] for i in range(7)]) == pytest.approx(truth)
