"""Cells copied from a spreadsheet, which arrive as text with tabs between them."""

from collections.abc import Callable

import streamlit as st

from relscale.ui.jobs import ServerLimits

FILE_NAME = "pasted.tsv"
_HINT = "Copy the cells in Excel, Sheets or Numbers, with their header, and paste them here."


def paste_box(serial: int, receive: Callable[[str, bytes], None]) -> None:
    """Each file has a new `serial`, so the box closes and empties once its cells are read."""
    key = f"upload-paste-{serial}"

    def submit() -> None:
        cells = st.session_state.get(key, "").encode(errors="replace")
        limit = ServerLimits.from_environment().upload_mb
        if len(cells) > limit * 2**20:
            st.toast(f"These cells are past the limit of {limit:g} MB for an upload.")
        elif cells.strip():
            receive(FILE_NAME, cells)

    with (
        st.popover("Paste", key=f"{key}-box"),
        st.form(f"{key}-form", border=False, width=420),
    ):
        st.text_area("Cells", key=key, height=180, placeholder=_HINT, label_visibility="collapsed")
        st.form_submit_button("Use these cells", on_click=submit, type="primary")
