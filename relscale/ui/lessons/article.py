"""A piece of a lesson in the app, shown by the same scripts as on the static site."""

import json
from functools import cache

import streamlit as st

from relscale.lessons.reading import FOLDER
from relscale.ui.stage import script_addresses
from relscale.views.stage.assets import STAGE
from relscale.views.stage.encode import Json


def piece(html: str, key: str, figure: Json | None = None) -> None:
    """`html` comes from `relscale.lessons.markup`. `st.html` would strip its formulas."""
    script, style = _sources()
    mount = st.components.v2.component("relscale_piece", js=script, css=style, isolate_styles=False)
    data = {"html": html, "figure": json.dumps(figure, allow_nan=False), **script_addresses()}
    mount(key=key, data=data)


@cache
def _sources() -> tuple[str, str]:
    sheets = STAGE / "stage.css", FOLDER / "article.css"
    style = "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    return (STAGE / "piece.js").read_text(encoding="utf-8"), style
