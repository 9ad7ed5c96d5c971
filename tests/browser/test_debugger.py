"""Auditing uploaded iterates, and the controls of the timeline."""

import numpy as np
from playwright.sync_api import expect

import relscale as rs
from tests.browser.test_upload import answered, choose, press, upload

DIET = "name,oats,milk,b\nc,2,3,\nprotein,4,8,55\ncalcium,2,28,80\n"


def attach(app, path):
    app.page.get_by_text("Your own iterates").click()
    app.page.locator("input[type=file]").nth(1).set_input_files(path)


def stands_at(app, k):
    expect(app.page.locator(".rs-stage")).to_have_attribute("data-k", str(k))


def test_faulty_iterates_lead_to_the_row_that_they_break(app, tmp_path):
    iterates = [[20 * 0.9**k, 55 / 8 + 5 * 0.9**k] for k in range(400)]
    iterates[237] = [30, 0.5]
    np.savetxt(tmp_path / "mine.csv", iterates, delimiter=",", header="oats,milk", comments="")
    upload(app, "diet.csv", DIET)
    choose(app, "Problem", "Covering")
    attach(app, tmp_path / "mine.csv")
    stands_at(app, 399)
    press(app, "Jump to")
    stands_at(app, 237)
    expect(app.page.locator(".rs-caption")).to_contain_text("calcium is violated by 6")

    press(app, "Zoom in")
    expect(app.page.locator(".rs-counter")).to_have_text("step 237 of 287")
    press(app, "Previous step")
    stands_at(app, 236)
    press(app, "Next step")
    press(app, "Next step")
    stands_at(app, 238)
    press(app, "Inspect")
    expect(app.page.get_by_text("Step 238. Feasible")).to_be_visible()
    expect(app.page.locator(".rs-cards")).to_contain_text("infeasible → feasible")
    expect(app.page.get_by_text("change in point")).to_be_visible()
    press(app, "Run")
    stands_at(app, 238)


def test_a_thinned_run_is_replayed_and_compared(app, tmp_path):
    problem = rs.OptimalDesign(np.random.default_rng(0).normal(size=(30, 4)))
    budget = rs.Recording(max_iterates=20)
    result = rs.solve(problem, "khachiyan", 1e-9, max_iter=3000, record=budget)
    rs.save_run(tmp_path / "run.npz", problem, result)
    upload(app, "run.npz", (tmp_path / "run.npz").read_bytes())
    stands_at(app, 3000)
    app.page.get_by_role("button", name="Zoom").first.click()
    app.page.get_by_label("From step").fill("1237")
    press(app, "Replay")
    expect(app.page.locator(".rs-counter")).to_have_text("step 1,237 of 1,287")
    app.page.keyboard.press("Escape")
    press(app, "Whole run")
    expect(app.page.locator(".rs-counter")).to_contain_text("of 3,000")

    app.page.get_by_text("Options and comparison").click()
    box = app.page.get_by_role("combobox", name="Compare with")
    field = app.page.get_by_test_id("stMultiSelect").filter(has_text="Compare with")
    box.hover()

    def is_picked():
        """The list closes whenever the page moves, as it does while the fold opens."""
        answered(app)
        if "away" in field.inner_text():
            return True
        box.fill("")
        box.press_sequentially("away")
        option = app.page.get_by_role("option", name="· away")
        option.evaluate_all("found => found.forEach(node => node.click())")
        return False

    app.wait_until(is_picked)
    box.blur()
    answered(app)
    press(app, "Solve")
    # One run has two panels too, so wait for the comparison's own.
    expect(app.page.locator(".rs-title").last).to_contain_text("away")
    expect(app.page.locator(".rs-panel")).to_have_count(2)
    answered(app)
    attach(app, tmp_path / "run.npz")
    expect(app.page.locator(".rs-panel")).to_have_count(3)
    expect(app.page.locator(".rs-title").first).to_have_text("khachiyan")
    expect(app.page.locator(".rs-graphs")).to_contain_text("Gap by time")
    app.settle()
