"""Showing a file's contents, notes and figures. Names from a file appear only as plain text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from relscale.core.labels import Labels
from relscale.core.wording import counted
from relscale.geometry.rows import as_rows
from relscale.io.contents import LinearModel, Table
from relscale.io.formats import Contents
from relscale.views.stage.marks import figure

_ROWS, _COLUMNS = 100, 60


def plain_text(text: str, style: str = "rs-note") -> None:
    st.html(f'<p class="{style}">{escape(text)}</p>')


def in_page_terms(message: str) -> str:
    """The readers' messages name the command line's options. Here those are controls."""
    message = message.replace("with --vector", "above").replace("--vector", "the vector")
    message = message.replace("--no-header", "Header to no").replace(
        "set --header", "set Header to yes"
    )
    message = re.sub(r"--m(ax|in)imize( or --m(ax|in)imize)?", "Direction", message)
    return re.sub(r"(?<!\S)--([a-z]+)", lambda option: option[1].capitalize(), message)


def note_list(notes: Sequence[str]) -> None:
    if notes:
        items = "".join(f"<li>{escape(in_page_terms(note))}</li>" for note in notes)
        st.html(f'<ul class="rs-notes" aria-label="Notes">{items}</ul>')


def preview(name: str, contents: Contents) -> None:
    data = contents.data
    if isinstance(data, Table):
        m, n = data.values.shape
        columns = [
            c for c in range(min(n, _COLUMNS)) if data.spare.get(c) != "blank" or c in data.text
        ]
        width = n - list(data.spare.values()).count("blank")
        sizes = f"{counted(m, 'row')} and {counted(width, 'column')}"
        plain_text(f"{name}: {sizes}, read as {contents.format}.")
        header = ["row", *(data.names[c] for c in columns)]
        muted = {i + 1 for i, c in enumerate(columns) if c in data.spare}
        st.html(_grid(header, _table_rows(data, columns), muted | {0}))
    elif isinstance(data, LinearModel):
        m, n = data.A.shape
        sizes = f"{counted(m, 'constraint')} on {counted(n, 'variable')}"
        plain_text(f"{name}: {sizes}, read as {contents.format}.")
        labels = Labels(data.names, row_names=data.row_names)
        header = ["", "at least", "at most", *map(labels.column, range(min(n, _COLUMNS)))]
        st.html(_grid(header, _model_rows(data, labels), {0}))
    else:
        plain_text(f"{name} holds a whole problem, so there is nothing to choose from it.")


def facts(values: Mapping[str, Any]) -> None:
    cards = (
        f"<div><span>{escape(n)}</span><b>{escape(_cell(v))}</b></div>" for n, v in values.items()
    )
    st.html(f'<div class="rs-cards">{"".join(cards)}</div>')


def _table_rows(table: Table, columns: list[int]) -> Iterable[list[Any]]:
    count = min(_ROWS, table.values.shape[0])
    values = as_rows(table.values[:count, :_COLUMNS]).take(slice(None))
    for row in range(count):
        cells = values[row].tolist()
        for column in columns:
            if column in table.text:
                cells[column] = table.text[column][row]
            elif np.isnan(cells[column]):
                cells[column] = table.head[row][column] if row < len(table.head) else ""
        yield [table.row_number(row), *(cells[column] for column in columns)]


def _model_rows(model: LinearModel, labels: Labels) -> Iterable[list[Any]]:
    if model.cost is not None:
        yield [f"{model.sense}imise", "", "", *model.cost[:_COLUMNS].tolist()]
    for row, entries in enumerate(model.A[:_ROWS, :_COLUMNS].toarray().tolist()):
        sides = model.row_lower[row], model.row_upper[row]
        yield [labels.row(row), *sides, *(entry or "" for entry in entries)]


def _grid(header: Sequence[str], rows: Iterable[Sequence[Any]], muted: set[int]) -> str:
    def line(cells: Sequence[Any], tag: str) -> str:
        marks = (' class="rs-muted"' if i in muted else "" for i in range(len(cells)))
        return (
            "<tr>"
            + "".join(
                f"<{tag}{m}>{escape(_cell(c))}</{tag}>" for m, c in zip(marks, cells, strict=True)
            )
            + "</tr>"
        )

    body = line(header, "th") * bool(header) + "".join(line(row, "td") for row in rows)
    return f'<div class="rs-grid" tabindex="0"><table>{body}</table></div>'


def _cell(value: Any) -> str:
    return figure(value, 8) if isinstance(value, float) else str(value)[:80]
