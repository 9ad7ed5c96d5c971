"""What the stage does on every drawing page, shown on the rounding page."""

import numpy as np
import pytest
from playwright.sync_api import expect

import relscale as rs

CAMERA = """node => {
    const { x, y, z } = node.querySelector(".rs-plot")._fullLayout.scene._scene.getCamera().eye;
    return [x, y, z];
}"""


def at_rest(app, read, before):
    """What `read` gives once it has left `before` and stopped changing."""
    app.wait_until(lambda: read() != before)
    while (value := read()) != before:
        before = value
        app.settle()
    return value


def assert_shows_the_library_value(app):
    """Solved here from the bare numbers, not through the page's own code."""
    expected = rs.solve(rs.EnclosingEllipsoid(app.scene.rows("points")), "away").value
    assert float(app.answer.get_attribute("data-value")) == pytest.approx(expected, rel=1e-12)
    app.checked_result()


def test_views_side_by_side_turn_together(app):
    def directions():
        eyes = app.page.locator(".rs-panel .rs-plot").evaluate_all(
            """plots => plots.map((plot) => {
                const { eye, center } = plot._fullLayout.scene._scene.getCamera();
                return [..."xyz"].map((axis) => eye[axis] - center[axis]);
            })"""
        )
        return eyes / np.linalg.norm(eyes, axis=1, keepdims=True)

    mouse = app.open("line", "solid").page.mouse
    before = directions()
    box = app.page.locator(".rs-panel").last.bounding_box()
    mouse.move(box["x"] + 30, box["y"] + 60)
    mouse.down()
    for x in 40, 50, 60:
        app.settle().page.mouse.move(box["x"] + x, box["y"] + 60)
    mouse.up()
    app.wait_until(lambda: not np.allclose(directions()[0], before[0], atol=0.05))
    app.wait_until(lambda: np.allclose(*directions(), atol=1e-3))
    app.press("Fit").wait_until(lambda: np.allclose(directions(), before, atol=1e-3))


def test_a_drag_shows_checked_ends_and_its_release_brings_the_run(app):
    def shown():
        return app.stage.evaluate("node => node.stage.picture.timeline.ks")

    mouse = app.open("rounding").page.mouse
    before = app.answer.get_attribute("data-value")
    mouse.move(*app.pixel(app.scene.rows("points")[0]))
    mouse.down()
    mouse.move(*app.pixel([-3, -2.6]))
    during = app.settle().answer.get_attribute("data-value")
    ends = shown()
    mouse.up()
    result = app.settle().checked_result()
    assert before != during == repr(result.value)
    assert ends == [result.nit - 1, result.nit]
    assert shown() == list(range(result.nit + 1))


def test_add_drag_and_delete_a_point_in_2d(app):
    before = app.open("rounding", "least").scene.rows("points")
    assert app.click([-4.5, 2]).scene.rows("points")[-1] == pytest.approx([-4.5, 2], abs=0.03)
    assert_shows_the_library_value(app)
    assert app.drag([-4.5, 2], [4, -2]).scene.rows("points")[-1] == pytest.approx([4, -2], abs=0.05)
    assert_shows_the_library_value(app)
    assert np.array_equal(app.click([4, -2], "right").scene.rows("points"), before)
    app.page.mouse.move(*app.pixel(before[0]))
    app.page.keyboard.press("Delete")
    assert np.array_equal(app.settle().scene.rows("points"), before[1:])
    assert_shows_the_library_value(app)


def test_add_drag_lift_and_delete_a_point_in_3d_without_moving_the_camera(app):
    before = app.open("rounding", "solid").scene.rows("points")
    first_camera = app.stage.evaluate(CAMERA)
    app.page.mouse.move(100, 200)
    app.page.mouse.down()
    for x in 110, 120, 130:
        app.settle().page.mouse.move(x, 200)
    app.page.mouse.up()
    at_rest(app, lambda: app.stage.evaluate(CAMERA), first_camera)
    # How far an orbit coasts depends on the frame rate, so the rest uses a fixed view.
    app.page.locator(".rs-plot").first.evaluate(
        "async (plot, eye) => { await Plotly.relayout(plot, {'scene.camera.eye': eye}); }",
        {"x": 0.5, "y": -1.2, "z": 0.9},
    )
    camera = app.settle().stage.evaluate(CAMERA)
    assert camera == pytest.approx([0.5, -1.2, 0.9])
    assert np.array_equal(app.scene.rows("points"), before)

    def last():
        return app.scene.rows("points")[-1]

    app.click([-2.5, -2, 0])
    assert last() == pytest.approx([-2.5, -2, 0], abs=0.1)
    app.drag(last(), [3, -2.3, 0])
    assert last() == pytest.approx([3, -2.3, 0], abs=0.1)
    app.drag(last(), np.add(last(), [0, 0, 1.5]), shift=True)
    assert last() == pytest.approx([3, -2.3, 1.5], abs=0.1)
    assert_shows_the_library_value(app)
    assert np.array_equal(app.click(last(), "right").scene.rows("points"), before)
    assert app.stage.evaluate(CAMERA) == pytest.approx(camera, abs=1e-6)


