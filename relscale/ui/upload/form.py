"""The controls that say how to read the file, what problem it is, and how to solve it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from relscale.catalog import DESCRIPTIONS, describe
from relscale.core.problem import Problem
from relscale.io.contents import Document, Table
from relscale.io.formats import Contents
from relscale.io.formula import has_dot, has_response
from relscale.io.observations import RESPONSES
from relscale.io.options import Options, exact_number
from relscale.io.problems import possible_kinds
from relscale.io.wording import folded
from relscale.kinds.reading import Option
from relscale.ui.jobs import Request, ServerLimits
from relscale.ui.upload.entrants import chosen_entrants
from relscale.ui.upload.orders import Order
from relscale.ui.upload.workspace import Workspace

TITLES = {description.name: description.title for description in DESCRIPTIONS}
_MOST_LISTED_COLUMNS = 2000
_DIRECTIONS = ("Maximise", "Minimise")
_ACCURACIES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)


class Form:
    """Its widgets keep their values while the visitor is on other pages, until the next file."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._preset = dict(workspace.sample.options) if workspace.sample else {}

    def reading(self, fold: Any) -> Options:
        option, names = self._workspace.parts()
        chosen = {}
        if len(names) > 1:
            chosen[option] = self._select(option, names, None, placeholder="The first that fits")
        with fold:
            left, right = st.columns(2)
            with left:
                header = self._select("header", ("yes", "no"), None, placeholder="Detect")
                chosen["decimal"] = self._select("decimal", (".", ","), None, placeholder="Detect")
            with right:
                separators = (",", ";", "tab", "space", "|")
                chosen["separator"] = self._select(
                    "separator", separators, None, placeholder="Detect"
                )
                chosen["encoding"] = self._text("encoding", "Encoding", "Detect")
            chosen["ignore"] = self._text("ignore", "Ignore", "Columns, arrays or MPS sets")
        return Options(header=None if header is None else header == "yes", **chosen)

    def kind(self, contents: Contents) -> str | None:
        if isinstance(contents.data, Document):
            return None
        kinds, sample = possible_kinds(contents.data), self._workspace.sample
        first = kinds.index(sample.kind) if sample and sample.kind in kinds else 0
        kind: str = self._select("problem", kinds, first, format_func=TITLES.get)
        description = describe(kind)
        st.caption(description.kind.summary, help=description.statement)
        return kind

    def options(self, contents: Contents, kind: str | None) -> dict[str, Any]:
        reading = describe(kind).reading if kind else None
        if kind is None or reading is None:
            return {}
        table = contents.data if isinstance(contents.data, Table) else None
        offered = [o for o in reading.options if not o.is_alias and (table or o.on_models)]
        chosen = self._terms(table, kind, offered) if table else {}
        hidden = ("formula", "response") if has_response(chosen.get("formula")) else ("formula",)
        offered = [option for option in offered if option.form not in hidden]
        for start in range(0, len(offered), 2):
            pair = offered[start : start + 2]
            places = st.columns(len(pair), vertical_alignment="bottom")
            for option, place in zip(pair, places, strict=True):
                if any(chosen.get(name) is not None for name in option.unless):
                    continue
                if option.when is None or chosen.get(option.when[0]) == option.when[1]:
                    with place:
                        chosen[option.name] = self._option(option, kind, table)
        return chosen

    def order(self, problem: Problem, kind: str | None, options: Options, folds: Any) -> Order:
        """`folds` are the places for the method's options, and for the limits."""
        workspace, limit = self._workspace, ServerLimits.from_environment().seconds
        extras, fold = folds
        left, right = st.columns([3, 2])
        with left:
            leader, own, rivals = chosen_entrants(workspace, problem, self._kept, extras)
        with right:
            delta = self._select("accuracy", _ACCURACIES, 3, format_func="{:.0e}".format)
        with fold:
            left, right = st.columns(2)
            seconds = left.number_input(
                "Seconds", 0.01, limit, None, placeholder=f"{limit:g}", **self._kept("seconds")
            )
            steps = right.number_input(
                "Steps", 0, None, None, placeholder="No limit", **self._kept("steps")
            )
            seed = st.number_input("Seed", 0, None, 0, **self._kept("seed"))
        method, file = (leader, None) if isinstance(leader, str) else ("auto", leader)
        request = Request(method, delta, steps, seconds, seed, own)
        return Order(workspace.file_name, kind, options, request, file, rivals)

    def _terms(self, table: Table, kind: str, offered: Sequence[Option]) -> dict[str, Any]:
        """A kind that takes a formula takes factors too. A formula names its own columns."""
        option = next((option for option in offered if option.form == "formula"), None)
        if option is None:
            return {"columns": self._columns(table, with_text=False)}
        place, formula = st.empty(), self._option(option, kind, table)
        if formula is not None and not has_dot(formula):
            return {option.name: formula}
        with place:
            return {"columns": self._columns(table, with_text=True), option.name: formula}

    def _columns(self, table: Table, *, with_text: bool) -> tuple[str, ...] | None:
        usable = [
            name
            for i, name in enumerate(table.names[:_MOST_LISTED_COLUMNS])
            if (with_text or i not in table.text) and table.spare.get(i) != "blank"
        ]
        everything = f"All {len(table.numeric):,} with numbers"
        return (
            tuple(
                st.multiselect("Columns", usable, placeholder=everything, **self._kept("columns"))
            )
            or None
        )

    def _option(self, option: Option, kind: str, table: Table | None) -> Any:
        label, kept = option.label, self._kept(f"{kind}-{option.name}")
        preset = self._preset.get(option.name, option.default)
        match option.form:
            case "choice":
                unset = None if option.hint else 0
                first = option.choices.index(preset) if preset in option.choices else unset
                return st.selectbox(label, option.choices, first, placeholder=option.hint, **kept)
            case "flag":
                return st.checkbox(label, bool(preset), **kept)
            case "direction":
                way = st.selectbox(label, _DIRECTIONS, None, placeholder="As in the file", **kept)
                return None if way is None else way == _DIRECTIONS[0]
            case "response":
                names = _responses(table) if table else []
                usual = (i for i, n in enumerate(names) if n == preset or folded(n) in RESPONSES)
                last = len(names) - 1 if names else None
                return st.selectbox(label, names, next(usual, last), **kept)
            case "number":
                value = None if preset is None else float(preset)
                looks: dict[str, Any] = {"format": "%g", "placeholder": option.hint, **kept}
                return st.number_input(label, value=value, **looks)
            case "column":
                names = _responses(table) if table else []
                at = names.index(preset) if preset in names else None
                return st.selectbox(label, names, at, placeholder=option.hint, **kept)
            case "vector" | "formula":
                return self._text(option.name, label, option.hint)
            case "exact":
                typed = self._text(option.name, label, option.hint)
                return None if typed is None else exact_number(typed)

    def _select(self, name: str, choices: Sequence[Any], index: int | None, **more: Any) -> Any:
        return st.selectbox(name.capitalize(), choices, index, **more, **self._kept(name))

    def _text(self, name: str, label: str, hint: str) -> str | None:
        preset = str(self._preset.get(name, ""))
        typed: str = st.text_input(label, preset, placeholder=hint, **self._kept(f"{name}-{label}"))
        return typed.strip() or None

    def _kept(self, name: str) -> dict[str, Any]:
        return {"key": f"upload-{name}-{self._workspace.serial}", "persist_state": "session"}


def _responses(table: Table) -> list[str]:
    return [table.names[i] for i in table.numeric[-_MOST_LISTED_COLUMNS:]] + list(table.arrays)
