"""Scenes in and out: the address bar, files, and the exported animation."""

import streamlit as st

from relscale.core.errors import InputError
from relscale.ui.desk import Desk
from relscale.ui.navigation import script
from relscale.views.links import from_link, to_link
from relscale.views.scenes import default_scene, dumps, examples, loads, page_named
from relscale.views.stage.encode import Json
from relscale.views.stage.export import standalone_html
from relscale.views.stage.page import Download
from relscale.views.stage.scene import Scene


def desk_for(page: str) -> Desk:
    """This visitor's desk. It lives in the session, so switching pages keeps each drawing."""
    key = f"desk.{page}"
    if key not in st.session_state:
        st.session_state[key] = Desk(page_named(page), default_scene(page))
    desk: Desk = st.session_state[key]
    return desk


def read_address(desk: Desk) -> None:
    """Open the scene or example that the address names, unless this desk put it there."""
    link, example = st.query_params.get("scene"), st.query_params.get("example")
    try:
        if example is not None:
            del st.query_params["example"]
            if example not in examples(desk.page.name):
                raise InputError("This page has no example of that name.")
            _open(desk, examples(desk.page.name)[example].scene)
        elif link is not None and link != desk.link:
            _open(desk, from_link(link))
    except InputError as error:
        desk.warning = f"The link could not be opened. {error}"


def write_address(desk: Desk) -> None:
    desk.link = to_link(desk.scene)
    if desk.link is None:
        st.query_params.pop("scene", None)
    elif st.query_params.get("scene") != desk.link:
        st.query_params["scene"] = desk.link


def save_and_open(desk: Desk, picture: Json) -> None:
    page, scene, runs = desk.page, desk.scene, desk.outcome().runs
    if to_link(scene):
        st.caption("The address bar holds this scene and its settings: copy it to share the run.")
    else:
        st.caption("This scene is too large for a link. Share it as a file.")
    downloads = [
        Download("Scene (JSON)", f"{page.name}.json", lambda: dumps(desk.scene)),
        Download(
            "Animation (HTML)", f"{page.name}.html", lambda: standalone_html(picture, page.title)
        ),
        *(page.downloads(scene, runs[0]) if runs else ()),
    ]
    with st.container(horizontal=True):
        for item in downloads:
            st.download_button(item.label, item.content, item.file_name, on_click="ignore")
    key = f"{page.name}-open"
    st.file_uploader(
        "Open a scene", "json", key=key, on_change=_receive, args=(key,), max_upload_size=1
    )


def open_received(desk: Desk) -> None:
    """A callback cannot switch pages, so an uploaded scene waits for the script."""
    if (content := st.session_state.pop("received_scene", None)) is not None:
        try:
            _open(desk, loads(content))
        except InputError as error:
            desk.warning = f"The file could not be opened. {error}"


def _receive(key: str) -> None:
    if file := st.session_state[key]:
        st.session_state["received_scene"] = file.getvalue()


def _open(desk: Desk, scene: Scene) -> None:
    desk_for(scene.page).open(scene)
    if scene.page != desk.page.name:
        st.switch_page(script(scene.page))
