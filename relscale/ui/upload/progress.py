"""A running job's live bounds, and its Cancel button."""

import math
import time

import streamlit as st

from relscale.core.digits import interval
from relscale.core.wording import counted
from relscale.ui.jobs import Job
from relscale.ui.upload.tables import plain_text
from relscale.views.stage.marks import figure, typeset

_POLL_SECONDS = 0.3


@st.fragment(run_every=_POLL_SECONDS)
def watch(job: Job) -> None:
    if st.button("Cancel", width="stretch", help="Stops and keeps the best result so far."):
        job.cancel()
    if job.ending is not None:
        st.rerun()
    if job.started is None:
        st.progress(0.0, "Waiting for the server to finish other work")
        return
    delta = job.delta
    best, seconds = job.progress, time.monotonic() - job.started
    gap = job.problem.gap(best.lower, best.upper) if best.k else math.inf
    # Methods gain digits at a roughly steady rate, so the bar counts digits.
    digits = math.log(max(gap, delta)) / math.log(delta)
    st.progress(
        max(0.0, digits),
        f"{counted(best.k, 'step')} in {seconds:.0f} s of at most {job.seconds:g} s",
    )
    bounds = typeset(interval(best.lower, best.upper))
    plain_text(f"Bounds {bounds}, gap {figure(gap, 2)}.", "rs-live")
