"""An answer's tables, which sort by a click on a heading and share one search box."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from relscale.core.wording import counted
from relscale.kinds.tables import AnswerTable, number
from relscale.ui.upload.selection import Selection

_MOST_CELLS, _MOST_COLUMNS = 300_000, 200
_ROW_PIXELS, _WIDEST_PIXELS, _VISIBLE_ROWS = 26, 320, 12
_ALL_DIGITS = 15


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table made ready for the browser. Its columns go by number, since names may repeat."""

    title: str
    note: str
    frame: pd.DataFrame
    columns: dict[str, Any]
    axis: str
    """The frame's index holds places along the axis with this identity."""

    def matching(self, search: str) -> pd.DataFrame:
        """The rows whose name, or other text, holds what was typed."""
        words = self.frame.select_dtypes(exclude="float64").astype(str)
        found = [words[name].str.contains(search, case=False, regex=False) for name in words]
        return self.frame[pd.concat(found, axis="columns").any(axis="columns")]


def sheets(tables: Sequence[AnswerTable]) -> list[Sheet]:
    return [_sheet(table) for table in tables]


def search_box(key: str) -> str:
    looks: dict[str, Any] = {"label_visibility": "collapsed", "icon": ":material/search:"}
    typed: str = st.text_input("Search", key=key, placeholder="Find a row", width=190, **looks)
    return typed.strip()


def show_sheets(
    shown: Sequence[Sheet], search: str = "", selection: Selection | None = None, key: str = ""
) -> None:
    """With a `selection`, a tick selects a row."""
    with st.container(horizontal=True):
        for place, sheet in enumerate(shown):
            frame = sheet.matching(search) if search else sheet.frame
            note = f"{len(frame):,} found" if search else sheet.note
            with st.container(width="content", gap="xsmall"):
                heading = f"{escape(sheet.title)} <small>{escape(note)}</small>"
                st.html(f'<p class="rs-heading">{heading}</p>', width="content")
                if len(frame):
                    content: dict[str, Any] = {"data": frame}
                    if selection:
                        content = _selectable(frame, sheet.axis, selection, f"{key}-{place}")
                    st.dataframe(
                        **content,
                        width="content",
                        height=38 + _ROW_PIXELS * min(len(frame), _VISIBLE_ROWS),
                        hide_index=True,
                        column_config=sheet.columns,
                        row_height=_ROW_PIXELS,
                        placeholder="NaN" if key == "step" else "",
                    )


def _selectable(frame: pd.DataFrame, axis: str, selection: Selection, name: str) -> dict[str, Any]:
    """The selected row is ticked, and goes to the top, where it cannot be missed."""
    is_selected = frame.index == (selection.row[1] if selection.row else -1)
    is_selected &= bool(selection.row and selection.row[0] == axis)
    frame = frame.iloc[np.argsort(~is_selected, kind="stable")]
    # The rows move when one is selected, so the table starts afresh.
    key = f"upload-table-{name}-{len(frame)}-{selection.row}"

    def select() -> None:
        ticked = st.session_state[key]["selection"]["rows"]
        if ticked or is_selected.any():
            selection.row = (axis, int(frame.index[ticked[0]])) if ticked else None

    ticked = {"selection": {"rows": [0] * int(is_selected.any())}}
    looks = {"selection_mode": "single-row", "selection_default": ticked}
    return {"data": frame, "key": key, "on_select": select, **looks}


def _sheet(whole: AnswerTable) -> Sheet:
    table = replace(whole, columns=whole.columns[:_MOST_COLUMNS])
    most = _MOST_CELLS // (1 + len(table.columns))
    values = table.frame(most)
    names = values.index if pd.api.types.is_integer_dtype(values.index) else table.labels(most)
    cells: dict[str, Any] = {"0": list(names)}
    columns = {"0": _heading(str(values.index.name or table.axis.name), cells["0"], pinned=True)}
    digits = table.digits
    for place, (name, column) in enumerate(zip(table.header, table.columns, strict=True)):
        entries, shown = values.iloc[:, place].to_numpy(), digits[name]
        if entries.dtype.kind == "f" and column.scale is not None:
            rounded = (float(column.text(row, table.precision)) for row in range(len(entries)))
            entries, shown = np.fromiter(rounded, float), _ALL_DIGITS
        cells[key := str(place + 1)] = entries
        columns[key] = _heading(name, entries.tolist(), shown if entries.dtype.kind == "f" else 0)
    title = table.title[:1].upper() + table.title[1:]
    frame = pd.DataFrame(cells, index=table.rows[: len(values)])
    return Sheet(title, _note(whole, len(values)), frame, columns, table.axis.identity)


def _heading(name: str, entries: list[Any], digits: int = 0, *, pinned: bool = False) -> Any:
    """Left alone, the browser sizes a column by a sample, and cuts digits off the other rows."""
    texts = (number(entry, digits) for entry in entries) if digits else map(str, entries)
    # The browser writes 1e-06 out in full.
    longest = max((len(text) + 3 * ("e-0" in text) for text in texts), default=0)
    width = min(_WIDEST_PIXELS, 22 + 8 * max(longest, len(name)))
    if digits:
        return st.column_config.NumberColumn(name, width=width, format=f"%.{digits}g")
    return st.column_config.Column(name, width=width, pinned=pinned)


def _note(table: AnswerTable, shown: int) -> str:
    left_out = {"more row": table.size - shown, "more column": len(table.columns[_MOST_COLUMNS:])}
    more = [f"{counted(n, noun)} in the downloads" for noun, n in left_out.items() if n]
    return "; ".join(filter(None, [table.note if table.size else "none", *more]))
