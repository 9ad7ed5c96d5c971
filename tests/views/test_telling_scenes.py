"""Examples show what their captions say."""

import math
import re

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
    restarting, resuming = (
        line["y"][line["x"].index(restart)] for line in picture["charts"][-1]["series"]
    )
    assert restarting > 1.2 * resuming
    paths = [[t for t in view["tracks"] if t["kind"] == "Path"][-1] for view in picture["views"]]
    again, onwards = (math.dist(*path["frames"][-1]["points"]) for path in paths)
    assert again > 10 * onwards


def test_the_bisection_ends_at_the_step_that_its_sentence_names():
    history = shown("subgradient", "bisect")[0][0].trace.history
    finish = history.k[history.event.index("finish")]
    assert f"step {finish} " in examples("subgradient")["bisect"].watch


def test_a_near_point_ends_on_the_verdict_that_a_witness_overrules():
    last = shown("balls", "close")[0][0].trace[-1]
    assert (last.event, last.info["test"]) == ("overruled", 2)


@pytest.mark.parametrize(
    ("name", "example"), [("local_search", "corner"), ("local_search", "cube"), ("line", "stall")]
)
def test_playback_skips_most_of_a_run_that_is_stuck(name, example):
    (run,), picture = shown(name, example)
    ks = picture["timeline"]["ks"]
    assert (ks[0], ks[-1]) == (0, run.result.nit)
    assert 5 < len(ks) < run.result.nit / 2


def test_the_fit_pages_timeline_is_that_of_the_fit_that_it_follows():
    (run,), picture = shown("fit", "outlier")
    assert picture["timeline"]["ks"] == list(range(run.result.nit + 1))
    step, total = re.findall(r"\d+", picture["timeline"]["facts"][-1][1][0])[-2:]
    assert step == total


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
