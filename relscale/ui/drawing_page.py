"""The layout that all drawing pages share: the stage, the answer and controls, and the folds."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from relscale.ui.controls import method_controls, scene_controls, setting_control
from relscale.ui.desk import Desk
from relscale.ui.display import Display, display_of
from relscale.ui.navigation import enter
from relscale.ui.previews import PREVIEWS
from relscale.ui.sharing import desk_for, open_received, read_address, save_and_open, write_address
from relscale.ui.stage import answer_slot, stage
from relscale.ui.tables import layer_editor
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
        shown = _stage_and_answer(desk, panel.container())
    with panel:
        with st.container():
            _settings(desk, advanced=False)
        with st.container():
            if shown.outcome.problem is not None:
                method_controls(desk, shown.outcome.problem)
        _folds(desk, shown.picture)
    write_address(desk)


@st.fragment(key="stage")
def _stage_and_answer(desk: Desk, beside: DeltaGenerator) -> Display:
    """In a drag without previews only this runs again, and it draws only the run's end."""

    def receive(actions: list[Json]) -> None:
        desk.apply(actions)
        if not desk.is_dragging:
            st.rerun("workspace")

    previews = PREVIEWS.offer(desk)
    shown = display_of(desk, is_draft=desk.is_dragging)
    key = f"stage-{desk.page.name}"
    stage(
        shown.picture,
        key,
        epoch=desk.epoch,
        on_actions=receive,
        commands=desk.commands(),
        answer=shown.answer,
        previews=previews,
    )
    beside.html(answer_slot(key, shown.answer))
    return shown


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
