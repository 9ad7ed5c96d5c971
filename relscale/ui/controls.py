"""Widgets that show and change a scene. The scene holds the values; the widgets only mirror it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from relscale.catalog import kind_of
from relscale.core.problem import Problem
from relscale.ui.desk import Desk
from relscale.ui.tables import matrix_editor
from relscale.views.runs import chosen_methods
from relscale.views.scenes import examples
from relscale.views.settings import Choice, Number, Setting, Slider, Table, Text, Toggle

_LONGEST_SEGMENTS = 26


def _bound(desk: Desk, name: str, value: Any, change: Callable[[Any], None]) -> dict[str, Any]:
    key = f"{desk.page.name}-{name}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def setting_control(desk: Desk, setting: Setting) -> None:
    value = desk.scene[setting.name]
    change = partial(desk.set, setting.name)
    if isinstance(setting, Table):
        matrix_editor(desk, setting)
        return
    if isinstance(setting, Slider):
        number = type(setting.step)
        limits: Any = number(setting.low), number(setting.high)
        value = number(value)
    common = {"help": setting.help or None, **_bound(desk, setting.name, value, change)}
    if isinstance(setting, Choice):
        text = setting.options.__getitem__
        if (
            len(setting.options) <= 3
            and len("".join(setting.options.values())) <= _LONGEST_SEGMENTS
        ):
            st.segmented_control(
                setting.label, list(setting.options), format_func=text, required=True, **common
            )
        else:
            st.selectbox(setting.label, list(setting.options), format_func=text, **common)
    elif isinstance(setting, Slider):
        widget: Any = st.number_input if isinstance(setting, Number) else st.slider
        widget(setting.label, *limits, step=setting.step, **common)
    elif isinstance(setting, Toggle):
        st.toggle(setting.label, **common)
    elif isinstance(setting, Text):
        field: Any = st.text_area if setting.multiline else st.text_input
        field(setting.label, **common)


def scene_controls(desk: Desk) -> None:
    """The example and the dimension."""
    offered = examples(desk.page.name)
    current = next((name for name, e in offered.items() if e.scene == desk.scene), None)

    def open_example(name: str | None) -> None:
        if name:
            desk.open(offered[name].scene)

    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.selectbox(
            "Example",
            list(offered),
            format_func=lambda name: offered[name].title,
            placeholder="Examples",
            label_visibility="collapsed",
            **_bound(desk, "example", current, open_example),
        )
        if len(desk.page.dims) > 1:
            st.segmented_control(
                "Dimension",
                desk.page.dims,
                format_func="{}-D".format,
                required=True,
                label_visibility="collapsed",
                **_bound(desk, "dim", desk.scene.dim, desk.switch_to),
            )
    with st.container(key="watch"):
        if current:
            st.caption(f"{offered[current].watch} **Try:** {offered[current].attempt}")


def method_controls(desk: Desk, problem: Problem) -> None:
    offered = {method.name: method for method in kind_of(problem).applicable(problem)}
    chosen, *others = chosen_methods(desk.page, desk.scene, problem)
    left, right = st.columns(2, gap="small")
    left.selectbox(
        "Method",
        list(offered),
        help="\n".join(f"- **{name}**: {method.summary}" for name, method in offered.items()),
        **_bound(desk, "method", chosen, partial(desk.set, "method")),
    )
    right.multiselect(
        "Compare with",
        [name for name in offered if name != chosen],
        max_selections=2,
        placeholder="none",
        **_bound(desk, "compare", others, partial(desk.set, "compare")),
    )
