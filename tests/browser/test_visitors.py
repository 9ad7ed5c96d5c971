import pytest
from playwright.sync_api import expect

from relscale.views.links import to_link
from relscale.views.scenes import default_scene
from tests.browser.driver import App, serve


def test_twenty_simultaneous_visitors_each_get_their_own_answer(browser, warm_context):
    """On a fresh server, by deep link. Visitor k's square has half-width k, and then 2k."""
    sizes = range(1, 21)
    with serve() as address:
        visitors = [App(browser, address, context=warm_context) for _ in sizes]
        for k, app in zip(sizes, visitors, strict=True):
            scene = default_scene("line").with_layers(points=[[k, k], [k, -k]], direction=[[1, 0]])
            app.page.goto(f"{address}/line?scene={to_link(scene)}", wait_until="commit")
        for k, app in zip(sizes, visitors, strict=True):
            expect(app.settle().answer.locator(".rs-headline")).to_have_text(str(k))
        for k, app in zip(sizes, visitors, strict=True):
            edit = "(node, k) => node.stage.editor.add([2 * k, 0], 1)"
            app.stage.evaluate(edit, k)
        for k, app in zip(sizes, visitors, strict=True):
            shown = float(app.settle().answer.get_attribute("data-value"))
            assert shown == pytest.approx(2 * k, rel=2e-4)
            assert app.page.get_by_test_id("stException").count() == 0
        for app in visitors:
            app.close()
