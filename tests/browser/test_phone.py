"""A screen 390 pixels wide, used by touch alone."""

import numpy as np
import pytest

from tests.browser.driver import App

WIDTH = 390
PHONE = {"viewport": {"width": WIDTH, "height": 844}, "has_touch": True, "is_mobile": True}
MISFITS = """node => [...node.querySelectorAll("button, select, input, .rs-facts div > *")]
    .filter((part) => part.offsetParent)
    .filter((part) => {
        const { left, right } = part.getBoundingClientRect();
        return left < 0 || right > innerWidth || part.scrollWidth > part.clientWidth + 1;
    })
    .map((part) => part.outerHTML)"""


@pytest.fixture(scope="module")
def phone(browser, server):
    visitor = App(browser, server, **PHONE)
    yield visitor
    visitor.close()


def touch(app, pixels, seconds):
    """The events carry their own times, so a slow machine cannot turn a tap into a hold."""
    session = app.context.new_cdp_session(app.page)
    start = app.page.evaluate("Date.now()") / 1000
    for i, (x, y) in enumerate(pixels):
        event = {"type": "touchMove" if i else "touchStart", "touchPoints": [{"x": x, "y": y}]}
        session.send("Input.dispatchTouchEvent", {**event, "timestamp": start})
    end = {"type": "touchEnd", "touchPoints": [], "timestamp": start + seconds}
    session.send("Input.dispatchTouchEvent", end)
    return app.settle().scene.rows("points")


def test_a_finger_adds_drags_removes_and_plays(phone):
    before = phone.open("rounding").scene.rows("points")
    added = touch(phone, [phone.pixel([3.5, -2.5])], 0.05)
    assert added == pytest.approx(np.vstack([before, [3.5, -2.5]]), abs=0.1)
    path = np.linspace(phone.pixel(added[-1]), phone.pixel([2, 1]), 4).tolist()
    moved = touch(phone, path, 0.3)
    assert moved == pytest.approx(np.vstack([before, [2, 1]]), abs=0.1)
    assert np.array_equal(touch(phone, [phone.pixel(moved[-1])], 1), before)
    last = phone.checked_result().nit
    phone.page.get_by_role("button", name="Play", exact=True).tap()
    phone.wait_until(lambda: phone.step < last)


def test_a_finger_on_the_background_scrolls_the_page(phone):
    before = phone.open("rounding").scene.rows("points")
    x, y = phone.pixel([3.5, -2.5])
    assert np.array_equal(touch(phone, [(x, y - 30 * i) for i in range(5)], 0.5), before)
    phone.wait_until(lambda: phone.stage.bounding_box()["y"] < 0)


@pytest.mark.parametrize("name", ["line", "truss"])
def test_views_are_stacked_and_nothing_is_cut_off(phone, name):
    for panel in phone.open(name).page.locator(".rs-panel").all():
        box = panel.bounding_box()
        assert box["width"] > 0.85 * WIDTH
        assert box["height"] > 200
    assert phone.stage.evaluate(MISFITS) == []
