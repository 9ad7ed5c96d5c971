"""A finished run: on the stage, as an answer with downloads, and step by step."""

import io
import re
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import streamlit as st

from relscale.io.exports import write_answer
from relscale.ui.answer import answer_panel, warning_panel
from relscale.ui.stage import stage
from relscale.ui.upload.answer_tables import search_box, sheets, show_sheets
from relscale.ui.upload.selection import selection_of
from relscale.ui.upload.tables import facts, note_list, plain_text
from relscale.ui.upload.timeline import playback, run_picture, zoom_controls
from relscale.ui.upload.view_controls import choice, view_controls
from relscale.ui.upload.workspace import Outcome, Workspace
from relscale.views.debug import run_drawing
from relscale.views.debug.charts import chart_sets
from relscale.views.stage.drawing import Drawing
from relscale.views.stage.export import standalone_html
from relscale.views.stage.marks import typeset

_STAGE_HEIGHT = 585
_MOST_ALARMS = 2
_DOWNLOADS = {"JSON": "json", "CSV": "csv", "npz (with the run)": "npz"}


def headline(outcome: Outcome) -> None:
    run, verification = outcome.run, outcome.verification
    if verification is None:
        checked = "no data to check"
    elif not verification:
        checked = "no"
    else:
        checked = "yes, from the data" if run.result.status.is_proved else "the bounds hold"
    name = run.report.value_name
    title = name[0].upper() + name[1:]
    answer_panel({title: typeset(run.report.value), "Verified": checked}, run.result)
    if verification is not None and not verification:
        warning_panel(" ".join(verification.reasons))
    alarms = [each for each in outcome.findings if each.is_alarm]
    for finding in alarms[:_MOST_ALARMS]:
        warning_panel(f"Step {finding.k:,}. {finding.message}")
    if len(alarms) > _MOST_ALARMS:
        st.caption(f"Answer lists all {len(alarms)} alarms, and the timeline marks them.")


def run_view(workspace: Workspace, outcome: Outcome) -> None:
    outcome = workspace.stretch or outcome
    subject = outcome.subject
    sets = workspace.remembered("charts", outcome, partial(chart_sets, subject))
    offered = [*["Comparison"] * bool(outcome.rivals), *sets]
    with st.container(horizontal=True, key="upload-display"):
        look = view_controls(subject, workspace)
        chosen = choice("Charts", offered, workspace.runs, 190, "Charts: {}".format) if sets else ""
        zoom_controls(workspace)
        export = st.container(width="content")

    def draw(each: Outcome) -> Drawing:
        slot = f"drawing {[outcome, *outcome.rivals].index(each)}"
        return workspace.remembered(slot, (each, look), partial(run_drawing, each.subject, look))

    compose = partial(run_picture, outcome, draw, sets.get(chosen))
    shown = workspace.remembered("picture", (outcome, look, chosen), compose)
    page = partial(standalone_html, shown, workspace.file_name)
    export.download_button(
        "HTML",
        page,
        f"{_stem(workspace)}-run.html",
        on_click="ignore",
        icon=":material/download:",
        help="This run as one page that plays offline.",
    )
    selection, epoch = selection_of(workspace), (workspace.runs, replace(look, pinned=None))
    ties = {"picked": selection.for_stage, "on_pick": selection.hear, **playback(workspace)}
    stage(shown, "stage-upload", epoch=epoch, height=_STAGE_HEIGHT, **ties)


def answer_view(workspace: Workspace, outcome: Outcome) -> None:
    report, selection = outcome.run.report, selection_of(workspace)
    with st.container(horizontal=True):
        search = search_box(f"upload-search-{workspace.runs}")
        for label, suffix in _DOWNLOADS.items():
            name, content = f"{_stem(workspace)}-answer.{suffix}", partial(_export, outcome, suffix)
            st.download_button(label, content, name, on_click="ignore", icon=":material/download:")
        with st.popover("Python lines", icon=":material/code:"):
            st.code(_python_lines(workspace, outcome), wrap_lines=True)
    if report.facts:
        facts(report.facts)
    tables = workspace.remembered("tables", outcome, lambda: sheets(report.tables))
    show_sheets(tables, search, selection, "answer")
    if report.reason:
        plain_text(report.reason, "rs-reason")
    note_list([*map(str, outcome.findings), *outcome.run.notes])
    with st.expander("Raw certificate and solution", key="fold-raw", on_change="rerun") as fold:
        if fold.open:
            if report.certificate_facts:
                facts(report.certificate_facts)
            raw = [*report.certificate_tables, *report.solution_tables]
            tables = workspace.remembered("raw", outcome, lambda: sheets(raw))
            show_sheets(tables, search, selection, "raw")


def _export(outcome: Outcome, suffix: str) -> bytes:
    stream = io.BytesIO()
    write_answer(stream, outcome.run, suffix)
    return stream.getvalue()


def _stem(workspace: Workspace) -> str:
    return re.sub(r"[^\w-]+", "-", PurePath(workspace.file_name).stem)[:60]


def _python_lines(workspace: Workspace, outcome: Outcome) -> str:
    if outcome.order:
        return outcome.order.python_lines()
    return f"import relscale as rs\n\nrun = rs.open_run({workspace.file_name!r})\nprint(run.result)"
