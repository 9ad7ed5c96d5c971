"""Lessons in the app, the static site from a disk, and a run as a GIF."""

from urllib.parse import urlparse

import numpy as np
import pytest
from PIL import Image, ImageSequence
from playwright.sync_api import expect

from relscale.lessons.site import write_site
from relscale.views.scenes import loads
from tests.browser.driver import App
from tests.lessons.sample import LESSON

_READY = '.rs-stage[data-busy="false"]'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "own.md").write_text(LESSON, encoding="utf-8")
    write_site(folder, [str(folder / "own.md")], gallery=False)
    return folder


@pytest.fixture
def reader(browser):
    visitor, schemes = App(browser, "", offline=True), set()
    visitor.page.on("request", lambda request: schemes.add(urlparse(request.url).scheme))
    yield visitor
    visitor.close()
    assert schemes <= {"file", "data", "blob"}


def upload(page, text):
    file = {"name": "own.md", "mimeType": "text/markdown", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)


def test_a_lecturers_lesson_opens_and_its_exercise_is_failed_then_passed(app):
    page = app.page
    page.goto(f"{app.address}/lessons")
    upload(page, LESSON.replace("needed_ratio", "ratio"))
    expect(page.locator(".rs-warning")).to_contain_text("'ratio' is unknown")
    upload(page, LESSON)
    expect(page.get_by_role("heading", name="My <i>own</i> lesson")).to_be_visible()
    expect(page.locator("mfrac")).to_be_visible()
    assert page.evaluate("window.ran") is None

    app.stage = page.locator('[class*="st-key-exercise-"] .rs-stage')
    verdict = page.locator(".rs-verdict")
    app.stage.scroll_into_view_if_needed()
    expect(app.stage).to_have_attribute("data-busy", "false")
    app.press("Check")
    expect(verdict).to_contain_text("but the task asks for at least 1.98")
    app.stage.scroll_into_view_if_needed()
    app.click([0, -4], button="right")
    expect(verdict).to_have_count(0)
    app.press("Check")
    expect(verdict).to_contain_text("A triangle does.")


def test_the_site_plays_from_disk_with_no_network(reader, site):
    page = reader.page
    page.goto((site / "index.html").as_uri())
    page.get_by_role("link", name="1. My").click()
    expect(page.locator("mfrac")).to_be_visible()
    page.get_by_role("button", name="One").click()
    expect(page.locator(".rs-reply")).to_have_text("Not quite. Count them.")

    figure = page.locator(".rs-figure").first
    stage = figure.locator(".rs-stage")
    figure.scroll_into_view_if_needed()
    expect(figure.locator(_READY)).to_have_attribute("data-k", "0")
    before = figure.locator(".rs-counter").text_content()
    figure.get_by_role("slider", name="Slack").press("ArrowRight")
    expect(figure.locator(".rs-counter")).not_to_have_text(before)
    figure.get_by_role("button", name="Play").click()
    expect(stage).not_to_have_attribute("data-k", "0")
    with page.expect_download() as saved:
        figure.get_by_role("button", name="Save scene").click()
    assert loads(saved.value.path().read_bytes())["gamma"] == 1.05

    page.locator(".rs-figure").nth(1).scroll_into_view_if_needed()
    page.get_by_role("slider", name="dimension n").press("End")
    page.get_by_role("slider", name="accuracy δ").press("End")
    expect(page.locator(".rs-reading")).to_contain_text("n = 32 and accuracy δ = 0.01")
    assert page.evaluate("window.ran") is None


def test_a_figure_without_a_run_keeps_its_room(reader, tmp_path):
    (tmp_path / "own.md").write_text('# Own\n\n```diagram\nname = "wedge"\n```\n', encoding="utf-8")
    write_site(tmp_path, [str(tmp_path / "own.md")], gallery=False)
    reader.page.goto((tmp_path / "own.html").as_uri())
    stage = reader.page.locator(_READY).bounding_box()
    assert reader.page.locator(".rs-figure").bounding_box()["height"] > stage["height"] > 200


def test_a_figure_alone_saves_its_run_as_a_looping_gif(reader, site):
    page = reader.page
    page.goto((site / "figures" / "own.1.html").as_uri())
    page.get_by_role("slider", name="Slack").press("End")
    expect(page.locator(f'{_READY}[data-run="1"]')).to_be_visible()
    page.get_by_label("Speed").select_option("4")
    with page.expect_download() as saved:
        page.get_by_role("button", name="GIF").click()
    with Image.open(saved.value.path()) as gif:
        assert gif.info["loop"] == 0
        frames = [np.array(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(gif)]
    assert len(frames) > 3
    assert (frames[0] != frames[-1]).any()
    # The inner ellipse's blue, to the last frame's last rows: the whole stream decodes.
    for frame in frames[0], frames[-1]:
        assert (np.abs(frame - [0, 0x72, 0xB2]).sum(axis=2) < 40).sum() > 100
        assert (frame[-1] == 255).all()
    assert reader.step == 0
