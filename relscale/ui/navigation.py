"""The list of pages, and the set-up that each needs."""

import runpy

import streamlit as st

from relscale.views.stage.assets import APP_ROOT, ASSETS

TITLES = {
    "home": "Home",
    "lessons": "Lessons",
    "gallery": "Gallery",
    "rounding": "Rounding",
    "line": "Line",
    "subgradient": "Subgradient",
    "fit": "Fit",
    "game": "Game",
    "local_search": "Walk",
    "balls": "Balls",
    "truss": "Truss",
    "design": "Design",
    "upload": "Your data",
}
_MARKER = "relscale.navigated"


def script(page: str) -> str:
    return str(APP_ROOT / "pages" / f"{page}.py")


def run_app() -> None:
    st.session_state[_MARKER] = True
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    pages = [
        st.Page(script(name), title=title, url_path=name, default=name == "home")
        for name, title in TITLES.items()
    ]
    page = st.navigation(pages, position="top")
    st.html(ASSETS / "app.css")
    page.run()


def enter() -> None:
    """Call first on every page. A deep link to a fresh server runs the page without app.py."""
    if _MARKER not in st.session_state:
        runpy.run_path(str(APP_ROOT / "app.py"), run_name="__main__")
        st.stop()