def test_play_scrub_and_step(app):
    last = app.open("rounding", "least").step
    assert last == app.checked_result().nit
    outline = app.page.locator(".rs-motion")
    solved = outline.inner_html()
    box = app.page.get_by_role("slider", name="Step", exact=True).bounding_box()
    app.page.mouse.click(box["x"] + 2, box["y"] + box["height"] / 2)
    assert app.settle().step == 0
    assert outline.inner_html() != solved
    expect(app.page.locator(".rs-caption")).to_contain_text("Start with equal weights")
    app.page.keyboard.press("ArrowRight")
    assert app.settle().step == 1
    expect(app.page.locator(".rs-caption")).to_contain_text("its weight")
    app.page.get_by_label("Speed").select_option("8")
    app.page.get_by_role("button", name="Play").click()
    expect(app.stage).to_have_attribute("data-k", str(last))
    app.hold_playback()
    app.page.locator(".rs-caption").click()
    app.page.keyboard.press("Space")
    expect(app.page.get_by_role("button", name="Pause")).to_be_visible()
    app.page.keyboard.press("Space")
    assert app.settle().step < last


def test_undo_redo_clear_snap_and_zoom(app):
    start = app.open("rounding").scene
    moved = app.drag([4.4, 0.2], [5, 1]).scene
    assert app.press("Undo").scene == start
    assert app.press("Redo").scene == moved
    app.page.mouse.move(*app.pixel([0, 0]))
    before = app.pixel([1, 1])
    app.page.locator(".rs-plot").first.evaluate(
        "plot => { plot.once('plotly_relayout', () => (window.hasZoomed = true)); }"
    )
    app.page.mouse.wheel(0, 100)
    app.page.wait_for_function("window.hasZoomed")
    zoomed = at_rest(app, lambda: app.pixel([1, 1]), before)
    app.press("Clear")
    expect(app.page.locator(".rs-notice")).to_contain_text("add the first point")
    app.press("Snap")
    for place in [1.04, 0.97], [-2.03, 1.02]:
        app.click(place)
    assert app.scene.layers["points"] == [[1, 1], [-2, 1]]
    assert app.pixel([1, 1]) == pytest.approx(zoomed, abs=0.5)
    expect(app.answer).to_contain_text("span only 1 of 2 dimensions")
    assert len(app.press("Random").scene.layers["points"]) == 12


def test_each_symmetry_and_a_comparison(app):
    app.open("rounding")
    for goal, method in (
        ("Round with every change of signs", "diagonal"),
        ("Round the hull of ± the points", "khachiyan"),
    ):
        assert app.choose("Problem", goal).checked_result().method == method
    app.choose("Compare with", "auto")
    expect(app.page.locator(".rs-title")).to_contain_text(["stretch · khachiyan", "set · auto"])
    expect(app.page.locator(".rs-graphs")).to_contain_text("theorem")
    expect(app.page.locator(".rs-graphs")).to_contain_text("Gap by time")


def test_the_table_edits_the_same_scene(app):
    app.open("rounding", "least").unfold("Exact numbers")
    assert app.type_in_table(80, 50, "-5.25").scene.rows("points")[0, 0] == -5.25
    assert_shows_the_library_value(app)


def test_a_burst_of_edits_never_revives_an_old_choice(app):
    app.open("rounding").choose("Example", "The least enclosing ellipse")
    count = len(app.scene.layers["points"])
    for x in range(-3, 4):
        app.page.mouse.click(*app.pixel([x, 1.05]))
    assert len(app.settle().scene.layers["points"]) == count + 7
    app.choose("Example", "Round a hull")
    assert (app.scene["goal"], len(app.scene.layers["points"])) == ("general", count)


@pytest.mark.parametrize(("page", "layer"), [("rounding", "points"), ("balls", "balls")])
def test_an_empty_3d_scene_can_be_drawn_on(app, page, layer):
    app.open(page).press("3-D").press("Clear")
    assert app.scene.layers[layer] == []
    box = app.stage.locator(".rs-panel").first.bounding_box()
    app.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert len(app.settle().scene.layers[layer]) == 1
