"""The answer panel."""

from collections.abc import Mapping
from html import escape

import streamlit as st

from relscale.core.digits import interval
from relscale.core.result import Result
from relscale.core.wording import counted
from relscale.views.stage.marks import typeset


def answer_panel(
    figures: Mapping[str, str], result: Result, reason: str = "", title: str = ""
) -> None:
    st.html(answer_html(figures, result, reason, title))


def answer_html(figures: Mapping[str, str], result: Result, reason: str, title: str) -> str:
    """The first figure is the headline, and one called "Bounds" replaces the result's own."""
    (label, value), *others = figures.items()
    listed = dict(others)
    if listed.setdefault("Bounds", typeset(interval(result.lower, result.upper))) == value:
        del listed["Bounds"]
    rows = "".join(f"<dt>{escape(n)}</dt><dd>{escape(text)}</dd>" for n, text in listed.items())
    why = f"<details><summary>Why this holds</summary>{escape(reason)}</details>" * bool(reason)
    tone = "proved" if result.status.is_proved else "open"
    method = f"{title} · {result.method}" if title else result.method
    return (
        f'<section class="rs-answer" aria-label="Answer" data-value="{result.value!r}">'
        f"<header><span>{escape(label)}</span>"
        f'<span class="rs-status rs-{tone}">{result.status}</span></header>'
        f'<p class="rs-headline">{escape(value)}</p><dl>{rows}</dl>'
        f'<p class="rs-message">{escape(method)}, {counted(result.nit, "step")}. '
        f"{escape(result.message)}</p>{why}</section>"
    )


def warning_panel(text: str) -> None:
    st.html(warning_html(text))


def warning_html(text: str) -> str:
    return f'<p class="rs-warning" role="alert">{escape(text)}</p>'
