"""The choices of how to look at a run."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from relscale.kinds.panes import Scatter, Slice
from relscale.ui.upload.selection import selection_of
from relscale.ui.upload.workspace import Workspace
from relscale.views.debug import SHADOW, Look, sight_names
from relscale.views.debug.shadow import COLUMNS, TOUR, planes
from relscale.views.debug.subject import Subject

_MOST_LISTED_AXES = 2000
_SLICES = "Towards the answer", "On two axes"


def view_controls(subject: Subject, workspace: Workspace) -> Look:
    serial, n = workspace.serial, subject.dimension
    sight = choice("View", sight_names(subject), serial, 150, "View: {}".format)
    look, panes = Look(sight, pinned=selection_of(workspace).pinned), subject.sights.get(sight, ())
    if sight == SHADOW:
        plane = choice("Shadow on", planes(subject), serial, 185)
        dims = [3, 2] if n == 3 else [2, 3] if n > 3 else [2]
        dim = 2 if plane == TOUR else choice("Dimensions", dims, serial, 80, "{}-D".format)
        axes = _axes(subject, min(dim, n) if plane == COLUMNS else 0, serial)
        return replace(look, plane=plane, dim=dim, axes=axes)
    if n > 2 and any(isinstance(pane, Slice) for pane in panes):
        is_on_axes = choice("Slice", list(_SLICES), serial, 190) == _SLICES[1]
        return replace(look, axes=_axes(subject, 2 * is_on_axes, serial))
    if any(isinstance(pane, Scatter) and pane.is_any_column for pane in panes):

        def name(column: int) -> str:
            return f"Against {'fitted values' if column < 0 else subject.name(column)}"

        column = choice("Against", list(range(-1, min(n, _MOST_LISTED_AXES))), serial, 200, name)
        return replace(look, across=None if column < 0 else column)
    return look


def _axes(subject: Subject, count: int, serial: int) -> tuple[int, ...]:
    listed = list(range(min(subject.dimension, _MOST_LISTED_AXES)))
    return tuple(
        choice(f"Axis {i + 1}", listed, serial, 112, subject.name, i) for i in range(count)
    )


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
