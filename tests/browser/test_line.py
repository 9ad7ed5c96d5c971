import pytest
from playwright.sync_api import expect

from tests.references import least_l1


@pytest.mark.parametrize(("example", "tip"), [("reach", [-1, 3]), ("solid", [-1, -2, 2])])
def test_dragging_the_direction_changes_all_six_answers(app, example, tip):
    app.open("line", example)
    scene = app.drag(app.scene.rows("direction")[0], tip).scene
    direction = scene.rows("direction")[0]
    assert direction == pytest.approx(tip, abs=0.15)
    psi = least_l1(scene.rows("points").T, direction)
    assert app.checked_result().value == pytest.approx(1 / psi, rel=2e-4)
    expect(app.page.locator(".rs-title")).to_have_text(["The body Q", "Its polar Q°"])
    shown = [float(text) for text in app.page.locator(".rs-facts b").all_inner_texts()]
    assert shown == pytest.approx([1 / psi] * 3 + [psi] * 3, rel=1e-3)


def test_a_flat_body_says_what_to_do(app):
    app.open("line").press("Clear").click([2, -1])
    assert app.checked_result().value == 0
    expect(app.page.locator(".rs-caption")).to_contain_text("Add a point off that span")
