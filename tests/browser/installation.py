"""The installed product, away from the checkout. `make test-install` runs this; it needs PyPI."""

import json
import subprocess
import sys
import venv
from urllib.parse import urlparse

import pytest
from playwright.sync_api import expect

from relscale.ui.navigation import TITLES
from relscale.views.scenes import page_names
from tests.browser.driver import ROOT, App, serve


def pip(python, *arguments):
    subprocess.run([sys.executable, "-m", "pip", "--python", python, "-q", *arguments], check=True)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=sys.platform != "win32")
    return str(folder / "bin" / "python")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_and_serves_its_pages(source, python, browser, tmp_path):
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        pip(sys.executable, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        target = next(tmp_path.glob("relscale-*.whl"))
    pip(python, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", target)

    (tmp_path / "diamond.csv").write_text("x,y\n1,-1\n1,1\n")
    command = [python.removesuffix("python") + "relscale", "solve", "line", "diamond.csv"]
    output = subprocess.check_output([*command, "--vector", "2,0", "--json"], cwd=tmp_path)
    assert json.loads(output)["value"] == pytest.approx(0.5)

    with serve(python, tmp_path, PYTHONPATH="") as address:
        app, hosts = App(browser, address), set()
        app.page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
        app.page.on("websocket", lambda socket: hosts.add(urlparse(socket.url).hostname))
        # Home comes last, so that the fresh server's first request is a deep link.
        # pip builds the same wheel from git, so one page shows that its files were committed.
        for name in reversed(TITLES) if source == "wheel" else page_names()[:1]:
            app.page.goto(f"{address}/{name}".removesuffix("home"))
            expect(app.page.get_by_role("link", name="Gallery", exact=True)).to_be_visible()
            if name in page_names():
                expect(app.settle().answer).to_be_visible()
            else:
                expect(app.page.get_by_role("heading").first).to_be_visible()
        app.close()
    assert hosts - {None} == {"127.0.0.1"}
    pip(python, "uninstall", "--yes", "relscale")
