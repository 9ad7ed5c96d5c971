"""The problem's line, the listing, causes, the camera and your turn, on the example scenes."""

import json
import re
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.spatial import ConvexHull

from relscale.views.picture import scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import default_scene, examples, page_named, page_names


@cache
def solved(name, example=None, **settings):
    page = page_named(name)
    scene = examples(name)[example].scene if example else default_scene(name)
    scene = scene.with_settings(**{"steps": 120, "compare": [], **settings})
    return page, scene, solve_scene(page, scene)


def named(frame, name):
    return next((shape for shape in frame.shapes if shape.name == name), None)


def rim(ellipse):
    angles = np.linspace(0, 2 * np.pi, 200)
    return ellipse.center + np.column_stack([np.cos(angles), np.sin(angles)]) @ ellipse.factor.T


@pytest.mark.parametrize("name", page_names())
def test_a_page_states_its_problem_in_symbols_that_are_drawn(name):
    page, scene, outcome = solved(name)
    shown = scene_picture(page, scene, outcome)
    json.dumps(shown, allow_nan=False)
    guide = shown["guide"]
    drawn = [*shown["layers"], *(track for view in shown["views"] for track in view["tracks"])]
    stated = set(re.findall(r"[a-z]{3,}|.(?:_\w)?", " ".join(guide["statement"].split("$")[1::2])))
    linked = stated & page.notation(scene).symbols.keys()
    assert linked
    assert linked <= {symbol for each in drawn for symbol in each["means"]}
    assert len(guide["listing"]["runs"]) == len(shown["timeline"]["ks"])
    assert all(guide["listing"]["runs"])


def test_an_aside_shows_only_in_a_run_that_uses_it():
    def texts(start):
        lines = scene_picture(*solved("line", start=start))["guide"]["listing"]["lines"]
        return {line["text"] for line in lines}

    assert texts("rounding") - texts("uniform") == {"If asked, round first"}


def test_a_borrowed_listing_gets_a_note_on_its_symbols():
    def notes(method):
        return scene_picture(*solved("line", method=method))["guide"]["listing"]["notes"]

    assert (len(notes("subbis")), len(notes("incdec"))) == (1, 0)


@pytest.mark.parametrize("goal", ["general", "central", "sign"])
def test_the_new_ellipse_lies_in_the_hull_that_the_step_shows(goal):
    page, scene, outcome = solved("rounding", goal=goal, gamma=1.01)
    frames = page.draw(scene, outcome.runs[0]).frames[1:8]
    assert frames
    for frame in frames:
        sides = ConvexHull(named(frame, "hull").rings[0]).equations
        inside = rim(named(frame, "inner ellipsoid").ellipsoid)
        assert (inside @ sides[:, :2].T + sides[:, 2]).max() < 0.01  # The hull is a polygon.


def test_the_tangent_touches_the_old_ellipse():
    page, scene, outcome = solved("line")
    run = outcome.runs[0]
    for before, frame in zip(run.trace, page.draw(scene, run).frames[1:], strict=False):
        tangent = named(frame, "tangent")
        assert before.iterate.ellipsoid.support(tangent.normal) == pytest.approx(tangent.offset)


def test_the_next_ellipse_holds_the_half_that_is_kept():
    page, scene, outcome = solved("balls", "far")
    frames = [f for f in page.draw(scene, outcome.runs[0]).frames if named(f, "next one")]
    assert frames
    for frame in frames:
        ellipse, half = named(frame, "next one").ellipsoid, named(frame, "half kept").rings[0]
        sizes = np.linalg.norm(np.linalg.solve(ellipse.factor, (half - ellipse.center).T), axis=0)
        assert sizes.max() == pytest.approx(1)


@pytest.mark.parametrize(("name", "example"), [("local_search", "walk"), ("balls", "far")])
def test_the_camera_keeps_its_subject_in_view_and_comes_close(name, example):
    page, scene, outcome = solved(name, example)
    run, camera = outcome.runs[0], page.camera(scene)
    extent = page.draw(scene, run).views[camera.view].extent
    windows = [extent] * len(run.trace)
    for at, window in camera.cuts(run.trace, extent):
        windows[at:] = [extent if window is None else window] * len(windows[at:])
    for step, (low, high) in zip(run.trace, windows, strict=True):
        if (subject := camera.subject(step)) is not None:
            assert np.all((low <= subject) & (subject <= high))
    assert (
        min(np.ptp(window, axis=0).max() for window in windows) < np.ptp(extent, axis=0).max() / 3
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        *(("rounding", {"goal": g, "gamma": 1.01}) for g in ("general", "central", "sign")),
        ("rounding", {"goal": "enclose"}),
        ("line", {"method": "inc"}),
    ],
)
def test_choosing_the_methods_point_gives_the_methods_step(name, settings):
    page, scene, outcome = solved(name, **settings)
    run = outcome.runs[0]
    raises = [t for t in page.turns(scene, run).turns if run.trace[t.k + 1].event == "increase"]
    assert raises
    for turn in raises:
        same = turn.attempts[turn.method.index]
        assert same.ellipsoid.matrix == pytest.approx(turn.method.ellipsoid.matrix)
        assert same.merit == pytest.approx(turn.method.merit)


def test_an_attempt_on_the_line_page_is_the_best_step_for_its_point():
    page, scene, outcome = solved("line")
    run, (direction,) = outcome.runs[0], scene.rows("direction")
    start = run.trace[0].iterate.ellipsoid.matrix
    attempts = page.turns(scene, run).turns[0].attempts
    for point, attempt in zip(scene.rows("points"), attempts, strict=True):

        def energy(share, point=point):
            matrix = (1 - share) * start + share * np.outer(point, point)
            return direction @ np.linalg.solve(matrix, direction)

        best = minimize_scalar(energy, bounds=(0, 1), options={"xatol": 1e-9})
        assert attempt.merit == pytest.approx(best.fun**-0.5, rel=1e-6)


@pytest.mark.parametrize("name", ["rounding", "line"])
@pytest.mark.parametrize(
    "points", [[], [[0, 0]], [[1, 1], [2, 2], [4, 4]], [[0, 0], [1, 0], [1, 0], [0, 1], [3, 2]]]
)
def test_degenerate_drawings_keep_their_guide(name, points):
    page = page_named(name)
    goals = ["general", "central", "sign", "enclose"] if name == "rounding" else [None]
    for goal in goals:
        scene = default_scene(name).with_layers(points=np.reshape(points, (-1, 2)))
        scene = scene.with_settings(goal=goal) if goal else scene
        shown = scene_picture(page, scene, solve_scene(page, scene))
        json.dumps(shown, allow_nan=False)
        assert shown["guide"]["listing"]
