"""An edit is shown before Streamlit hears of it, and nothing depends on that."""

import pytest
from playwright.sync_api import expect

from relscale.views.runs import solve_scene
from relscale.views.scenes import page_named

# Streamlit hears of an edit only when the test passes it on.
HOLD_MESSAGES = """node => {
    window.held = [];
    window.send = node.stage.send;
    node.stage.send = node.stage.editor.send = (message) => held.push(message);
}"""


def value_with(scene, point):
    scene = scene.with_layers(points=[*scene.layers["points"], *point])
    return repr(solve_scene(page_named(scene.page), scene).runs[0].result.value)


def added(app, place):
    app.page.mouse.click(*app.pixel(place))
    expect(app.stage).to_have_attribute("data-busy", "true")
    app.page.wait_for_function("!document.querySelector('.rs-stage').stage.editor.isBehind")
    return app.stage.evaluate("node => node.stage.picture.layers[0].rows.at(-1)")


def test_a_late_answer_from_streamlit_never_replaces_a_newer_preview(app):
    start = app.open("rounding", "least").scene
    app.stage.evaluate(HOLD_MESSAGES)
    first = added(app, [-4.5, 2])
    expect(app.answer).to_have_attribute("data-value", value_with(start, [first]))
    app.page.wait_for_function("held.length === 1")
    second = added(app, [4, -2])
    newest = value_with(start, [first, second])
    assert app.scene == start
    app.page.evaluate("send(held[0])")
    app.page.wait_for_function("held.length === 2")
    app.wait_until(lambda: app.scene != start and not app.traffic.is_owed)
    assert app.scene.layers["points"][-1] == first
    expect(app.answer).to_have_attribute("data-value", newest)
    assert app.stage.evaluate("node => node.stage.picture.layers[0].rows.at(-1)") == second
    app.page.evaluate("send(held[1])")
    assert repr(app.settle().checked_result().value) == newest
    assert not app.stage.evaluate("node => node.stage.picture.draft")


def test_a_drag_that_loses_the_socket_goes_on_through_streamlit(app):
    start, mouse = app.open("rounding", "least").scene, app.page.mouse
    mouse.move(*app.pixel(start.rows("points")[0]))
    mouse.down()
    mouse.move(*app.pixel([-4, -2]))
    before = app.settle().answer.get_attribute("data-value")
    app.stage.evaluate(
        "({ stage: { editor: { previews } } }) => (previews.connect = () => previews.close())()"
    )
    mouse.move(*app.pixel([-4.5, 2]))
    during = app.settle().answer.get_attribute("data-value")
    mouse.up()
    assert before != during == repr(app.settle().checked_result().value)
    assert app.scene.rows("points")[0] == pytest.approx([-4.5, 2], abs=0.05)
    assert app.press("Undo").scene == start


def test_a_drag_that_changes_the_number_of_views_is_kept(app):
    start, mouse = app.open("subgradient").press("Snap").scene, app.page.mouse
    mouse.move(*app.pixel(start.rows("foot")[0]))
    mouse.down()
    mouse.move(*app.pixel([0, 0]))
    expect(app.page.locator(".rs-notice")).to_contain_text("away from the origin")
    mouse.up()
    assert app.settle().scene.layers["foot"] == [[0, 0]]
    expect(app.answer).to_have_count(0)
    assert app.press("Undo").scene == start
    app.checked_result()


def test_an_edit_is_kept_when_the_next_click_leaves_its_drawing(app):
    start, mouse = app.open("line").scene, app.page.mouse
    box = app.page.get_by_role("radio", name="3-D", exact=True).bounding_box()
    mouse.click(*app.pixel([-1, 1]))
    mouse.click(box["x"] + 10, box["y"] + 10)
    app.wait_until(lambda: app.scene.dim == 3).settle()
    assert app.press("2-D").scene.rows("points")[:-1].tolist() == start.layers["points"]


def test_play_waits_for_the_run_of_a_fresh_edit(app):
    app.open("rounding", "least").hold_playback()
    app.stage.evaluate(
        "({ stage }) => { stage.editor.add([-4.5, 2], 10); stage.player.toggleButton.click(); }"
    )
    app.settle()
    expect(app.page.get_by_role("button", name="Pause")).to_be_visible()
    assert app.step == 0
