"""The stage: the one component that draws, plays and takes the user's edits."""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

from relscale.views.stage.assets import STAGE, plotly_script
from relscale.views.stage.encode import Json

# Streamlit finds its caller with `inspect.getmodule`, which can fail in two threads at once.
_DECLARING = Lock()


def stage(
    picture: Json,
    key: str,
    *,
    epoch: object = 0,
    on_actions: Callable[[list[Json]], None] | None = None,
    commands: dict[str, bool] | None = None,
    height: int | None = None,
    autoplay: bool = False,
    picked: Json | None = None,
    on_pick: Callable[[Json], None] | None = None,
    step: int | None = None,
    on_step: Callable[[int, bool], None] | None = None,
    zooms: bool = False,
    answer: str | None = None,
    previews: dict[str, str] | None = None,
) -> None:
    """Show a picture from `relscale.views.picture`. By default it fills the window's height.

    A new `epoch` resets the zoom. `on_actions` makes it an editor, and `commands` says which of
    undo, redo, clear and random are on offer. Nothing above it on the page may come and go.
    `picked` is the selected row, and `on_pick` hears when the user selects another.
    A new run opens at `step`. `on_step` hears where playback rests, and whether the user asked to
    zoom in there, which `zooms` offers. The stage keeps the HTML in its `answer_slot` to that of
    the picture on show: `answer`, or a preview's, for which `previews` says where to ask.
    """

    def receive() -> None:
        message = st.session_state[key].get("edit")
        if on_actions and isinstance(message, dict):
            st.session_state[f"{key}.ack"] = message.get("token")
            on_actions(sent_actions(key))

    def receive_pick() -> None:
        if on_pick and isinstance(message := st.session_state[key].get("pick"), dict):
            on_pick(message)

    def follow() -> None:
        message = st.session_state[key].get("step")
        if on_step and isinstance(message, dict) and isinstance(message.get("k"), int):
            on_step(message["k"], message.get("zoom") is True)

    data: dict[str, Any] = {
        # One string is much quicker for Streamlit to pass, and shows when nothing has changed.
        "picture": compact(picture),
        "epoch": str(epoch),
        "ack": st.session_state.get(f"{key}.ack"),
        "commands": commands if on_actions else None,
        "height": height,
        "autoplay": autoplay,
        "picked": picked,
        "follow": on_step and {"step": step, "zooms": zooms},
        "answer": answer,
        "slot": f"{key}-answer",
        "previews": previews,
        **script_addresses(),
    }
    mount = st.components.v2.component(
        "relscale_stage", js=_source("mount.js"), css=_source("stage.css"), isolate_styles=False
    )
    mount(
        key=key,
        data=data,
        on_edit_change=receive,
        on_pick_change=receive_pick,
        on_step_change=follow,
    )


def sent_actions(key: str) -> list[Json]:
    """The stage's latest message, for a callback that may run before the stage's own."""
    message = st.session_state.get(key, {}).get("edit")
    return list(message.get("actions", [])) if isinstance(message, dict) else []


def answer_slot(key: str, answer: str) -> str:
    return f'<div class="rs-answer-slot" id="{key}-answer">{answer}</div>'


def compact(message: Json) -> str:
    return json.dumps(message, allow_nan=False, separators=(",", ":"))


def script_addresses() -> dict[str, str]:
    # Declaring a folder as an old-style component is the public way to have its files served.
    with _DECLARING:
        scripts = declare_component(f"stage_{_version()}", path=STAGE)
        plotly = declare_component(f"plotly_{_version()}", path=plotly_script().parent)
    return {
        "scripts": f"component/{scripts.name}/",
        "plotly": f"component/{plotly.name}/plotly.min.js",
    }


@cache
def _source(name: str) -> str:
    return (STAGE / name).read_text(encoding="utf-8")


@cache
def _version() -> str:
    """Part of the scripts' address, so that no browser keeps those of an older release."""
    digest = hashlib.sha256(str(plotly_script().stat().st_size).encode())
    for path in sorted(STAGE.glob("*.js")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:10]
