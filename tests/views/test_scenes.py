import base64
import json
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import relscale as rs
from relscale.views.course import lessons, thumbnail
from relscale.views.links import from_link, to_link
from relscale.views.picture import scene_picture
from relscale.views.runs import solve_scene
from relscale.views.scenes import default_scene, dumps, examples, loads, page_named, page_names

EXAMPLES = [(page, name) for page in page_names() for name in examples(page)]
RELEASED = Path(__file__).parents[1] / "fixtures" / "format1"


def drawn(scene):
    page = page_named(scene.page)
    outcome = solve_scene(page, scene)
    json.dumps(scene_picture(page, scene, outcome), allow_nan=False)
    for run in outcome.runs:
        assert rs.verify(run.problem, run.result).reasons == ()
        assert page.answer(scene, run)
    return outcome


@pytest.mark.parametrize(("page", "name"), EXAMPLES)
def test_every_example_solves_draws_and_round_trips(page, name):
    scene = examples(page)[name].scene
    runs = drawn(scene).runs
    assert len(runs) == 1 + len(scene["compare"])
    assert all(
        np.isfinite([run.result.lower, run.result.upper]).any() or run.result.status.is_proved
        for run in runs
    )
    assert loads(dumps(scene)) == scene
    assert from_link(to_link(scene)) == scene


def test_the_course_covers_every_page_with_a_picture_of_each_scene():
    assert sorted(lesson.page for lesson in lessons()) == page_names()
    assert len(EXAMPLES) >= 20
    assert [example for example in EXAMPLES if not thumbnail(*example).exists()] == []


@pytest.mark.parametrize(("page", "name"), EXAMPLES)
def test_every_method_and_every_meagre_scene_can_be_drawn(page, name):
    described = page_named(page)
    scene = examples(page)[name].scene.with_settings(steps=12, compare=[])
    for method in rs.methods(described.problem(scene)):
        assert drawn(scene.with_settings(method=method)).runs[0].method == method
    meagre = [{n: rows[:count] for n, rows in scene.layers.items()} for count in (0, 1, 2)]
    meagre.append({n: [[0.0] * len(row) for row in rows] for n, rows in scene.layers.items()})
    meagre.append(described.random(scene, np.random.default_rng(0)).layers)
    for layers in meagre:
        outcome = drawn(described.checked(replace(scene, layers=layers)))
        assert outcome.runs or outcome.notice


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 2"),
        ({"page": "../scenes"}, "does not exist"),
        ({"dim": 4}, "no 4-D view"),
        ({"layers": []}, "damaged"),
        ({"layers": {"points": [[1, 2, 3]]}}, "needs 2 numbers"),
        ({"layers": {"points": [[1, float("nan")]]}}, "needs 2 numbers"),
        ({"layers": {"points": [[1, 2]] * 201}}, "at most 200"),
        ({"settings": {"steps": 10**9}}, "'steps' cannot be"),
        ({"settings": {"goal": ["sign"]}}, "'goal' cannot be"),
        ({"settings": {"colour": 1}}, "nothing called 'colour'"),
    ],
)
def test_a_damaged_scene_names_its_fault(change, cause):
    with pytest.raises(rs.InputError, match=cause):
        loads(json.dumps({"format": 1, "page": "rounding", "dim": 2, **change}))


def test_damaged_and_oversized_links_are_refused():
    link = to_link(default_scene("line"))
    swollen = base64.urlsafe_b64encode(zlib.compress(b" " * 4_000_000)).decode()
    for bad in link[:-9], link[5:], "", "ünicode", "A" * 9000, swollen:
        with pytest.raises(rs.InputError, match="link"):
            from_link(bad)
    crowded = np.random.default_rng(0).random((200, 3)) * 1e-30
    assert (
        to_link(default_scene("line", 3).with_layers(points=crowded, more=crowded[::-1] * 3))
        is None
    )


def test_released_scenes_and_links_open_whole():
    links = json.loads((RELEASED / "links.json").read_text())
    assert links
    for name, link in links.items():
        text = (RELEASED / "scenes" / f"{name}.json").read_text(encoding="utf-8")
        saved, scene = json.loads(text), loads(text)
        assert from_link(link) == scene
        assert saved["layers"].items() <= scene.layers.items()
        assert saved["settings"].items() <= scene.settings.items()
        assert solve_scene(page_named(scene.page), scene.with_settings(steps=3)).runs


def test_a_released_games_step_limit_still_lets_it_finish():
    page, scene = page_named("game"), from_link((RELEASED.parent / "dominated.link").read_text())
    (run,) = solve_scene(page, scene).runs
    assert (run.method, run.result.status) == ("smoothbis", "solved")
    for change, steps in ({"go_on": False}, 600), ({"steps": 10}, 10):
        assert solve_scene(page, scene.with_settings(**change)).runs[0].result.nit == steps


def test_the_game_page_prints_no_digit_that_is_not_settled():
    """Its first example is worth exactly 1/20."""
    page, scene = page_named("game"), examples("game")["rps"].scene
    assert list(page.answer(scene, solve_scene(page, scene).runs[0]).values()) == ["0.05"]
    scene = scene.with_settings(method="smoothbis", delta=0.1)
    (headline,) = page.answer(scene, solve_scene(page, scene).runs[0]).values()
    low, high = (float(end.replace("−", "-")) for end in headline.split(" to "))
    assert low <= 0.05 <= high
