"""The page's layout: the choices on the right, and what comes of them on the left."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from relscale.catalog import describe
from relscale.core.errors import InputError
from relscale.io.formats import Contents
from relscale.io.problems import Loaded
from relscale.ui.answer import warning_panel
from relscale.ui.jobs import ServerLimits
from relscale.ui.presence import stop_when_left
from relscale.ui.upload import results
from relscale.ui.upload.form import Form
from relscale.ui.upload.inspector import inspector
from relscale.ui.upload.paste import paste_box
from relscale.ui.upload.progress import watch
from relscale.ui.upload.samples import Sample
from relscale.ui.upload.tables import in_page_terms, note_list, plain_text, preview
from relscale.ui.upload.welcome import show_samples
from relscale.ui.upload.workspace import Order, Outcome, Workspace

_STATE, _VIEW, _SEEN = "upload.workspace", "upload-view", "upload.seen"
_ATTENDED = "upload.attended"
_RESULT_VIEWS = {
    "Answer": results.answer_view,
    "Run": results.run_view,
    "Inspect": inspector,
}
# A job that ends this soon shows its answer with no progress bar in between.
_QUICK_SECONDS = 0.4
_FORMATS = (
    "Tables (CSV, text, Excel, Parquet, Feather, Stata, JSON), arrays (npy, npz, mat, mtx), models "
    "(MPS, LP, ine, ext, OR-Library, nfg, COBRA, SBML), points (OBJ, PLY, STL, OFF, XYZ, PCD), "
    "scenes and saved runs, gzipped or not."
)


def upload_page() -> None:
    workspace: Workspace = st.session_state.setdefault(_STATE, Workspace())
    st.html(Path(__file__).with_name("page.css"))
    with st.container(key="workspace"):
        left, right = st.columns([3, 1], gap="medium")
    workspace.collect()
    with right, st.container(key="panel"):
        with st.container(horizontal=True, vertical_alignment="center", key="upload-source"):
            _uploader(workspace)
            paste_box(workspace.serial, _open)
        contents, notes, refusal = _panel(workspace)
    if workspace.runs != st.session_state.get(_SEEN) and workspace.outcome:
        st.session_state[_SEEN] = workspace.runs
        st.session_state[_VIEW] = _first_view(workspace.outcome)
    with left, st.container(key="upload-main"):
        _main(workspace, contents, notes, refusal)


def _first_view(outcome: Outcome) -> str:
    """Whoever brings a run, or compares several, came to watch."""
    if outcome.order is None:
        return "Run" if len(outcome.run.result.trace or ()) > 2 else "Answer"
    return "Run" if outcome.rivals or outcome.order.attached else "Answer"


def _uploader(workspace: Workspace) -> None:
    """The workspace keeps the file, so the widget starts afresh and is always ready for another."""
    key = f"upload-file-{workspace.serial}"

    def receive() -> None:
        if isinstance(file := st.session_state.get(key), UploadedFile):
            _open(file.name, file.getvalue())
            _release(file.file_id)

    limit = math.ceil(ServerLimits.from_environment().upload_mb)
    st.file_uploader(
        "Your file", key=key, on_change=receive, max_upload_size=limit, label_visibility="collapsed"
    )


def _attacher(workspace: Workspace, loaded: Loaded) -> None:
    key = f"upload-attachment-{workspace.serial}-{workspace.attached}"

    def receive() -> None:
        if isinstance(file := st.session_state.get(key), UploadedFile):
            workspace.attach(file.name, file.getvalue())
            _release(file.file_id)

    if natural := describe(loaded.problem).natural:
        wanted = natural.wanted(loaded.problem)
        st.caption(f"A table with one iterate on each row: {wanted}. Or a saved run to compare.")
    limit = math.ceil(ServerLimits.from_environment().upload_mb)
    looks: dict[str, Any] = {"max_upload_size": limit, "label_visibility": "collapsed"}
    st.file_uploader("Your iterates", key=key, on_change=receive, **looks)


def _open(file_name: str, content: bytes, sample: Sample | None = None) -> None:
    following = st.session_state[_STATE].followed_by(file_name, content, sample)
    st.session_state.update({_STATE: following, _VIEW: "Data"})


def _release(file_id: str) -> None:
    """Streamlit would keep every upload until the visitor leaves."""
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def _panel(workspace: Workspace) -> tuple[Contents | None, tuple[str, ...], str]:
    """Returns what could be read, the notes on it, and why it is not yet a problem."""
    controls, action, answer = st.container(), st.container(), st.container()
    contents, notes, refusal = None, tuple[str, ...](), ""
    order = None
    if workspace.serial:
        own, extras = st.expander("Your own iterates"), st.expander("Options and comparison")
        fold, form = st.expander("Reading and limits"), Form(workspace)
        try:
            with controls:
                plain_text(workspace.file_name, "rs-file")
                with _reading_notice(workspace):
                    reading = form.reading(fold)
                    contents = workspace.contents(reading)
                kind, notes = form.kind(contents), contents.notes
                options = replace(reading, **form.options(contents, kind))
                loaded = workspace.loaded(contents, kind, options)
                order = form.order(loaded.problem, kind, options, (extras, fold))
            notes = loaded.notes
            with own:
                _attacher(workspace, loaded)
            with action:
                _solve_button(workspace, order, loaded)
        except InputError as error:
            refusal = in_page_terms(str(error))
    with answer:
        _status(workspace, order, refusal)
    return contents, notes, refusal


@contextmanager
def _reading_notice(workspace: Workspace) -> Iterator[None]:
    """While it shows, the page's style hides all that is left of the earlier file."""
    notice = st.empty()
    if workspace.is_unread:
        notice.html('<p class="rs-reading" role="status">Reading…</p>')
    try:
        yield
    finally:
        notice.empty()


