"""The page for the user's own files."""

import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import relscale as rs
from tests.browser.driver import App, serve
from tests.io.files import CORNERS, POINT_FILES, written

pytestmark = pytest.mark.filterwarnings("ignore::relscale.io.LoadWarning")
WAGES = Path(__file__).resolve().parents[3] / "shared/instances/regression/CPS1988.csv"
SQUARE = "H-representation\nbegin\n4 3 integer\n2 -1 0\n2 1 0\n1 0 -1\n1 0 1\nend\n"
MARKUP = "<img src=x onerror=alert(1)>**b**"


def visit(app):
    app.page.goto(f"{app.address}/upload")
    expect(app.page.get_by_role("button", name="Try it")).to_be_visible()


def upload(app, name, content):
    if "upload" not in app.page.url:
        visit(app)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        app.page.locator("input[type=file]").first.set_input_files(file)
        expect(app.page.locator(".rs-file")).to_have_text(name)
    answered(app)


def answered(app):
    running = app.page.locator('[data-test-script-state="running"]')
    app.wait_until(lambda: not running.count() and not app.traffic.is_owed)


def press(app, name):
    control = app.page.get_by_role("button", name=name, exact=True)
    control.or_(app.page.get_by_role("radio", name=name, exact=True)).click()


def choose(app, label, option):
    app.page.get_by_role("combobox", name=label).click()
    app.page.get_by_role("option", name=option, exact=True).click()
    app.page.keyboard.press("Escape")
    answered(app)


def verified_value(app, status="solved"):
    expect(app.answer.locator(".rs-status")).to_have_text(status)
    expect(app.answer).to_contain_text(
        "yes, from the data" if status == "solved" else "bounds hold"
    )
    return float(app.answer.get_attribute("data-value"))


def download(app, label):
    with app.page.expect_download() as started:
        app.page.get_by_role("button", name=label).click()
    return started.value.path()


def csv(values):
    header = ",".join(f"c{index}" for index in range(values.shape[1]))
    return written(np.savetxt, values, "%.4f", ",", header=header, comments="")


def test_a_table_is_solved_once_in_its_own_names(app):
    rows = ["a;0;0;7", "b;6;0;8", "c;0;3;9", "d;1,5;1;5", "e;;1;2"]
    upload(app, "table.csv", "\n".join([f"who;{MARKUP};height;age", *rows]))
    expect(app.page.locator(".rs-notes")).to_contain_text("1 row with missing values, at 6")
    for column in MARKUP, "height":
        choose(app, "Columns", column)
    expect(app.page.locator(".rs-notes")).not_to_contain_text("text column")
    press(app, "Solve")
    assert verified_value(app) == pytest.approx(3.0803303913, abs=1e-3)
    saved = download(app, "JSON").read_bytes()
    press(app, "Run")
    expect(app.settle().stage).to_contain_text(MARKUP)
    app.choose("View", "View: Shadow").choose("Shadow on", "Principal axes")
    press(app, "Answer")
    expect(app.page.get_by_test_id("stDataFrame").first).to_contain_text(MARKUP)
    assert app.page.locator("img[src=x]").count() == 0
    # A second solve would have another elapsed time.
    assert download(app, "JSON").read_bytes() == saved
    assert json.loads(saved)["columns"] == [MARKUP, "height"]
    app.page.get_by_role("button", name="Python lines").click()
    expect(app.page.get_by_text("rs.load(")).to_contain_text("kind='enclose', columns=[")


