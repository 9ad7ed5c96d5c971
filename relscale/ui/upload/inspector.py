"""Every number of one step, and what changed since the step before it."""

import streamlit as st

from relscale.ui.upload.answer_tables import search_box, sheets, show_sheets
from relscale.ui.upload.orders import Outcome
from relscale.ui.upload.selection import selection_of
from relscale.ui.upload.tables import facts, note_list, plain_text
from relscale.ui.upload.timeline import zoom_controls
from relscale.ui.upload.workspace import Workspace
from relscale.views.debug.captions import caption
from relscale.views.debug.changes import change_tables, changed_facts


def inspector(workspace: Workspace, outcome: Outcome) -> None:
    outcome = workspace.stretch or outcome
    report, trace = outcome.run.report, outcome.run.result.trace
    if not trace:
        plain_text(
            "This result was saved without its steps. Record them with record=True or --record."
        )
        return
    place = _chosen_place(workspace, [step.k for step in trace])
    step = trace[place]
    before = trace[max(0, place - 1)]
    plain_text(f"Step {step.k:,}. {caption(outcome.subject, step)}")
    note_list([f.message for f in outcome.landmarks.findings if f.k == step.k])
    if before.k < step.k - 1:
        st.caption(f"Changes are since step {before.k:,}. Zoom in for the steps between.")
    facts(changed_facts(report, before, step))
    with st.container(horizontal=True):
        search = search_box(f"upload-step-search-{workspace.runs}")
        zoom_controls(workspace)
    tables = [*change_tables(report, before, step), *report.step_tables(step)]
    show_sheets(sheets(tables), search, selection_of(workspace), "step")


def _chosen_place(workspace: Workspace, ks: list[int]) -> int:
    """The slider and the stage share the workspace's step."""
    wanted = ks[-1] if workspace.step is None else workspace.step
    nearest = min(ks, key=lambda k: abs(k - wanted))
    if len(ks) > 1:
        key = f"upload-step-{workspace.runs}-{ks[0]}-{ks[-1]}"
        if st.session_state.get(key) != nearest:
            st.session_state[key] = nearest

        def follow() -> None:
            workspace.step = st.session_state[key]

        st.select_slider("Recorded step", ks, key=key, on_change=follow)
    return ks.index(nearest)
