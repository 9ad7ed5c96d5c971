"""Picture cards that lead into the pages."""

import streamlit as st

from relscale.ui.navigation import script
from relscale.views.course import thumbnail
from relscale.views.scenes import examples

_WIDTH = 245


def card_row(key: str) -> st.delta_generator.DeltaGenerator:
    """The pictures are light, so a dark theme inverts them."""
    shade = "dark" if st.context.theme.type == "dark" else "light"
    return st.container(horizontal=True, key=f"cards-{shade}-{key}")


def card(page: str, title: str, text: str, example: str | None = None) -> None:
    """Without an `example`, the link leaves the visitor's drawing on that page as it is."""
    with st.container(border=True, width=_WIDTH, height="stretch", gap=None):
        picture = thumbnail(page, example or next(iter(examples(page))))
        if picture.exists():
            st.image(str(picture), width="stretch")
        query = {"example": example} if example else None
        st.page_link(script(page), label=f"**{title}**", query_params=query, width="stretch")
        st.caption(text)
