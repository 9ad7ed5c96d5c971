"""The selected row, which the stage and the tables share."""

from dataclasses import dataclass

import streamlit as st

from relscale.ui.upload.workspace import Workspace
from relscale.views.stage.encode import Json

_KEY = "upload-selection"


@dataclass
class Selection:
    """A row is its axis's `identity`, and its place along that axis."""

    run: tuple[int, int]
    row: tuple[str, int] | None = None
    pinned: tuple[str, int] | None = None
    """The last row that the stage could not follow through the run, and so is drawn in full."""

    @property
    def for_stage(self) -> Json | None:
        return self.row and {"axis": self.row[0], "row": self.row[1]}

    def hear(self, message: Json) -> None:
        match message.get("picked"):
            case {"axis": str(axis), "row": int(row)} if row >= 0:
                self.row = axis, row
            case _:
                self.row = None
        if message.get("pin"):
            self.pinned = self.row


def selection_of(workspace: Workspace) -> Selection:
    """Another run starts without one."""
    run = workspace.serial, workspace.runs
    if _KEY not in st.session_state or st.session_state[_KEY].run != run:
        st.session_state[_KEY] = Selection(run)
    selection: Selection = st.session_state[_KEY]
    return selection
