"""Widgets that show and change a scene. The scene holds the values; the widgets only mirror it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from relscale.catalog import kind_of
from relscale.core.problem import Problem
from relscale.ui.desk import Desk
from relscale.ui.stage import sent_actions
from relscale.ui.tables import matrix_editor
from relscale.views.runs import chosen_methods
from relscale.views.scenes import examples
from relscale.views.stage.settings import Choice, Number, Setting, Slider, Table, Text, Toggle

_LONGEST_SEGMENTS = 26


def _bound(desk: Desk, name: str, value: Any, change: Callable[[Any], None]) -> dict[str, Any]:
    """A widget's key and callback. The caller passes `value` as the widget's default.

    When the scene changes a value, the widget gets a new key. Under the old one, an edit already
    on its way would bring back the old value, and that would look like the user's choice.
    """
    slot = f"{desk.page.name}-{name}"
    generation = st.session_state.get(f"{slot}.generation", 0)
    if st.session_state.get(f"{slot}-{generation}", value) != value:
        generation = st.session_state[f"{slot}.generation"] = generation + 1
    key = f"{slot}-{generation}"

    def on_change() -> None:
        if st.session_state.get(key, value) != value:
            change(st.session_state[key])

    return {"key": key, "on_change": on_change}


def setting_control(desk: Desk, setting: Setting, owner: str = "") -> None:
    """An `owner` tells apart two desks of one page that are on the screen together."""
    if isinstance(setting, Table):
        matrix_editor(desk, setting)
        return
    label, value = setting.label, desk.scene[setting.name]
    bound = _bound(desk, owner + setting.name, value, partial(desk.set, setting.name))
    common = {"help": setting.help or None, **bound}
    if isinstance(setting, Choice):
        options = list(setting.options)
        common["format_func"] = setting.options.__getitem__
        letters = len("".join(setting.options.values()))
        if letters <= (_LONGEST_SEGMENTS if len(options) <= 3 else len(options)):
            st.segmented_control(label, options, default=value, required=True, **common)
        else:
            st.selectbox(label, options, options.index(value), **common)
    elif isinstance(setting, Slider):
        widget: Any = st.number_input if isinstance(setting, Number) else st.slider
        numbers = map(type(setting.step), (setting.low, setting.high, value, setting.step))
        widget(label, *numbers, **common)
    elif isinstance(setting, Toggle):
        st.toggle(label, value, **common)
    elif isinstance(setting, Text):
        field: Any = st.text_area if setting.multiline else st.text_input
        field(label, value, **common)


def scene_controls(desk: Desk) -> None:
    """The example and the dimension."""
    offered = examples(desk.page.name)
    current = next((name for name, e in offered.items() if e.scene == desk.scene), None)

    def catch_up() -> None:
        """An edit that arrives with this choice belongs to the drawing that is being left."""
        desk.apply(sent_actions(f"stage-{desk.page.name}"))

    def switch_to(dim: int) -> None:
        catch_up()
        desk.switch_to(dim)

    def open_example(name: str | None) -> None:
        if name:
            catch_up()
            desk.open(offered[name].scene)

    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.selectbox(
            "Example",
            list(offered),
            list(offered).index(current) if current else None,
            format_func=lambda name: offered[name].title,
            placeholder="Examples",
            label_visibility="collapsed",
            **_bound(desk, "example", current, open_example),
        )
        if len(desk.page.dims) > 1:
            st.segmented_control(
                "Dimension",
                desk.page.dims,
                default=desk.scene.dim,
                format_func="{}-D".format,
                required=True,
                label_visibility="collapsed",
                **_bound(desk, "dim", desk.scene.dim, switch_to),
            )
    with st.container(key="watch"):
        if current:
            st.caption(f"{offered[current].watch} **Try:** {offered[current].attempt}")


def method_controls(desk: Desk, problem: Problem) -> None:
    offered = {method.name: method for method in kind_of(problem).applicable(problem)}
    chosen, *others = chosen_methods(desk.page, desk.scene, problem)
    st.selectbox(
        "Method",
        list(offered),
        list(offered).index(chosen),
        format_func=lambda name: offered[name].label,
        help="\n".join(f"- **{method.label}**: {method.summary}" for method in offered.values()),
        **_bound(desk, "method", chosen, partial(desk.set, "method")),
    )
    st.multiselect(
        "Compare with",
        [name for name in offered if name != chosen],
        others,
        format_func=lambda name: offered[name].label,
        max_selections=2,
        select_all=False,
        placeholder="Compare with…",
        label_visibility="collapsed",
        **_bound(desk, "compare", others, partial(desk.set, "compare")),
    )
