"""The run on the stage: its marks, its rivals, the step that it shares with Inspect, and zoom."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from relscale.ui.upload.orders import Outcome
from relscale.ui.upload.workspace import Workspace
from relscale.views.debug.landmarks import with_landmarks
from relscale.views.picture import picture, side_by_side
from relscale.views.runs import told_apart
from relscale.views.stage.drawing import Chart, Drawing
from relscale.views.stage.encode import Json
from relscale.views.stage.page import Run

# Few enough that each step of the stretch gets a frame.
_AROUND = 50


def run_picture(
    outcome: Outcome, draw: Callable[[Outcome], Drawing], charts: list[Chart] | None
) -> Json:
    """`charts` are the first run's. Without them, several runs get those that compare them."""
    outcomes = [outcome, *outcome.rivals]
    names = told_apart([each.run.result.method for each in outcomes])
    trace = outcome.run.result.trace
    if outcome.rivals:
        results = [each.run.result for each in outcomes]
        runs = [Run(None, n, r, r.trace) for n, r in zip(names, results, strict=True) if r.trace]
        shown = side_by_side(runs, list(map(draw, outcomes)), charts=charts)
    else:
        notice = "" if trace else "This result was saved without its steps, so it does not play."
        shown = picture(replace(draw(outcome), charts=charts or []), notice=notice)
    return with_landmarks(shown, {n: o.landmarks for n, o in zip(names, outcomes, strict=True)})


def playback(workspace: Workspace) -> dict[str, Any]:
    """The stage's keywords that tie it to the workspace."""

    def follow(k: int, wants_zoom: bool) -> None:
        workspace.step = k
        if wants_zoom:
            workspace.zoom_to(k - _AROUND, k + _AROUND)

    return {"step": workspace.step, "on_step": follow, "zooms": _is_thinned(workspace)}


def zoom_controls(workspace: Workspace) -> None:
    whole = workspace.outcome
    if whole is None or not whole.run.result.trace or whole.run.result.nit < 2:
        return
    last, stretch = whole.run.result.nit, workspace.stretch and workspace.stretch.run.result.trace
    label = f"Steps {stretch[0].k:,} to {stretch[-1].k:,}" if stretch else "Zoom"
    keys = [f"upload-zoom-{end}-{workspace.runs}" for end in ("from", "to")]

    def zoom() -> None:
        first, final = (st.session_state[key] for key in keys)
        workspace.step = first
        workspace.zoom_to(
            *((first - _AROUND, first + _AROUND) if final is None else (first, final))
        )

    with st.popover(label, icon=":material/zoom_in:"), st.form("upload-zoom", border=False):
        st.number_input("From step", 0, last, 0, key=keys[0])
        st.number_input("To step", 0, last, None, placeholder="Around that one", key=keys[1])
        st.form_submit_button("Replay", on_click=zoom, help="Runs again from the same seed.")
    if stretch:
        st.button("Whole run", on_click=workspace.zoom_out)


def _is_thinned(workspace: Workspace) -> bool:
    shown = workspace.shown
    if shown is None or not (trace := shown.run.result.trace):
        return False
    return len(shown.subject.glimpses) <= trace[-1].k - trace[0].k
