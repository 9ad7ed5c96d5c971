import json
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from relscale.views.scenes import page_named
from tests.browser.driver import ROOT
from tests.cases.structures import least_compliance, least_total_compliance, least_volume


def assert_optimal(app):
    truss = page_named("truss").problem(app.scene)
    assert app.checked_result().value == pytest.approx(least_compliance(truss), rel=2e-4)


def test_a_truss_is_drawn_from_nothing_and_its_file_solves_on_the_command_line(app, tmp_path):
    app.open("truss", "nine").press("Clear")
    expect(app.stage).to_contain_text("click 3 or more corners")
    for corner in [0, 0], [8, 0], [8, 4], [0, 4]:
        app.click(corner)
    app.press("Load").click([7, 2]).press("Pin").click([1, 1])
    assert app.checked_result().status == "infeasible"
    expect(app.page.locator(".rs-caption")).to_contain_text("Add a support")
    app.press("Roller").click([4, 1])
    assert_optimal(app)

    app.unfold("Save, open and export")
    for label in "Bars (CSV)", "Drawing (SVG)", "Truss file (JSON)":
        with app.page.expect_download() as download:
            app.page.get_by_role("button", name=label).click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
    assert (tmp_path / "bars.csv").read_text().startswith("bar,node1,x1,y1,node2")
    assert (tmp_path / "truss.svg").read_text().startswith("<svg")
    command = [sys.executable, "-m", "relscale", "solve", "truss", tmp_path / "structure.json"]
    printed = subprocess.run([*command, "--json"], capture_output=True, check=True, cwd=ROOT).stdout
    assert json.loads(printed)["value"] == pytest.approx(app.checked_result().value)


@pytest.mark.parametrize(
    ("example", "start", "end"), [("nine", [8, 0], [8, 4]), ("boom", [8, 2, 2], [6, 2, 2])]
)
def test_dragging_the_load_gives_the_new_optimum(app, example, start, end):
    app.open("truss", example).drag(start, end)
    assert app.scene.layers["loads"][0][: len(end)] == pytest.approx(end, abs=0.2)
    assert_optimal(app)
    expect(app.stage).to_contain_text("compression")


def test_load_cases_an_inclined_roller_and_a_cut_out_are_drawn_with_the_mouse(app):
    app.open("truss", "nine").press("Clear")
    for corner in [0, 0], [8, 0], [8, 4], [0, 4]:
        app.click(corner)
    app.press("Pin").click([1, 1]).press("Inclined roller").click([7, 1])
    app.press("Load").click([4, 3.5]).press("Case 2 load").click([2, 3])
    app.press("Cut-out corner").click([3, 1]).click([5, 1]).click([4.6, 2])
    truss = page_named("truss").problem(app.scene)
    assert (len(truss.cases), len(truss.holes), np.count_nonzero(truss.rollers)) == (2, 1, 2)
    assert app.checked_result().value == pytest.approx(least_total_compliance(truss), rel=2e-4)

    x, y, dx, dy = app.scene.layers["inclined_rollers"][0]
    app.drag([x + dx, y + dy], [x + 0.5, y + 1]).press("Lightest")
    truss = page_named("truss").problem(app.scene)
    assert truss.rollers.sum(axis=0) == pytest.approx([0.5, 1], abs=0.1)
    assert app.checked_result().value == pytest.approx(least_volume(truss), rel=2e-4)
    expect(app.stage).to_contain_text("both, by turns")
    app.choose("Show the forces of", "Each case, side by side")
    expect(app.stage.locator(".rs-panel")).to_have_count(2)
    expect(app.stage).to_contain_text("spare in this case")
