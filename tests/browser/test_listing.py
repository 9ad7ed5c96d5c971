"""Reading a method beside the stage: its lines, its symbols, the camera and your turn."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import relscale as rs
from relscale.views.runs import solve_scene
from relscale.views.scenes import page_named

CURRENT = ".rs-algorithm [aria-current]"


def trace_of(app):
    return solve_scene(page_named(app.scene.page), app.scene).runs[0].trace


def drawn(app):
    """The moving shapes of the first view, as SVG paths."""
    paths = app.page.locator(".rs-motion").first.locator("path")
    return set(paths.evaluate_all("paths => paths.map((path) => path.getAttribute('d'))"))


def test_a_step_shows_its_cause_line_by_line(app):
    app.open("rounding")
    for part in ".rs-statement", ".rs-algorithm", ".rs-player", ".rs-answer":
        expect(app.page.locator(part)).to_be_in_viewport(ratio=1)
    current, first = app.page.locator(CURRENT), trace_of(app)[1]
    app.page.locator(".rs-algorithm li").first.click()
    assert app.settle().step == 0
    expect(current).to_contain_text("covariance ellipsoid")
    start, caption = drawn(app), app.page.locator(".rs-caption")
    opening = caption.inner_text()

    app.press("Next line")
    expect(current).to_contain_text(f"j = {first.info['index'] + 1},")
    ringed = drawn(app)
    app.press("Next line")
    expect(current).to_contain_text("the hull of")
    hulled = drawn(app)
    assert start < ringed < hulled
    assert caption.inner_text() == opening

    app.page.keyboard.press("Shift+ArrowRight")
    expect(current).to_contain_text(f"α = {first.info['step_size']:.3g}")
    assert app.settle().step == 1
    expect(caption).to_contain_text("its weight rises")
    assert hulled - ringed < drawn(app) - start
    app.press("Previous line")
    assert drawn(app) == hulled

    app.press("Present").press("Play")
    expect(app.stage).to_have_attribute("data-k", str(trace_of(app)[-1].k))
    expect(current).to_be_in_viewport()


def test_symbols_and_shapes_light_each_other(app):
    app.open("rounding")
    glows, lit = app.page.locator(".rs-glow path"), app.page.locator(".rs-statement .rs-lit")
    app.page.locator('.rs-statement [data-symbol="a_i"]').hover()
    expect(glows).to_have_count(len(app.scene.layers["points"]))
    app.page.mouse.move(*app.pixel(app.scene.rows("points")[[0, 6]].mean(axis=0)))
    expect(lit).to_have_text(["Q", "Q"])
    app.page.mouse.move(5, 5)
    expect(glows).to_have_count(0)


def test_your_turn_compares_steps_and_edits_nothing(app):
    scene = app.open("line").scene
    turn, chosen = app.page.locator(".rs-turn"), trace_of(app)[1].info["index"]
    assert app.press("Your turn").step == 0
    app.click([-3, -3]).click(scene.layers["points"][3])
    expect(turn).to_contain_text("The method's step gains more.")
    expect(app.page.locator(".rs-attempts path")).to_have_count(2)
    app.click(scene.layers["points"][chosen])
    expect(turn).to_contain_text("That is the method's step.")
    assert app.press("Next turn").step == 1
    assert app.scene == scene
    app.press("Your turn")
    expect(app.page.locator(CURRENT)).to_be_visible()


@pytest.mark.parametrize("example", ["walk", "solid"])
def test_the_camera_follows_the_walk(app, example):
    def scale():
        here = trace_of(app)[-1].iterate.point
        return np.linalg.norm(np.subtract(app.pixel(here + 0.01), app.pixel(here)))

    scene = app.open("local_search", example).scene
    whole = scale()
    app.press("Previous step")
    assert scale() > 2 * whole
    app.press("Show the whole drawing").press("Previous step")
    assert np.isclose(scale(), whole, rtol=0.02)
    app.press("Next step").press("Zoom in and follow")
    assert scale() > 2 * whole
    app.press("Fit")
    assert np.isclose(scale(), whole, rtol=0.02)
    assert app.scene == scene


def test_each_compared_method_has_its_listing_and_its_whole_sentence(app):
    app.open("line", "zigzag").press("Previous step")
    expect(app.page.locator(".rs-algorithm code")).to_have_text(["inc", "incdec"])
    expect(app.page.locator(CURRENT)).to_have_count(2)
    is_cut = "card => card.scrollHeight > card.clientHeight || card.scrollWidth > card.clientWidth"
    for part in app.page.locator(".rs-facts div, .rs-facts span:last-child").all():
        assert not part.evaluate(is_cut)


def test_an_export_keeps_the_listing(app, tmp_path):
    rs.animate(
        rs.Rounding([[3, 0], [0, 1], [1, 1], [0.2, 0.1]], "central"), method="khachiyan"
    ).save(tmp_path / "run.html")
    app.page.goto((tmp_path / "run.html").as_uri())
    expect(app.page.locator(".rs-statement")).to_contain_text("Find an ellipsoid")
    app.page.locator(".rs-algorithm li").first.click()
    expect(app.page.locator(CURRENT)).to_have_text(re.compile("the ellipsoid of G.*ρ = "))
