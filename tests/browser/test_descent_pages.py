"""The subgradient, fit and game pages, and comparing methods."""

import pytest
from playwright.sync_api import expect

import relscale as rs
from relscale.views.scenes import default_scene, page_named
from tests.programs import game_value, least_norm, least_residual, positive_optimum


def assert_brackets(app, reference):
    result, scene = app.checked_result(), app.scene
    optimum = reference(page_named(scene.page).problem(scene))
    assert result.lower - 1e-9 <= optimum <= result.upper + 1e-9


def test_drawing_smoothing_and_the_rounded_metric(app):
    app.open("subgradient").click([-2, -2]).drag([-0.8, 2], [2, 1.5])
    assert len(app.scene.layers["vectors"]) == 4
    assert app.scene.rows("foot")[0] == pytest.approx([2, 1.5], abs=0.05)
    assert_brackets(app, least_norm)
    app.page.get_by_role("slider", name="Show smoothing").press("ArrowRight")
    expect(app.page.locator(".rs-legend")).to_contain_text("smoothed")
    app.page.get_by_text("Show in the rounded metric").click()
    expect(app.page.locator(".rs-title").first).to_have_text("In the rounded metric")
    tracks = app.settle().stage.evaluate("node => node.stage.picture.views[0].tracks")
    (xx, xy), (_, yy) = next(t for t in tracks if t["name"] == "rounding")["frames"][-1]["matrix"]
    assert (yy / xx, xy / xx) == pytest.approx((1, 0), abs=1e-6)


def test_the_contours_on_a_plane_outlast_a_resize(app):
    app.open("subgradient", "plane").press("Present")
    assert app.page.locator(".contourlevel").count() > 5


def test_methods_compare_on_one_timeline(app):
    scene = default_scene("subgradient").with_settings(delta=0.01)
    app.open("subgradient", scene=scene).choose("Compare with", "smoothbis")
    expect(app.page.locator(".rs-title")).to_contain_text(["· subbis", "· smoothbis"])
    problem = page_named("subgradient").problem(app.scene)
    counts = [rs.solve(problem, method, 0.01).nit for method in ("subbis", "smoothbis")]
    expect(app.page.locator(".rs-facts b")).to_have_text([f"solved in {n} steps" for n in counts])
    assert app.step == max(counts)
    for text in "Gap by step", "Gap by time", "theorem":
        expect(app.page.locator(".rs-graphs")).to_contain_text(text)
    curves = app.stage.evaluate("node => node.stage.picture.charts[0].series")
    assert [curve["name"] for curve in curves] == ["subbis", "theorem", "smoothbis", "theorem"]
    app.page.locator(".rs-facts").click()
    app.page.keyboard.press("ArrowLeft")
    expect(app.page.locator(".rs-facts b").first).to_contain_text("gap")


def test_dragging_an_outlier_moves_both_fits(app):
    before = app.open("fit").checked_result().value
    assert app.drag([2.4, -1.8], [2.4, 0.4]).checked_result().value < before / 2
    assert_brackets(app, least_residual)
    app.press("L1").page.get_by_role("slider", name="Degree").press("ArrowRight")
    expect(app.answer).to_contain_text("Sum of residuals")
    assert len(app.settle().checked_result().x) == 3
    assert_brackets(app, least_residual)
    expect(app.page.locator(".rs-legend")).to_contain_text("decides Chebyshev")


def test_the_slider_moves_the_fit_to_another_quantile(app):
    before = app.open("fit", "quantile").checked_result().x
    assert_brackets(app, least_residual)
    app.page.get_by_role("slider", name="Quantile τ").press("Home")
    expect(app.page.locator(".rs-facts")).to_contain_text("0 of 30 points below")
    expect(app.page.locator(".rs-legend")).to_contain_text("0.01 quantile")
    assert app.settle().checked_result().x[0] < before[0]
    assert_brackets(app, least_residual)


def test_editing_a_payoff_and_drawing_a_packing_program(app):
    assert app.open("game").type_in_table(100, 50, "2").scene["payoff"][0][0] == 2
    assert_brackets(app, game_value)
    assert len(app.press("+ row").scene["payoff"]) == 4
    app.press("Packing").click([1.6, 1.2])
    assert_brackets(app, positive_optimum)
    expect(app.page.locator(".rs-legend")).to_contain_text("diagonal ellipse")
    app.drag([1.6, 1.2], [-0.6, 1.2])
    expect(app.page.locator(".rs-notice")).to_contain_text("drag constraint 4")
