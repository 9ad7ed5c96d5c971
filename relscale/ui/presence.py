"""Freeing a job's slot when its visitor has closed the tab."""

from collections.abc import Callable
from functools import partial
from threading import Thread

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from relscale.ui.jobs import Job

_LOOK_SECONDS = 1.0
# A connection that drops for a moment comes back as the same session.
_MOST_MISSES = 5


def stop_when_left(job: Job) -> None:
    """Call from the page. A visitor who is on another page of the app still counts as present."""
    if (context := get_script_run_ctx()) and runtime.exists():
        is_present = partial(runtime.get_instance().is_active_session, context.session_id)
        Thread(target=attend, args=(job, is_present), daemon=True).start()


def attend(job: Job, is_present: Callable[[], bool], interval: float = _LOOK_SECONDS) -> None:
    misses = 0
    while job.wait(interval) is None:
        misses = 0 if is_present() else misses + 1
        if misses >= _MOST_MISSES:
            job.abandon()
            return
