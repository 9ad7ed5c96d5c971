"""The answer panel."""

from collections.abc import Mapping
from html import escape

import streamlit as st

from relscale.core.result import Result
from relscale.views.stage.marks import figure


def answer_panel(figures: Mapping[str, str], result: Result) -> None:
    """The first figure is the headline, and one called "Bounds" replaces the result's own."""
    (label, value), *others = figures.items()
    bounds = f"{figure(result.lower, 6)} to {figure(result.upper, 6)}"
    rows = "".join(
        f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>"
        for name, text in ({**dict(others), "Bounds": bounds} | dict(others)).items()
    )
    tone = "proved" if result.status.is_proved else "open"
    st.html(
        f'<section class="rs-answer" aria-label="Answer" data-value="{result.value!r}">'
        f"<header><span>{escape(label)}</span>"
        f'<span class="rs-status rs-{tone}">{result.status}</span></header>'
        f'<p class="rs-headline">{escape(value)}</p><dl>{rows}</dl>'
        f'<p class="rs-message">{escape(result.method)}, {result.nit:,} steps. '
        f"{escape(result.message)}</p></section>"
    )


def warning_panel(text: str) -> None:
    st.html(f'<p class="rs-warning" role="alert">{escape(text)}</p>')