def _solve_button(workspace: Workspace, order: Order, loaded: Loaded) -> None:
    place = st.empty()
    label = "Audit" if order.attached and not order.attached.is_run else "Solve"
    is_pressed = workspace.job is None and place.button(label, type="primary", width="stretch")
    if workspace.solves_at_once or is_pressed:
        workspace.start(order, loaded)
        workspace.collect(_QUICK_SECONDS)
        if workspace.job is not None:
            place.empty()


def _status(workspace: Workspace, order: Order | None, refusal: str) -> None:
    for message in filter(None, (refusal, workspace.error)):
        warning_panel(message)
    if job := workspace.job:
        if st.session_state.get(_ATTENDED) is not job:
            st.session_state[_ATTENDED] = job
            stop_when_left(job)
        watch(job)
    elif outcome := workspace.outcome:
        if outcome.order not in (None, order):
            st.caption("This answer is for the earlier settings.")
        results.headline(outcome)
    elif not workspace.serial:
        st.caption(_FORMATS)


def _main(
    workspace: Workspace, contents: Contents | None, notes: tuple[str, ...], refusal: str
) -> None:
    outcome = workspace.outcome
    views = ["Examples", *["Data"] * bool(workspace.serial), *(_RESULT_VIEWS if outcome else ())]
    if st.session_state.get(_VIEW) not in views:
        st.session_state[_VIEW] = "Answer" if outcome else views[-1]
    view = st.segmented_control(
        "View", views, key=_VIEW, required=True, label_visibility="collapsed"
    )
    if view == "Examples":
        show_samples(lambda sample: _open(sample.file_name, sample.content(), sample))
    elif view in _RESULT_VIEWS and outcome:
        try:
            _RESULT_VIEWS[view](workspace, outcome)
        except Exception:
            # A saved run may have been edited. The answer and the other views must stay.
            logging.getLogger(__name__).exception("Could not show the %s view", view)
            warning_panel("This view of the run could not be drawn. The answer is not affected.")
    elif contents is None:
        plain_text(f"{workspace.file_name} could not be read. {refusal}")
    else:
        note_list(notes)
        preview(workspace.file_name, contents)
        if sample := workspace.sample:
            st.download_button(
                "Download this file", sample.content, sample.file_name, on_click="ignore"
            )
