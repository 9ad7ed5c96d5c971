"""The choices of how to look at a run."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from relscale.ui.upload.workspace import Workspace
from relscale.views.debug.shadow import COLUMNS, Shadow, planes
from relscale.views.debug.subject import Subject

_MOST_LISTED_AXES = 2000


def view_controls(subject: Subject, workspace: Workspace) -> Shadow:
    n, serial = subject.dimension, workspace.serial
    plane = choice("Shadow on", planes(subject), serial, 200)
    dims = [3, 2] if n == 3 else [2, 3] if n > 3 else [2]
    dim = choice("Dimensions", dims, serial, 85, "{}-D".format)
    columns = []
    for axis in range(min(dim, n) if plane == COLUMNS else 0):
        listed = list(range(min(n, _MOST_LISTED_AXES)))
        columns.append(choice(f"Axis {axis + 1}", listed, serial, 112, subject.name, axis))
    return Shadow(plane, dim, tuple(columns))


def choice(
    label: str,
    choices: list[Any],
    serial: int,
    width: int,
    name: Callable[[Any], str] = str,
    index: int = 0,
) -> Any:
    key = f"upload-{label}-{serial}"
    looks: dict[str, Any] = {"label_visibility": "collapsed", "width": width}
    return st.selectbox(label, choices, index, name, key, persist_state="session", **looks)