def test_an_answer_leads_with_tables_that_sort_and_search(app):
    upload(app, "doses.csv", "dose,y\n0,1\n1,3\n2,5\n3,70\n4,9\n")
    choose(app, "Problem", "L1 fit")
    press(app, "Solve")
    assert verified_value(app) == pytest.approx(63, rel=1e-4)
    expect(app.page.locator(".rs-heading").first).to_contain_text("Coefficients")
    expect(app.page.locator(".rs-reason")).to_contain_text("no coefficients bring the sum below")
    grid = app.page.get_by_test_id("stDataFrame").first
    names = grid.locator("td[aria-colindex='1']")
    expect(names).to_have_text(["intercept", "dose"])
    grid.click(position={"x": 60, "y": 18})
    expect(names).to_have_text(["dose", "intercept"])
    app.page.get_by_role("textbox", name="Search").fill("INTER")
    app.page.keyboard.press("Enter")
    expect(names).to_have_text(["intercept"])
    expect(app.page.locator(".rs-heading", has_text="Certificate")).to_have_count(0)
    app.page.get_by_text("Raw certificate").click()
    expect(app.page.locator(".rs-heading", has_text="Certificate")).to_be_visible()


def test_a_mesh_an_ine_file_and_a_bad_file(app):
    upload(app, "mesh.stl", POINT_FILES["binary.STL"])
    press(app, "Solve")
    assert verified_value(app) == pytest.approx(rs.solve(rs.EnclosingEllipsoid(CORNERS)).value)
    upload(app, "square.ine", SQUARE)
    expect(app.answer).to_have_count(0)
    press(app, "Solve")
    assert verified_value(app) == pytest.approx(np.log(2 * np.pi), abs=1e-3)
    upload(app, "bad.csv", "x,y\n1,2\n3,oops\n5,6\n")
    expect(app.page.get_by_role("alert")).to_contain_text("Row 3, column 'y': 'oops'")


def test_a_saved_run_in_50_dimensions_is_scrubbed(app, tmp_path):
    problem = rs.EnclosingEllipsoid(np.random.default_rng(0).normal(size=(300, 50)))
    result = rs.solve(problem, "away", max_iter=60, record=True)
    rs.save_run(tmp_path / "run.npz", problem, result)
    upload(app, "run.npz", (tmp_path / "run.npz").read_bytes())
    assert verified_value(app, "limit") == result.value
    assert app.settle().step == 60
    app.stage.get_by_role("slider").fill("20")
    expect(app.stage).to_have_attribute("data-k", "20")
    row = result.trace[20].info["index"] + 1
    expect(app.stage.locator(".rs-caption")).to_contain_text(f"row {row} (")
    app.choose("View", "View: Shadow").choose("Shadow on", "Columns").choose(
        "Charts", "Charts: Ellipsoid axes"
    )
    expect(app.stage).to_contain_text("Conditioning")
    assert (app.step, verified_value(app, "limit")) == (20, result.value)
    press(app, "Inspect")
    app.page.get_by_role("slider", name="Recorded step").press("ArrowLeft")
    expect(app.page.locator(".rs-note")).to_contain_text("Step 19.")


def start_an_endless_solve(app):
    upload(app, "slow.csv", csv(np.random.default_rng(0).normal(size=(3000, 30))))
    choose(app, "Problem", "Line intersection")
    app.page.get_by_role("textbox", name="Direction").fill(",".join("1" * 30))
    app.page.keyboard.press("Enter")
    choose(app, "Method", "Raise one weight · inc")
    choose(app, "Accuracy", "1e-08")
    press(app, "Solve")
    expect(app.page.locator(".rs-live")).to_contain_text("Bounds 0.")


def test_a_closed_tab_frees_its_slot(browser, warm_context):
    with serve(RELSCALE_MAX_JOBS="1", RELSCALE_MAX_SECONDS="1e6") as address:
        leaver, waiter = (App(browser, address, context=warm_context) for _ in range(2))
        start_an_endless_solve(leaver)
        visit(waiter)
        press(waiter, "Try it")
        expect(waiter.page.get_by_text("Waiting for the server")).to_be_visible()
        leaver.close()
        assert verified_value(waiter) > 0
        waiter.close()


def test_cancel_keeps_the_best_result_and_visitors_stay_apart(app, browser, server):
    start_an_endless_solve(app)
    other = App(browser, server, context=app.context)
    visit(other)
    expect(other.page.locator(".rs-live, .rs-file")).to_have_count(0)
    press(other, "Try it")
    assert verified_value(other) > 0
    other.close()
    expect(app.page.locator(".rs-file")).to_have_text("slow.csv")
    press(app, "Cancel")
    assert 0 < verified_value(app, "cancelled") < 1
    assert app.press("Run").step > 0


