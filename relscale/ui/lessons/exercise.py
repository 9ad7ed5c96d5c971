"""An exercise: a drawing that the student changes, and the button that checks it."""

from html import escape

import streamlit as st

from relscale.lessons.exercises import Verdict, check
from relscale.lessons.figures import trimmed_picture
from relscale.lessons.markup import note_html
from relscale.lessons.parts import Exercise
from relscale.ui.answer import warning_panel
from relscale.ui.controls import setting_control
from relscale.ui.desk import Desk
from relscale.ui.lessons.article import piece
from relscale.ui.stage import stage
from relscale.views.scenes import page_named


@st.fragment
def exercise(task: Exercise, key: str) -> None:
    if f"desk.{key}" not in st.session_state:
        st.session_state[f"desk.{key}"] = Desk(page_named(task.scene.page), task.scene)
    desk: Desk = st.session_state[f"desk.{key}"]
    with st.container(key=f"exercise-{key}"):
        stage(
            trimmed_picture(desk.scene, desk.outcome(), ()),
            f"stage-{key}",
            epoch=desk.epoch,
            on_actions=desk.apply,
            commands={**desk.commands(), "random": False},
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for setting in desk.page.all_settings:
                if setting.name in task.controls:
                    setting_control(desk, setting, owner=key)
            is_asked = st.button("Check", f"check-{key}", type="primary")
            st.button("Start again", f"again-{key}", on_click=desk.open, args=(task.scene,))
        if desk.warning:
            warning_panel(desk.warning)
    if is_asked:
        piece(_verdict_html(task, check(task.goals, desk.outcome())), f"verdict-{key}")


def _verdict_html(task: Exercise, verdict: Verdict) -> str:
    body = f'<p role="status">{escape(" ".join(verdict.findings))}</p>'
    if verdict.is_passed:
        return note_html("Passed", f"{body}<p>{task.why}</p>", "rs-verdict rs-passed")
    return note_html("Not yet", body, "rs-verdict rs-failed")
