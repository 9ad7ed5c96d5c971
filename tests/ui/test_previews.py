import json

import pytest
import streamlit as st

import relscale as rs
from relscale.ui.desk import Desk
from relscale.ui.previews import Previews
from relscale.views.scenes import default_scene, page_named

SQUARE = {"points": [[1, 1], [1, -1]], "direction": [[1, 0]]}


@pytest.fixture
def previews(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    previews = Previews()
    previews.route()
    return previews


def line_desk():
    return Desk(page_named("line"), default_scene("line").with_layers(**SQUARE))


def ask(previews, key, *actions):
    return json.loads(previews.reply(json.dumps({"key": key, "actions": actions})))


def value_in(reply):
    return float(reply["answer"].split('data-value="')[1].split('"')[0])


def widening(serial, half_width):
    return {"serial": serial, "layers": {"points": [[half_width, 1], [half_width, -1]]}}


def test_a_preview_changes_nothing_and_its_edit_is_not_solved_again(previews, monkeypatch):
    desk = line_desk()
    reply = ask(previews, previews.offer(desk)["key"], widening(1, 3))
    assert value_in(reply) == pytest.approx(3, rel=2e-4)
    assert (reply["ack"], reply["commands"]["undo"]) == (1, True)
    assert (desk.scene, desk.past, desk.heard) == (line_desk().scene, [], 0)
    monkeypatch.setattr("relscale.ui.desk.solve_scene", lambda *_: pytest.fail("Solved again."))
    desk.apply([widening(1, 3)])
    run = desk.outcome().runs[0]
    assert run.result.value == value_in(reply)
    assert rs.verify(desk.page.problem(desk.scene), run.result)


def test_an_action_that_the_desk_has_heard_is_not_applied_again(previews):
    desk, undo = line_desk(), {"serial": 3, "command": "undo"}
    desk.apply([widening(1, 2), widening(2, 3), undo])
    reply = ask(previews, previews.offer(desk)["key"], undo)
    assert value_in(reply) == pytest.approx(2, rel=2e-4)


def test_a_random_scene_is_the_one_that_was_previewed(previews):
    desk, action = line_desk(), {"serial": 1, "command": "random", "seed": 7}
    reply = ask(previews, previews.offer(desk)["key"], action)
    desk.apply([action])
    shown = {layer["name"]: layer["rows"] for layer in json.loads(reply["picture"])["layers"]}
    assert shown == desk.scene.layers != line_desk().scene.layers


def test_a_key_opens_one_session_and_ends_with_it(previews, monkeypatch):
    first, second = line_desk(), line_desk()
    second.apply([widening(1, 5)])
    first_key, first_session = previews.offer(first)["key"], st.session_state
    monkeypatch.setattr(st, "session_state", {})
    second_key = previews.offer(second)["key"]
    values = [value_in(ask(previews, key)) for key in (first_key, second_key)]
    assert values == pytest.approx([1, 5], rel=2e-4)
    first_session.clear()
    assert previews.reply(json.dumps({"key": first_key, "actions": []})) is None


def test_a_bad_edit_warns_and_a_bad_request_gets_no_reply(previews):
    key = previews.offer(line_desk())["key"]
    reply = ask(previews, key, {"serial": 1, "layers": {"points": [[1, "<b>"]]}})
    assert "Each point needs 2 numbers" in reply["answer"]
    assert value_in(reply) == pytest.approx(1, rel=2e-4)
    for request in "{", "[]", json.dumps({"key": key}), json.dumps({"key": key, "actions": [1]}):
        assert previews.reply(request) is None


def test_a_bare_script_offers_none():
    assert Previews().offer(line_desk()) is None
