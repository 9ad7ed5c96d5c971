"""Run sheets, from a file of settings and on the design page."""

import json

from playwright.sync_api import expect

from tests.browser.test_upload import answered, choose, download, press, upload, verified_value
from tests.io.test_experiments import SETTINGS


def test_a_file_of_settings_gives_a_run_sheet(app):
    upload(app, "settings.csv", SETTINGS)
    choose(app, "Problem", "Optimal design")
    # `choose` ends with Escape, which would empty this box again.
    app.page.get_by_role("combobox", name="Model").click()
    app.page.get_by_role("option", name="interaction").click()
    answered(app)
    app.page.get_by_role("spinbutton", name="Runs").fill("6")
    app.page.keyboard.press("Enter")
    answered(app)
    press(app, "Solve")
    verified_value(app)
    expect(app.page.locator(".rs-heading").first).to_contain_text("Run sheet")
    runs = json.loads(download(app, "JSON").read_text())["run_sheet"]
    assert {(run["temp"], run["catalyst"]) for run in runs} == {
        (temp, catalyst) for temp in (20, 40) for catalyst in "ABC"
    }


def test_forbidding_repeats_spreads_the_runs(app):
    app.open("design", "prediction")
    views = app.page.locator(".rs-views")
    expect(views.get_by_text("×3")).to_be_visible()
    app.page.get_by_text("Allow repeats").click()
    expect(views.get_by_text("×1")).to_have_count(11)
