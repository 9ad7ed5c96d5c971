"""Editable tables that hold the same numbers as the stage, for exact values and for keyboards."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from relscale.ui.desk import Desk
from relscale.views.stage.scene import Layer
from relscale.views.stage.settings import Table

Rows = list[list[float]]


def layer_editor(desk: Desk, layer: Layer) -> None:
    def change(rows: Rows) -> None:
        desk.change(replace(desk.scene, layers={**desk.scene.layers, layer.name: rows}))

    columns = layer.columns(desk.scene.dim)
    blank = [0.0] * desk.scene.dim + list(layer.new)
    st.caption(layer.name.replace("_", " ").capitalize())
    rows = desk.scene.layers[layer.name]
    _editor(desk, layer.name, rows, columns, change, blank if layer.least < layer.most else None)


def matrix_editor(desk: Desk, setting: Table) -> None:
    rows: Rows = desk.scene[setting.name]
    change = partial(desk.set, setting.name)
    m, n = len(rows), len(rows[0])
    st.caption(setting.label, help=setting.help or None)
    row_names, columns = setting.headings(desk.scene)
    _editor(desk, setting.name, rows, columns, change, None, row_names)
    resized = {
        "+ row": [*rows, [0.0] * n],
        "− row": rows[:-1],
        "+ column": [[*row, 0.0] for row in rows],
        "− column": [row[:-1] for row in rows],
    }
    with st.container(horizontal=True, gap="small", key=f"resize-{m}-{n}"):
        for label, table in resized.items():
            is_allowed = setting.accepts(table)
            text = label.replace("+", r"\+")
            st.button(
                text, type="tertiary", disabled=not is_allowed, on_click=change, args=(table,)
            )


def edited(rows: Rows, columns: list[str], edits: dict[str, Any], blank: list[float]) -> Rows:
    """Apply the state of a data editor. An emptied cell reads 0."""
    table = [dict(zip(columns, row, strict=True)) for row in rows]
    for index, cells in edits["edited_rows"].items():
        table[int(index)].update(cells)
    kept = [row for index, row in enumerate(table) if index not in edits["deleted_rows"]]
    added = [dict(zip(columns, blank, strict=False)) | cells for cells in edits["added_rows"]]
    return [[float(row[column] or 0) for column in columns] for row in kept + added]


def _width(text: str) -> int:
    return 20 + 6 * len(text)


def _editor(
    desk: Desk,
    name: str,
    rows: Rows,
    columns: list[str],
    change: Callable[[Rows], None],
    blank: list[float] | None,
    row_names: list[str] | None = None,
) -> None:
    """The key follows the revision, so an editor never replays old edits on a newer scene."""
    key = f"{desk.page.name}-{name}-{desk.revision}"
    config = {
        c: st.column_config.NumberColumn(format="%g", width=max(48, _width(c))) for c in columns
    }
    if row_names:
        config["_index"] = st.column_config.Column(
            "", width=max(map(_width, row_names)), disabled=True
        )
    st.data_editor(
        pd.DataFrame(rows, row_names, columns, dtype=float),
        key=key,
        hide_index=row_names is None,
        num_rows="dynamic" if blank else "fixed",
        row_height=28,
        column_config=config,
        on_change=lambda: change(edited(rows, columns, st.session_state[key], blank or [])),
    )
