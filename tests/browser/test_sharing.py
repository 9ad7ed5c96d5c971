"""Links, files, exports and presenting."""

import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image
from playwright.sync_api import expect

from relscale.views.scenes import default_scene, dumps, examples, loads
from tests.browser.driver import App


def download(app, label, path):
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name=label, exact=True).click()
    started.value.save_as(path)
    return Path(path)


def test_a_link_restores_the_same_run(app, browser, server):
    app.open("line").click([-1.5, 3]).choose("Method", "inc").unfold("Advanced")
    app.choose("Accuracy δ", "0.01")
    other = App(browser, server, context=app.context)
    other.page.goto(app.page.evaluate("location.href"))
    assert other.settle().scene == app.scene
    assert (other.scene["method"], other.scene["delta"]) == ("inc", 0.01)
    assert other.answer.inner_text() == app.answer.inner_text()
    assert other.step == app.step == other.checked_result().nit
    other.close()


@pytest.mark.parametrize("link", ["eJyrVkrLL8pN", "A" * 9000], ids=["damaged", "oversized"])
def test_a_bad_link_gives_a_message_and_the_default_scene(app, link):
    app.page.goto(f"{app.address}/line?scene={link}")
    expect(app.page.get_by_role("alert")).to_contain_text("The link could not be opened")
    assert app.settle().scene == default_scene("line")


def test_scenes_save_and_open_and_pages_keep_their_drawings(app, tmp_path):
    drawing = app.open("line").click([-1.5, 3]).unfold("Save, open and export").scene
    assert loads(download(app, "Scene (JSON)", tmp_path / "scene.json").read_text()) == drawing
    (tmp_path / "broken.json").write_text("{")
    app.page.locator("input[type=file]").set_input_files(tmp_path / "broken.json")
    expect(app.page.get_by_role("alert")).to_contain_text("not valid JSON")
    other = examples("rounding")["least"].scene
    (tmp_path / "other.json").write_text(dumps(other))
    app.page.locator("input[type=file]").set_input_files(tmp_path / "other.json")
    expect(app.answer).to_contain_text("Least area")
    assert app.settle().scene == other
    app.page.get_by_role("link", name="Line", exact=True).click()
    expect(app.answer).to_contain_text("The line leaves Q")
    assert app.settle().scene == drawing


def test_an_exported_run_plays_offline_and_frames_save_as_images(app, browser, tmp_path):
    last = app.open("line").unfold("Save, open and export").step
    with Image.open(download(app, "PNG", tmp_path / "frame.png")) as image:
        assert image.width > 1800
        assert len(image.getcolors(10**6)) > 100
    drawing = ElementTree.parse(download(app, "SVG", tmp_path / "frame.svg"))
    assert len(drawing.getroot()) == 3
    assert "Until the bounds close" in "".join(drawing.getroot()[2].itertext())
    assert len(drawing.findall(".//{*}path")) > 30
    exported = download(app, "Animation (HTML)", tmp_path / "run.html")
    reader = App(browser, "", offline=True)
    reader.page.goto(exported.as_uri())
    assert reader.settle().step == last
    reader.hold_playback()
    reader.page.get_by_role("button", name="Play").click()
    expect(reader.page.locator(".rs-caption")).to_contain_text("Start with equal weights")
    reader.page.get_by_label("Speed").select_option("8")
    reader.release_playback()
    expect(reader.stage).to_have_attribute("data-k", str(last))
    expect(reader.page.get_by_role("button", name="Undo")).to_be_hidden()
    reader.close()


def test_presenting_enlarges_the_stage_and_its_type(app):
    size = "node => parseFloat(getComputedStyle(node).fontSize)"
    before = app.open("rounding").stage.evaluate(size)
    count = len(app.scene.layers["points"])
    assert app.press("Present").stage.bounding_box() == {
        "x": 0,
        "y": 0,
        "width": 1366,
        "height": 768,
    }
    assert app.stage.evaluate(size) >= 1.4 * before
    assert len(app.click([3, -2]).scene.layers["points"]) == count + 1
    app.page.keyboard.press("Escape")
    assert app.settle().stage.evaluate(size) == before


def test_a_tablet_draws_by_touch(browser, server):
    app = App(browser, server, viewport={"width": 820, "height": 1180}, has_touch=True)
    app.open("rounding").page.touchscreen.tap(*app.pixel([3, -2]))
    assert app.settle().scene.rows("points")[-1] == pytest.approx([3, -2], abs=0.05)
    screen = app.context.new_cdp_session(app.page)

    def touch(kind, *places, later=0):
        points = [dict(zip("xy", app.pixel(place), strict=True)) for place in places]
        event = {"type": kind, "touchPoints": points, "timestamp": time.time() + later}
        screen.send("Input.dispatchTouchEvent", event)

    count = len(app.scene.layers["points"])
    touch("touchStart", [3, -2])
    touch("touchMove", [3.5, -1.5])
    touch("touchMove", [4, -1.5])
    touch("touchEnd")
    assert app.settle().scene.rows("points")[-1] == pytest.approx([4, -1.5], abs=0.05)
    touch("touchStart", [4, -1.5])
    touch("touchEnd", later=1)
    assert len(app.settle().scene.layers["points"]) == count - 1
    assert app.page.evaluate("document.documentElement.scrollWidth") <= 820
    app.close()


def test_home_and_gallery_lead_into_the_pages(app):
    app.page.goto(app.address)
    expect(app.page.get_by_role("button", name="Pause")).to_be_visible()
    app.page.get_by_role("button", name="Take the course").click()
    expect(app.page.get_by_text("Write your own")).to_be_visible()
    app.page.get_by_role("link", name="Khachiyan").click()
    expect(app.page.get_by_role("heading", name="Weights make an ellipsoid")).to_be_visible()
    expect(app.page).to_have_url(f"{app.address}/lessons?lesson=john")
    app.page.get_by_role("link", name="Gallery", exact=True).click()
    app.page.get_by_role("link", name="Multiplying stalls").click()
    expect(app.answer).to_contain_text("stalled")
    assert app.settle().scene == examples("line")["stall"].scene
