"""A finished run: on the stage, as an answer with downloads, and step by step."""

import io
import re
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from relscale.io.exports import write_answer
from relscale.ui.answer import answer_panel, warning_panel
from relscale.ui.stage import stage
from relscale.ui.upload.answer_tables import search_box, sheets, show_sheets
from relscale.ui.upload.selection import selection_of
from relscale.ui.upload.tables import facts, note_list, plain_text
from relscale.ui.upload.view_controls import choice, view_controls
from relscale.ui.upload.workspace import Outcome, Workspace
from relscale.views.debug import run_drawing
from relscale.views.debug.captions import caption
from relscale.views.debug.charts import chart_sets
from relscale.views.picture import picture
from relscale.views.stage.encode import Json
from relscale.views.stage.export import standalone_html
from relscale.views.stage.marks import typeset

_STAGE_HEIGHT = 585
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


def run_view(workspace: Workspace, outcome: Outcome) -> None:
    subject = outcome.subject
    sets = workspace.remembered("charts", outcome, partial(chart_sets, subject))
    with st.container(horizontal=True, key="upload-display"):
        look = view_controls(subject, workspace)
        chosen = (
            choice("Charts", list(sets), workspace.serial, 190, "Charts: {}".format) if sets else ""
        )
        export = st.container(width="content")

    def compose() -> Json:
        drawing = workspace.remembered(
            "drawing", (outcome, look), lambda: run_drawing(subject, look)
        )
        notice = "" if sets else "This result was saved without its steps, so it does not play."
        return picture(replace(drawing, charts=sets.get(chosen, [])), notice=notice)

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
    picking: dict[str, Any] = {"picked": selection.for_stage, "on_pick": selection.hear}
    stage(shown, "stage-upload", epoch=epoch, height=_STAGE_HEIGHT, **picking)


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
    note_list(outcome.run.notes)
    with st.expander("Raw certificate and solution", key="fold-raw", on_change="rerun") as fold:
        if fold.open:
            if report.certificate_facts:
                facts(report.certificate_facts)
            raw = [*report.certificate_tables, *report.solution_tables]
            tables = workspace.remembered("raw", outcome, lambda: sheets(raw))
            show_sheets(tables, search, selection, "raw")


def inspector(workspace: Workspace, outcome: Outcome) -> None:
    run, trace = outcome.run, outcome.run.result.trace
    if not trace:
        plain_text(
            "This result was saved without its steps. Record them with record=True or --record."
        )
        return
    steps = {step.k: step for step in trace}
    k = last = trace[-1].k
    if len(steps) > 1:
        k = st.select_slider(
            "Recorded step",
            list(steps),
            last,
            key=f"upload-step-{workspace.runs}",
            persist_state="session",
        )
    step = steps[k]
    plain_text(f"Step {k:,}. {caption(outcome.subject, step)}")
    facts(run.report.step_facts(step))
    search = search_box(f"upload-step-search-{workspace.runs}")
    show_sheets(sheets(run.report.step_tables(step)), search, selection_of(workspace), "step")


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
