"""Picture cards that lead into the pages."""

from pathlib import Path

import streamlit as st

from relscale.lessons.reading import shipped, shipped_lesson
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
    picture = thumbnail(page, example or next(iter(examples(page))))
    _card(page, {"example": example} if example else None, picture, title, text)


def lesson_cards() -> None:
    with card_row("lessons"):
        for number, (name, path) in enumerate(shipped().items(), start=1):
            lesson, picture = shipped_lesson(name), path.with_suffix(".webp")
            _card("lessons", {"lesson": name}, picture, f"{number}. {lesson.title}", lesson.summary)


def _card(page: str, query: dict[str, str] | None, picture: Path, title: str, text: str) -> None:
    with st.container(border=True, width=_WIDTH, height="stretch", gap=None):
        if picture.exists():
            st.image(str(picture), width="stretch")
        st.page_link(script(page), label=f"**{title}**", query_params=query, width="stretch")
        st.caption(text)
