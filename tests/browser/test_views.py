"""Pointing at rows and selecting them, and the choices of view, on the user's own files."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_upload import choose, csv, press, upload, verified_value

CUBE = "name,x,y,z,sense,b\nmax,1,2,3,,\nwood,1,0,0,<=,1\niron,0,1,0,<=,2\ntime,0,0,1,<=,3\n"


def named_rows(count):
    values = np.random.default_rng(0).normal(size=(count, 3))
    values[:, 2] += values[:, 0]
    values[41, 2] = 50
    rows = (f"site {i},{a:.3f},{b:.3f},{y:.3f}" for i, (a, b, y) in enumerate(values))
    return values, "\n".join(["name,rain,sun,y", *rows])


def run(app, name, content, problem=None):
    upload(app, name, content)
    if problem:
        choose(app, "Problem", problem)
    press(app, "Solve")
    verified_value(app)
    press(app, "Run")
    return app.settle()


def test_a_row_is_named_by_pointing_and_once_selected_is_marked_everywhere(app):
    values, table = named_rows(3000)
    run(app, "sites.csv", table, "L1 fit").choose("Against", "Against rain")
    rain, _, y = values[41]
    place = app.stage.evaluate(
        """node => node.stage.picture.views[0].tracks.flatMap((track) => {
            const { rows = [], points } = { ...track.shared, ...track.frames?.at(-1) };
            return rows.includes(41) ? points[rows.indexOf(41)] : [];
        })"""
    )
    assert place == pytest.approx([rain, y - rain], abs=0.2)
    app.page.mouse.move(*app.pixel(place))
    expect(app.stage.locator(".rs-tip")).to_contain_text("site 41")
    expect(app.stage.locator(".rs-tip")).to_contain_text("y 50")
    app.click(place)
    expect(app.stage.locator(".rs-selected")).to_have_count(2)
    expect(app.stage.locator(".rs-graphs")).to_contain_text("site 41: residual")
    app.choose("View", "View: Shadow")
    expect(app.stage.locator(".rs-selected")).to_have_count(1)
    press(app, "Answer")
    tables = app.page.get_by_test_id("stDataFrame")
    expect(tables.nth(2).locator("tbody tr").first).to_contain_text("site 41")
    deciding = tables.nth(1).locator("tbody tr").nth(1).locator("td").first
    name = deciding.text_content()
    tables.nth(1).click(position={"x": 15, "y": 75})
    expect(tables.nth(1).locator("tbody tr").first).to_contain_text(name)
    press(app, "Run")
    expect(app.settle().stage.locator(".rs-picked b")).to_have_text(name)
    app.press("Clear")
    expect(app.stage.locator(".rs-selected")).to_have_count(0)


def test_a_wall_of_a_slice_on_two_axes_is_named(app):
    run(app, "plan.csv", CUBE).choose("Slice", "On two axes").choose("Axis 2", "z")
    app.page.mouse.move(*app.pixel([0.5, 3]))
    expect(app.stage.locator(".rs-tip b")).to_have_text("time")
    app.page.mouse.move(*app.pixel([0, 1.5]))
    expect(app.stage.locator(".rs-tip b")).to_have_text("x ≥ 0")


def test_the_tour_turns_until_it_is_held(app):
    run(app, "cloud.csv", csv(np.random.default_rng(1).normal(size=(60, 5))))
    app.choose("View", "View: Shadow").choose("Shadow on", "Tour")
    shadow = app.stage.locator(".rs-motion path").first
    expect(shadow).not_to_have_attribute("d", shadow.get_attribute("d"))
    held = app.press("Turn").stage.locator(".rs-motion").inner_html()
    assert app.settle().stage.locator(".rs-motion").inner_html() == held