def test_a_hundred_thousand_rows_in_50_dimensions(app):
    upload(app, "large.csv", csv(np.random.default_rng(0).normal(size=(100_000, 50))))
    expect(app.page.locator(".rs-note")).to_contain_text("100,000 rows and 50 columns")
    press(app, "Solve")
    assert verified_value(app) > 0
    press(app, "Run")
    expect(app.stage).to_contain_text("thinned from 100,000")


@pytest.mark.skipif(not WAGES.exists(), reason="no ../shared/instances")
def test_the_numeric_columns_of_a_survey(app):
    upload(app, WAGES.name, WAGES.read_bytes())
    expect(app.page.locator(".rs-notes")).to_contain_text("row-name column 'rownames'")
    press(app, "Solve")
    points = np.loadtxt(WAGES, delimiter=",", skiprows=1, usecols=(1, 2, 3))
    assert verified_value(app) == pytest.approx(rs.solve(rs.EnclosingEllipsoid(points)).value)


def test_cells_pasted_from_a_spreadsheet(app):
    visit(app)
    app.page.get_by_role("button", name="Paste").click()
    cells = "\tchairs\ttables\t\tlimit\nmax\t3\t2,5\t\t\nwood\t1\t1\t<=\t4\nhours\t1\t3\t<=\t6\n"
    app.page.get_by_role("textbox", name="Cells").fill(cells)
    press(app, "Use these cells")
    expect(app.page.locator(".rs-file")).to_have_text("pasted.tsv")
    expect(app.page.get_by_role("textbox", name="Cells")).to_be_hidden()
    answered(app)
    press(app, "Solve")
    expect(app.page.locator(".st-key-panel")).to_contain_text("12 to 12")


def made_up_wages():
    rng = np.random.default_rng(0)
    school, region = rng.integers(8, 19, 300), rng.choice(["north", "south", "west"], 300)
    wage = np.exp(4 + 0.1 * school - 0.3 * (region == "south") + rng.normal(0, 0.2, 300))
    return pd.DataFrame({"wage": wage, "education": school, "region": region}).to_csv(index=False)


@pytest.mark.parametrize("source", ["made up", "CPS1988"])
def test_a_wage_regression_with_a_factor(app, source):
    if source == "CPS1988" and not WAGES.exists():
        pytest.skip("CPS1988.csv is not part of the repository")
    text = made_up_wages() if source == "made up" else WAGES.read_text(encoding="utf-8")
    table = pd.read_csv(io.StringIO(text))
    terms = pd.get_dummies(table[["education", "region"]], drop_first=True, dtype=float)
    upload(app, "wages.csv", text)
    choose(app, "Problem", "L1 fit")
    choose(app, "Response", "wage")
    expect(app.page.locator(".rs-notes")).to_contain_text("To use text as a factor")
    for column in "education", "region":
        choose(app, "Columns", column)
    press(app, "Solve")
    expected = rs.solve(rs.L1Fit(terms, table["wage"]), delta=1e-8).value
    assert verified_value(app) == pytest.approx(expected, rel=1e-4)
    expect(app.page.get_by_test_id("stDataFrame").first).to_contain_text("region[south]")

    choose(app, "Problem", "Quantile fit")
    for label, typed in ("Quantile", "0.9"), ("Formula", "log(wage) ~ education + region"):
        app.page.get_by_label(label, exact=True).fill(typed)
        app.page.keyboard.press("Enter")
        answered(app)
    expect(app.page.get_by_role("combobox", name="Response")).to_have_count(0)
    press(app, "Solve")
    # The earlier answer stays on the page until the new one is whole.
    expect(app.answer).to_have_text([re.compile(r"loss at 0\.9")])
    expected = rs.solve(rs.QuantileFit(terms, np.log(table["wage"]), 0.9), delta=1e-8).value
    assert verified_value(app) == pytest.approx(expected, rel=1e-4)
