"""The controls that say what runs: a method with its options, the user's files, and rivals."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from relscale.catalog import kind_of
from relscale.core.method import Method
from relscale.core.problem import Problem
from relscale.io.options import option_value
from relscale.ui.upload.orders import Entrant
from relscale.ui.upload.workspace import Workspace
from relscale.views.picture import MOST_COMPARED

Keeping = Callable[[str], dict[str, Any]]
_FILE = "file:"


def chosen_entrants(
    workspace: Workspace, problem: Problem, kept: Keeping, fold: Any
) -> tuple[Entrant, tuple[tuple[str, Any], ...], tuple[Entrant, ...]]:
    """What leads, the options that differ from their defaults, and what it is compared with."""
    methods = {method.name: method for method in kind_of(problem).applicable(problem)}
    files = {_FILE + name: each for name, each in workspace.attachments.items()}
    offered, sample = [*methods, *files], workspace.sample
    leader_key, rivals_key = kept("method")["key"], kept("rivals")["key"]
    state = st.session_state
    if state.get(leader_key) not in offered:
        state[leader_key] = sample.method if sample and sample.method in methods else offered[0]
    if arrived := workspace.take_arrival():
        # The newest file leads, and what was on show stays beside it.
        earlier = [state[leader_key], *state.get(rivals_key, [])] * bool(workspace.outcome)
        state[leader_key], state[rivals_key] = _FILE + arrived, earlier

    def label(name: str) -> str:
        return methods[name].label if name in methods else name.removeprefix(_FILE)

    leader = st.selectbox("Method", offered, format_func=label, **kept("method"))
    others = [name for name in offered if name != leader]
    most = MOST_COMPARED - 1
    chosen = state.get(rivals_key, [])
    if (allowed := [name for name in chosen if name in others][:most]) != chosen:
        state[rivals_key] = allowed
    with fold:
        looks: dict[str, Any] = {"max_selections": most, "placeholder": "Nothing", **kept("rivals")}
        rivals = st.multiselect("Compare with", others, format_func=label, **looks)
        options = _options(methods[leader], kept) if leader in methods else ()
    return files.get(leader, leader), options, tuple(files.get(name, name) for name in rivals)


def _options(method: Method, kept: Keeping) -> tuple[tuple[str, Any], ...]:
    st.caption(method.summary + " It has no options." * (not method.options))
    chosen = {}
    for name, default in method.options.items():
        label, keys = name.replace("_", " ").capitalize(), kept(f"option-{method.name}-{name}")
        if isinstance(default, bool):
            chosen[name] = st.checkbox(label, default, **keys)
        else:
            hint = "Automatic" if default is None else str(default)
            typed = st.text_input(label, placeholder=hint, max_chars=200, **keys).strip()
            chosen[name] = option_value(typed) if typed else default
    return tuple((name, value) for name, value in chosen.items() if value != method.options[name])
