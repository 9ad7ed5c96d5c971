"""The layout that all drawing pages share: the stage, the answer and controls, and the folds."""

import logging

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from relscale.catalog import report_of
from relscale.ui.answer import answer_panel, warning_panel
from relscale.ui.controls import method_controls, scene_controls, setting_control
from relscale.ui.desk import Desk
from relscale.ui.navigation import enter
from relscale.ui.sharing import desk_for, open_received, read_address, save_and_open, write_address
from relscale.ui.stage import stage
from relscale.ui.tables import layer_editor
from relscale.views.guide import method_of
from relscale.views.picture import draft_picture, picture, scene_picture, with_handles
from relscale.views.runs import Outcome
from relscale.views.stage.drawing import Drawing, View, extent_of
from relscale.views.stage.encode import Json
from relscale.views.stage.page import Page


def drawing_page(page: Page) -> None:
    enter()
    desk = desk_for(page.name)
    read_address(desk)
    _workspace(desk)


@st.fragment(key="workspace")
def _workspace(desk: Desk) -> None:
    open_received(desk)
    desk.is_dragging = False
    with st.container(key="workspace"):
        left, right = st.columns([3, 1], gap="medium")
    panel = right.container(key="panel")
    with panel:
        st.subheader(desk.page.title, anchor=False)
        scene_controls(desk)
    with left:
        outcome, shown = _stage_and_answer(desk, panel.container())
    with panel:
        with st.container():
            _settings(desk, advanced=False)
        with st.container():
            if outcome.problem is not None:
                method_controls(desk, outcome.problem)
        _folds(desk, shown)
    write_address(desk)


@st.fragment(key="stage")
def _stage_and_answer(desk: Desk, beside: DeltaGenerator) -> tuple[Outcome, Json]:
    """During a drag only this runs again, and it draws only the run's end."""

    def receive(actions: list[Json]) -> None:
        desk.apply(actions)
        if not desk.is_dragging:
            st.rerun("workspace")

    outcome, shown, figures = _work_out(desk)
    key = f"stage-{desk.page.name}"
    stage(shown, key, epoch=desk.epoch, on_actions=receive, commands=desk.commands())
    with beside.container():
        if desk.warning:
            warning_panel(desk.warning)
        if figures:
            run = outcome.runs[0]
            answer_panel(figures, run.result, report_of(run.result).reason, method_of(run).title)
    return outcome, shown


def _work_out(desk: Desk) -> tuple[Outcome, Json, dict[str, str]]:
    page, scene = desk.page, desk.scene
    try:
        outcome = desk.outcome()
        figures = dict(page.answer(scene, outcome.runs[0])) if outcome.runs else {}
        draw = draft_picture if desk.is_dragging else scene_picture
        return outcome, draw(page, scene, outcome), figures
    except Exception:
        # A fault of ours must not take away the handles, or the user could not undo the edit.
        logging.getLogger(__name__).exception("Could not draw %s", scene)
        places = [np.array(row[: scene.dim]) for rows in scene.layers.values() for row in rows]
        bare = Drawing([View(extent_of(*places, dim=scene.dim, least=1))])
        notice = "This scene could not be drawn. Undo the last change, or move something."
        return Outcome(), with_handles(picture(bare, notice=notice), page, scene), {}


def _settings(desk: Desk, *, advanced: bool) -> None:
    for setting in desk.page.all_settings if advanced else desk.page.settings:
        if setting.advanced == advanced and setting.when(desk.scene):
            setting_control(desk, setting)


def _folds(desk: Desk, shown: Json) -> None:
    """Closed folds are not built, which keeps an edit quick."""
    layers = [layer for layer in desk.page.layers if layer.when(desk.scene)]
    if layers:
        with st.expander("Exact numbers", key="fold-numbers", on_change="rerun") as fold:
            for layer in layers if fold.open else ():
                layer_editor(desk, layer)
    with st.expander("Advanced", key="fold-advanced", on_change="rerun") as fold:
        if fold.open:
            _settings(desk, advanced=True)
    with st.expander("Save, open and export", key="fold-files", on_change="rerun") as fold:
        if fold.open:
            save_and_open(desk, shown)
    with st.expander("How it works", key="fold-how", on_change="rerun") as fold:
        if fold.open:
            st.markdown(desk.page.how)
