"""The list of lessons, a lecturer's own file, and the lesson that the address names."""

import hashlib

import streamlit as st

from relscale.core.errors import InputError
from relscale.lessons.figures import figure_data
from relscale.lessons.markup import figure_html, numbered, text_html
from relscale.lessons.parts import Article, Exercise, Pictured
from relscale.lessons.reading import LARGEST_MB, read_lesson, shipped, shipped_lesson
from relscale.ui.answer import warning_panel
from relscale.ui.cards import lesson_cards
from relscale.ui.lessons.article import piece
from relscale.ui.lessons.exercise import exercise
from relscale.ui.navigation import enter, script

_OWN = "own"


def lessons_page() -> None:
    enter()
    name = st.query_params.get("lesson")
    # A link within one page leaves the address bar as it was.
    st.query_params.from_dict({"lesson": name} if name else {})
    if name == _OWN and "lesson.own" in st.session_state:
        _article(*st.session_state["lesson.own"])
    elif name in shipped():
        _article(shipped_lesson(name), name)
    else:
        _index(name)


def _index(missing: str | None) -> None:
    st.header("Lessons", anchor=False)
    if missing == _OWN:
        warning_panel("Your own lesson is kept only while its tab is open. Open the file again.")
    elif missing:
        warning_panel("There is no lesson of that name.")
    st.write("Each takes about ten minutes, and ends with an exercise that the app checks.")
    lesson_cards()
    st.subheader("Write your own", anchor=False)
    st.write(
        "A lesson is a Markdown file with scenes, so start from one of ours. "
        "`relscale site FOLDER FILE` turns it into pages that need no server."
    )
    sample = next(iter(shipped().values()))
    st.download_button("Save lesson 1 as a file", sample.read_bytes, sample.name, on_click="ignore")
    file = st.file_uploader("Open a lesson", ["md", "markdown", "txt"], max_upload_size=LARGEST_MB)
    if file is None:
        return
    try:
        article = read_lesson(file.getvalue())
    except InputError as error:
        warning_panel(f"The lesson could not be opened. {error}")
        return
    st.session_state["lesson.own"] = article, hashlib.sha256(file.getvalue()).hexdigest()[:12]
    st.query_params["lesson"] = _OWN
    st.rerun()


def _article(article: Article, name: str) -> None:
    with st.container(key=f"lesson-{name}", gap=None):
        for index, (count, part) in enumerate(numbered(article)):
            key = f"{name}-{index}"
            if isinstance(part, Pictured):
                piece(figure_html(part.caption, f"Figure {count}"), key, figure_data(part))
                continue
            piece(text_html(part), key)
            if isinstance(part, Exercise):
                exercise(part, key)
    names = list(shipped())
    with st.container(horizontal=True, horizontal_alignment="center", key="lessons-end"):
        st.page_link(script("lessons"), label="All lessons")
        if name in names[:-1]:
            following = names[names.index(name) + 1]
            label = f"Next: {shipped_lesson(following).title} →"
            st.page_link(script("lessons"), label=label, query_params={"lesson": following})
