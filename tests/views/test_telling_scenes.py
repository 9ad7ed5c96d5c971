"""Examples show what their captions say."""

import math

import pytest

from relscale.views.picture import scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import examples, page_named


def shown(name, example):
    page, scene = page_named(name), examples(name)[example].scene
    outcome = solve_scene(page, scene)
    return outcome.runs, scene_picture(page, scene, outcome)


def test_only_the_restarting_method_jumps_back():
    runs, picture = shown("subgradient", "restarts")
    history = runs[0].trace.history
    restart = history.k[history.event.index("restart")]
    assert f"step {restart} " in examples("subgradient")["restarts"].watch
    restarting, resuming = (line["y"][-1] for line in picture["charts"][-1]["series"])
    assert restarting > 1.2 * resuming


@pytest.mark.parametrize("example", ["least", "inscribed"])
def test_an_ellipses_chart_is_in_the_units_of_its_answer(example):
    (run,), picture = shown("rounding", example)
    chart, area = picture["charts"][0], math.pi * run.result.solution.radii.prod()
    assert "area" in chart["title"]
    assert [line["y"][-1] for line in chart["series"]] == pytest.approx([area, area], rel=1e-2)


def test_actions_keep_their_names_while_there_are_enough():
    scene = examples("game")["rps"].scene
    table = next(setting for setting in page_named("game").settings if setting.name == "payoff")
    taller = scene.with_settings(payoff=[*scene["payoff"], [0, 0, 0]])
    assert table.headings(taller) == (["1", "2", "3", "4"], ["Rock", "Paper", "Scissors"])
