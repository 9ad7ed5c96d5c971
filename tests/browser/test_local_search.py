import math

import numpy as np
import pytest
from playwright.sync_api import expect


def type_inequalities(app, text):
    box = app.page.get_by_role("textbox", name="Inequalities")
    box.fill(text)
    box.press("Control+Enter")
    return app.settle()


def test_draw_a_polytope_drag_the_cost_and_play_the_walk(app):
    app.open("local_search").press("Clear")
    for corner in [-3, -2], [4, -1.5], [2, 3]:
        app.click(corner)
    base, cost = np.split(app.scene.rows("cost", 2)[0], 2)
    scene = app.drag(base + cost, base + np.array([-1.5, 0.4])).scene
    corners, cost = scene.rows("points"), scene.rows("cost", 2)[0, 2:]
    assert cost == pytest.approx([-1.5, 0.4], abs=0.1)
    result = app.checked_result()
    assert result.value == pytest.approx((corners @ cost).min(), rel=1e-3)
    assert app.step == result.nit
    app.hold_playback()
    app.page.get_by_role("button", name="Play").click()
    expect(app.stage).to_have_attribute("data-k", "0")
    while "Rejected" not in app.page.locator(".rs-caption").inner_text():
        assert app.press("Next step").step < result.nit


def test_type_a_constraint(app):
    app.open("local_search", "typed")
    type_inequalities(app, "x + 2y >= 4\nx, y >= 0")
    assert app.checked_result().value == pytest.approx(2, rel=1e-3)
    type_inequalities(app, "x + 2y >= 4")
    assert app.checked_result().status == "unbounded"
    type_inequalities(app, "x * y >= 4")
    expect(app.stage).to_contain_text("not linear")


def test_drag_the_start_in_space(app):
    app.open("local_search", "solid")
    start = app.drag(app.scene.rows("start")[0], [0, 1, 1.6]).scene.rows("start")[0]
    assert start == pytest.approx([0, 1, 1.6], abs=0.2)
    assert app.checked_result().trace[1].iterate.point == pytest.approx(start)


def test_the_rounding_page_inscribes_an_ellipse_between_drawn_walls(app):
    app.open("rounding", "inscribed").press("Clear")
    for foot in [3, 0], [0, 2], [-3, 0]:
        app.click(foot)
    app.click([0, -2])
    assert math.exp(app.checked_result().value) == pytest.approx(6 * math.pi, rel=0.05)
