"""The shipped lessons: their exercises can be passed, and the numbers that they quote are true."""

import math
from dataclasses import replace

import numpy as np
import pytest

from relscale.lessons.diagrams import DIAGRAMS
from relscale.lessons.exercises import MEASURES, check
from relscale.lessons.experiments import EXPERIMENTS, encode_experiment, stored
from relscale.lessons.parts import Exercise, Figure, Prediction
from relscale.lessons.reading import shipped, shipped_lesson
from relscale.views.runs import solve_scene
from relscale.views.scenes import page_named

WEIGHTS = [1847, 9203, 4561, 7319, 2677, 8101, 3931, 6053, 5419, 1223, 7793, 3389]
ANSWERS = {
    "relative": {"vectors": [[2, 2], [1.8, 2.1]]},
    "john": {"points": [[-4, -1], [0, 3], [4, 1], [0, 1]]},
    "polarity": {"direction": [[0.8, 1.1]]},
    "smoothing": {"foot": [[-2, -1.2]]},
    "walk": {"points": [[-4, -1.4], [4, 2.05], [4, 1.95]], "start": [[3, 1.57]]},
    "farthest": {"weights": str(WEIGHTS)[1:-1], "target": sum(WEIGHTS[::2])},
}


def parts(name, kind):
    return [part for part in shipped_lesson(name).parts if isinstance(part, kind)]


def solved(scene):
    return solve_scene(page_named(scene.page), scene)


def runs(name, figure, variant=0):
    return solved(parts(name, Figure)[figure - 1].scenes[variant]).runs


@pytest.mark.parametrize("name", shipped())
def test_each_lesson_asks_a_question_and_sets_an_exercise_that_can_be_passed(name):
    assert parts(name, Prediction)
    assert shipped()[name].with_suffix(".webp").exists()
    (task,) = parts(name, Exercise)
    failed = check(task.goals, solved(task.scene))
    assert not failed.is_passed
    assert "the task asks for" in " ".join(failed.findings)
    if task.scene.page == "balls":
        answer = task.scene.with_settings(**ANSWERS[name])
    else:
        answer = task.scene.with_layers(**ANSWERS[name])
    verdict = check(task.goals, solved(answer))
    assert verdict.is_passed, verdict


@pytest.mark.parametrize(("corners", "ratio"), [(3, 2), (4, 1), (5, 1 / math.cos(math.pi / 5))])
def test_the_needed_ratio_is_a_regular_polygons_asymmetry(corners, ratio):
    angles = 2 * np.pi * np.arange(corners) / corners
    points = np.column_stack([np.cos(angles), np.sin(angles)]) @ [[3, 1], [0, 0.5]] + [7, -2]
    scene = parts("john", Exercise)[0].scene.with_layers(points=points)
    assert MEASURES["needed_ratio"].of(solved(scene).runs) == pytest.approx(ratio)


@pytest.mark.parametrize(("points", "cause"), [([], "first point"), ([[0, 0], [1, 1]], "flat")])
def test_a_degenerate_drawing_fails_with_its_reason(points, cause):
    (task,) = parts("john", Exercise)
    verdict = check(task.goals, solved(replace(task.scene, layers={"points": points})))
    assert not verdict.is_passed
    assert cause in verdict.findings[0]


def test_the_numbers_in_the_text():
    assert round(MEASURES["start_factor"].of(runs("relative", 2, 6))) == 18
    start, first = runs("john", 2)[0].trace[:2]
    quoted = start.upper, first.upper, first.info["leverage"], first.info["step_size"]
    assert quoted == pytest.approx([2.42, 2.81, 5.87, 0.40], abs=0.005)
    areas = [np.prod(step.iterate.inner.radii) for step in (start, first)]
    assert areas[1] / areas[0] == pytest.approx(4 / 3, abs=0.01)
    assert runs("polarity", 2)[0].result.success
    assert runs("polarity", 3)[0].result.value == pytest.approx(0.6287, abs=5e-5)
    counts = [run.result.nit for variant in (1, 2) for run in runs("polarity", 4, variant)]
    assert counts == pytest.approx([70, 7, 756, 7], rel=0.03, abs=1)
    counts = [run.result.nit for variant in (1, 2) for run in runs("smoothing", 3, variant)]
    assert counts == pytest.approx([525, 230, 8230, 626], rel=0.03)
    plain, smooth = (run.result.nit for run in runs("smoothing", 3))
    assert smooth < plain < 2 * smooth
    (forced,) = runs("farthest", 3)
    missed = [step.info["radius"] for step in forced.trace if step.event == "holds"]
    assert min(missed) < 2  # The radii themselves turn on the last bit of the drawing.
    assert MEASURES["error"].of([forced]) + forced.result.value == pytest.approx(2.17, abs=0.005)
    assert not forced.result.success
    assert MEASURES["error"].of(runs("walk", 2)) > 0.3
    bare, *smoothed = (runs("walk", 3, variant)[0].result.nit for variant in range(4))
    assert 2 * bare < min(smoothed)


@pytest.mark.parametrize("target", DIAGRAMS["cut-square"].values)
def test_the_cut_square_reaches_its_circle_only_if_a_subset_exists(target):
    _, allowed, circle, _, center, *_ = DIAGRAMS["cut-square"].draw(target).shapes
    radius = np.linalg.norm(circle.points[0] - center.points[0])
    farthest = np.linalg.norm(allowed.rings[0] - center.points[0], axis=1).max()
    assert (farthest > radius - 1e-9) == (target in (2, 3, 5))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_stored_measurements_are_todays_and_keep_the_theorems(name):
    experiment = EXPERIMENTS[name]
    for curve, sent in zip(experiment.curves, encode_experiment(name)["curves"], strict=True):
        table = np.array(stored()[name][curve.name])
        assert table.shape == (len(experiment.dimensions), len(experiment.values))
        again = curve.median(experiment.dimensions[1], experiment.values[1])
        assert again == pytest.approx(table[1, 1], rel=0.1)
        assert curve.theorem is None or (table <= sent["theorem"]).all()
