import numpy as np
import pytest
from playwright.sync_api import expect

import relscale as rs
from relscale.views.scenes import examples
from tests.ball_references import farthest_by_brute_force


def assert_right(app):
    rows = app.scene.rows("balls", 1)
    problem = rs.FarthestPoint(rows[:, :-1], rows[:, -1], app.scene.rows("point")[0])
    assert app.checked_result().value == pytest.approx(farthest_by_brute_force(problem), rel=2e-4)


def test_adding_resizing_crossing_the_border_and_emptying(app):
    scene = examples("balls")["far"].scene.with_layers(point=np.array([[-6, 2.4]]))
    app.open("balls", scene=scene.with_settings(delta=1e-4))
    expect(app.answer).to_contain_text("yes, by")
    app.drag([-6, 2.4], [-3, 2])
    expect(app.answer).to_contain_text("too close")
    assert_right(app)
    app.drag(app.scene.rows("point")[0], [-6, -2])
    expect(app.answer).to_contain_text("bisection,")
    assert_right(app)

    x, y, radius = app.click([-2, -3]).scene.rows("balls", 1)[3]
    assert [x, y, radius] == pytest.approx([-2, -3, 3], abs=0.1)
    assert_right(app)
    radius = app.drag([x + radius, y], [x + 4, y]).scene.rows("balls", 1)[3, 2]
    assert radius == pytest.approx(4, abs=0.1)
    expect(app.answer).to_contain_text("radii differ")
    assert_right(app)

    app.drag([x + radius, y], [x + 1, y])
    assert app.checked_result().status == "infeasible"
    expect(app.page.locator(".rs-caption")).to_contain_text("Enlarge or move one")


def test_moving_a_ball_in_space(app):
    center = app.open("balls", "solid").scene.rows("balls", 1)[0, :3]
    moved = app.drag(center, center + np.array([-0.8, 0.8, 0])).scene.rows("balls", 1)[0, :3]
    assert np.linalg.norm(moved - center) > 0.5
    assert_right(app)


def test_a_larger_radius_tightens_the_polygons_bounds(app):
    before = app.open("balls", "polygon").checked_result()
    app.page.get_by_role("slider", name="Radius R of the balls").press("End")
    expect(app.answer).to_contain_text("too close")
    after = app.settle().checked_result()
    reach = np.linalg.norm(app.scene.rows("corners") - app.scene.rows("point"), axis=1).max()
    assert after.value == pytest.approx(reach)
    assert after.gap < before.gap / 4


def test_subset_sum_shows_both_precisions_and_auto_decides(app):
    app.open("balls").press("Subset sum")
    expect(app.answer).to_contain_text("495")
    expect(app.answer).to_contain_text("below 1")
    assert app.checked_result().status == "uncertified"
    app.page.get_by_role("combobox", name="Method").scroll_into_view_if_needed()
    assert app.settle().choose("Method", "auto").checked_result().status == "infeasible"
