"""Starting the app and a browser, and using the stage as a person would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect, sync_playwright

import relscale as rs
from relscale.views.links import from_link, to_link
from relscale.views.runs import solve_scene
from relscale.views.scenes import page_named
from tests.browser.wire import Traffic
from tests.patience import PATIENCE

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 1000 * PATIENCE
expect.set_options(timeout=PATIENCE_MS)
# Frames, not milliseconds: they stretch as the machine slows.
_IS_CALM = """async () => {
    for (let frame = 0; frame < 4; frame++) {
        await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
        if (!document.querySelector('.rs-stage[data-busy="false"]')) return false;
        if (document.querySelector('[data-test-script-state="running"]')) return false;
    }
    return true;
}"""
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("RELSCALE_BROWSER") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def serve(python=sys.executable, folder=ROOT, **environment):
    """Yields the address of a fresh `relscale app`. Any traceback in its log is a failure."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [python, "-m", "relscale", "app", "--port", str(port)]
    environment = {**os.environ, "STREAMLIT_SERVER_HEADLESS": "true", **environment}
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            _wait_for_port(port, server)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
            server.wait()
            log.seek(0)
            output = log.read()
            assert "Traceback" not in output, output[-4000:]


def _wait_for_port(port, server):
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        with socket.socket() as client:
            if client.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise RuntimeError("The app did not start.")


def new_context(browser, **options):
    return browser.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})


class App:
    """One visitor. `page` is the Playwright page; places are in the drawing's own coordinates."""

    def __init__(self, browser, address, theme="light", context=None, page=None, **options):
        """Visitors that share a `context` share the browser's cache, but not a session.

        One that borrows a `page` of it also finds the scripts compiled, which halves its opening.
        """
        self.address = address
        self.owns_context, self.owns_page = context is None, page is None
        self.context = context or new_context(browser, color_scheme=theme, **options)
        self.page = page or self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.traffic = Traffic(self.page)
        self.errors = []
        self.page.on("pageerror", self._note_error)
        self.stage = self.page.locator(".rs-stage")
        self.answer = self.page.locator(".rs-answer")

    def open(self, name, example=None, scene=None):
        query = f"?example={example}" if example else f"?scene={to_link(scene)}" if scene else ""
        self.page.goto(f"{self.address}/{name}{query}")
        return self.settle()

    def settle(self):
        """Wait until Python has answered every edit and the stage has drawn the answer."""
        return self.wait_until(lambda: self.page.evaluate(_IS_CALM) and not self.traffic.is_owed)

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "The page hangs."
            self.page.wait_for_timeout(30)
        return self

    def hold_playback(self):
        """Stop the player's clock, so that a step stays for as long as the test looks at it."""
        self.stage.evaluate("node => { node.stage.player.advance = () => {}; }")

    def release_playback(self):
        self.stage.evaluate("node => { delete node.stage.player.advance; }")

    def type_in_table(self, x, y, text):
        """The table is a canvas, which takes no clicks until it has drawn itself."""
        grid, box = self.page.get_by_test_id("stDataFrame"), self.page.locator("#portal input")
        grid.scroll_into_view_if_needed()
        expect(grid.get_by_role("gridcell", include_hidden=True).first).to_be_attached()
        grid.click(position={"x": x, "y": y})
        expect(grid.locator("td[aria-selected=true]")).to_be_attached()
        self.page.keyboard.press("Enter")
        box.fill(text)
        before = self.scene
        box.press("Enter")
        return self.wait_until(lambda: self.scene != before).settle()

    def pixel(self, place, view=0):
        return self.stage.evaluate(
            """(node, [place, view]) => {
                const panel = node.stage.panels[view];
                const box = panel.plot.getBoundingClientRect();
                const [x, y] = panel.projection().toPixel(place);
                return [box.left + x, box.top + y];
            }""",
            [[float(value) for value in place], view],
        )

    def click(self, place, button="left"):
        self.page.mouse.click(*self.pixel(place), button=button)
        return self.settle()

    def drag(self, start, end, shift=False):
        mouse, target = self.page.mouse, self.pixel(end)
        mouse.move(*self.pixel(start))
        if shift:
            self.page.keyboard.down("Shift")
        mouse.down()
        mouse.move(*target, steps=3)
        mouse.up()
        if shift:
            self.page.keyboard.up("Shift")
        return self.settle()

    def press(self, name):
        """A button or a segment of a control, by its exact name."""
        control = self.page.get_by_role("button", name=name, exact=True)
        control.or_(self.page.get_by_role("radio", name=name, exact=True)).click()
        return self.settle()

    def choose(self, label, option):
        """From a select box or a multiselect. A method goes by its name, not its title."""
        self.page.get_by_role("combobox", name=label).click()
        name = re.compile(rf"(^|· ){re.escape(option)}$".replace("/", r"\/"))
        self.page.get_by_role("option", name=name).click()
        if label == "Compare with":
            self.settle().page.keyboard.press("Escape")
        return self.settle()

    def unfold(self, label):
        self.page.locator("summary", has_text=label).click()
        return self.settle()

    @property
    def step(self):
        return int(self.stage.get_attribute("data-k"))

    @property
    def scene(self):
        """The scene that the address bar holds."""
        address = self.page.evaluate("location.href")
        return from_link(parse_qs(urlparse(address).query)["scene"][0])

    def checked_result(self):
        """The library's verified result for this scene, which the page must be showing."""
        scene = self.scene
        page = page_named(scene.page)
        run = solve_scene(page, scene).runs[0]
        assert rs.verify(run.problem, run.result)
        headline = next(iter(page.answer(scene, run).values()))
        expect(self.answer.locator(".rs-headline")).to_have_text(headline)
        return run.result

    def screenshot(self, path):
        self.page.screenshot(path=path)

    def close(self):
        if self.owns_page:
            (self.context if self.owns_context else self.page).close()
        else:
            self.page.goto(f"{self.address}/_stcore/health")
            self.page.remove_listener("pageerror", self._note_error)
            self.traffic.stop()
        assert not self.errors, self.errors

    def _note_error(self, error):
        self.errors.append(error.stack or str(error))
