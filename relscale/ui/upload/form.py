"""The controls that say how to read the file, what problem it is, and how to solve it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from relscale.catalog import kind_named, kind_of
from relscale.core.problem import Problem
from relscale.io.contents import Document, Table
from relscale.io.formats import Contents
from relscale.io.observations import RESPONSES
from relscale.io.options import Options, exact_number
from relscale.io.problems import RECIPES, possible_kinds
from relscale.io.wording import folded
from relscale.ui.jobs import Request, ServerLimits
from relscale.ui.upload.workspace import Workspace

TITLES = {
    "enclose": "Enclosing ellipsoid",
    "round": "Rounding",
    "chebyshev": "Chebyshev fit",
    "l1-fit": "L1 fit",
    "design": "Optimal design",
    "game": "Matrix game",
    "line": "Line intersection",
    "min-l1": "Least ℓ1 solution",
    "sublinear": "Least norm on a plane",
    "lp": "Linear program",
    "packing": "Packing",
    "covering": "Covering",
    "inscribe": "Inscribed ellipsoid",
    "chance": "Chance constraint",
    "feasibility": "Feasibility",
    "farthest": "Farthest point",
    "farthest-polytope": "Farthest point of a polytope",
    "inclusion": "Ball inclusion",
    "subset-sum": "Subset sum",
    "truss": "Truss",
}
_VECTORS = {
    "line": "Direction",
    "farthest": "Point",
    "farthest-polytope": "Point",
    "inclusion": "Point",
    "design": "c",
    "sublinear": "c",
}
_CHOICES = {
    "symmetry": ("central", "general", "sign"),
    "criterion": ("D", "A", "c"),
    "norm": ("max", "sum"),
}
# A model file has its own right-hand side and no balls.
_TABLES_ONLY = {"vector", "radius"}
_MOST_LISTED_COLUMNS = 2000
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
        return Options(header=None if header is None else header == "yes", **chosen)

    def kind(self, contents: Contents) -> str | None:
        if isinstance(contents.data, Document):
            return None
        kinds, sample = possible_kinds(contents.data), self._workspace.sample
        first = kinds.index(sample.kind) if sample and sample.kind in kinds else 0
        kind: str = self._select("problem", kinds, first, format_func=TITLES.get)
        st.caption(kind_named(kind).summary)
        return kind

    def options(self, contents: Contents, kind: str | None) -> dict[str, Any]:
        if kind is None:
            return {}
        table = contents.data if isinstance(contents.data, Table) else None
        names = [
            name
            for name in RECIPES[kind].options
            if table or kind in _VECTORS or name not in _TABLES_ONLY
        ]
        # For a chance constraint, `vector` is only another name for the cost.
        names = [name for name in names if (kind, name) != ("chance", "vector")]
        chosen: dict[str, Any] = {}
        if table:
            chosen["columns"] = self._columns(table)
        for start in range(0, len(names), 2):
            pair = names[start : start + 2]
            for name, column in zip(
                pair, st.columns(len(pair), vertical_alignment="bottom"), strict=True
            ):
                if name != "vector" or chosen.get("criterion", "c") == "c":
                    with column:
                        chosen[name] = self._option(name, kind, table)
        return chosen

    def request(self, problem: Problem, fold: Any) -> Request:
        methods = [method.name for method in kind_of(problem).applicable(problem)]
        sample, limit = self._workspace.sample, ServerLimits.from_environment().seconds
        first = methods.index(sample.method) if sample and sample.method in methods else 0
        left, right = st.columns(2)
        with left:
            method = self._select("method", methods, first)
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
        return Request(method, delta, steps, seconds, seed)

    def _columns(self, table: Table) -> tuple[str, ...] | None:
        usable = [
            name
            for i, name in enumerate(table.names[:_MOST_LISTED_COLUMNS])
            if i not in table.text and table.spare.get(i) != "blank"
        ]
        everything = f"All {len(table.numeric):,} with numbers"
        return (
            tuple(
                st.multiselect("Columns", usable, placeholder=everything, **self._kept("columns"))
            )
            or None
        )

    def _option(self, name: str, kind: str, table: Table | None) -> Any:
        preset, kept = self._preset.get(name), self._kept(f"{kind}-{name}")
        if name in _CHOICES:
            return self._select(name, _CHOICES[name], 0)
        if name == "intercept":
            return st.checkbox("Intercept", kind != "design" if preset is None else preset, **kept)
        if name == "response" and table:
            names = [table.names[i] for i in table.numeric[-_MOST_LISTED_COLUMNS:]] + list(
                table.arrays
            )
            usual = (i for i, each in enumerate(names) if folded(each) in RESPONSES)
            return self._select(name, names, next(usual, len(names) - 1) if names else None)
        if name in ("vector", "cost"):
            label = "Cost" if name == "cost" else _VECTORS.get(kind, "Right-hand side")
            return self._text(name, label, "1, 0, 2 or a name")
        if name == "target":
            typed = self._text(name, "Target", "1" if kind == "sublinear" else "A number")
            return None if typed is None else exact_number(typed)
        hint = {"radius": "Optional", "gamma": "1.1", "level": "0.95"}[name]
        return st.number_input(
            name.capitalize(), value=preset, format="%g", placeholder=hint, **kept
        )

    def _select(self, name: str, choices: Sequence[Any], index: int | None, **more: Any) -> Any:
        return st.selectbox(name.capitalize(), choices, index, **more, **self._kept(name))

    def _text(self, name: str, label: str, hint: str) -> str | None:
        preset = str(self._preset.get(name, ""))
        typed: str = st.text_input(label, preset, placeholder=hint, **self._kept(f"{name}-{label}"))
        return typed.strip() or None

    def _kept(self, name: str) -> dict[str, Any]:
        return {"key": f"upload-{name}-{self._workspace.serial}", "persist_state": "session"}
