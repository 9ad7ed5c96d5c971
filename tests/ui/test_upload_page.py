"""The page builds its form and its answer from each kind's description alone."""

import pytest
from streamlit.testing.v1 import AppTest

import relscale as rs
from relscale.ui.upload.samples import TEMPLATES
from relscale.ui.upload.workspace import Workspace
from tests.patience import PATIENCE


def opened(template):
    workspace = Workspace().followed_by(template.file_name, template.content(), template)
    script = "from relscale.ui.upload.page import upload_page\nupload_page()"
    page = AppTest.from_string(script, default_timeout=PATIENCE)
    page.session_state["upload.workspace"] = workspace
    page.run()
    workspace.collect(PATIENCE)
    return page, workspace


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda template: template.kind)
def test_a_template_solves_as_offered_and_shows_its_tables(template, caplog):
    page, workspace = opened(template)
    page.session_state["fold-raw"] = True
    page.run()
    run = workspace.outcome.run
    assert run.result.status.is_proved
    assert workspace.outcome.verification
    report = run.report
    tables = [*report.tables, *report.certificate_tables, *report.solution_tables]
    assert [len(grid.value) for grid in page.dataframe] == [t.size for t in tables if t.size]
    page.session_state["upload-view"] = "Inspect"
    assert not page.run().exception
    assert "Could not show" not in caplog.text


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_a_method_runs_with_the_options_that_were_typed():
    page, workspace = opened(next(each for each in TEMPLATES if each.kind == "chebyshev"))

    def solve():
        labelled(page.run().button, "Solve").click().run()
        workspace.collect(PATIENCE)
        return page.run()

    labelled(page.run().selectbox, "Method").set_value("subbis").run()
    labelled(page.number_input, "Steps").set_value(40)
    labelled(page.text_input, "Beta").set_value("0.1")
    labelled(page.checkbox, "Rounding").uncheck()
    solve()
    assert not workspace.error
    outcome = workspace.outcome
    assert "beta=0.1, rounding=False" in outcome.order.python_lines()
    problem, result = outcome.run.problem, outcome.run.result
    same = rs.solve(problem, "subbis", result.delta, 40, beta=0.1, rounding=False)
    plain = rs.solve(problem, "subbis", result.delta, 40)
    assert result.value == same.value != plain.value

    labelled(page.text_input, "Beta").set_value("much")
    assert not solve().exception
    assert "beta" in workspace.error
    assert workspace.outcome is outcome
