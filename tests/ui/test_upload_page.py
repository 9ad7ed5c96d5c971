"""The page builds its form and its answer from each kind's description alone."""

import pytest
from streamlit.testing.v1 import AppTest

from relscale.ui.upload.samples import TEMPLATES
from relscale.ui.upload.workspace import Workspace
from tests.patience import PATIENCE


@pytest.mark.parametrize("template", TEMPLATES, ids=lambda template: template.kind)
def test_a_template_solves_as_offered_and_shows_its_tables(template, caplog):
    workspace = Workspace().followed_by(template.file_name, template.content(), template)
    script = "from relscale.ui.upload.page import upload_page\nupload_page()"
    page = AppTest.from_string(script, default_timeout=PATIENCE)
    page.session_state["upload.workspace"] = workspace
    page.run()
    workspace.collect(PATIENCE)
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
