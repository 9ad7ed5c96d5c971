"""The saved truss: one JSON object, short enough to write by hand.

    {"format": 1, "kind": "truss",
     "nodes": [[0, 0], [2, 0], [1, 1]],
     "supports": {"0": "xy", "1": "y"},
     "loads": {"2": [0, -1]}}

The optional keys are the other arguments of `Truss`, or of `LightestTruss` for "lightest-truss".
"""

import json
from collections.abc import Mapping
from dataclasses import fields
from itertools import compress
from typing import Any

from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.lightest import LightestTruss
from relscale.applications.truss.problem import Truss
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.problem import Problem

FORMAT = 1
_CLASSES: dict[str, type[Structure]] = {"truss": Truss, "lightest-truss": LightestTruss}


def read_truss(document: Mapping[str, Any]) -> Any:
    """From the parsed JSON."""
    kind = document.get("kind", "truss")
    if document.get("format") != FORMAT or kind not in list(_CLASSES):
        raise InputError(
            f'A truss file needs "format": {FORMAT}, and no "kind" but "truss" or "lightest-truss".'
        )
    arguments = {key: value for key, value in document.items() if key not in ("format", "kind")}
    known = [part.name for part in fields(_CLASSES[kind])]
    if unknown := arguments.keys() - known:
        raise InputError(
            f"A {kind} file has no key {min(unknown)[:40]!r}; its keys are {', '.join(known)}."
        )
    for key in "nodes", "supports", "loads":
        if key not in arguments:
            raise InputError(f"The truss file lacks its {key!r}.")
    for key in arguments.keys() & {"supports", "rollers", "loads"}:
        value = arguments[key]
        arguments[key] = list(map(_by_node, value)) if isinstance(value, list) else _by_node(value)
    return _CLASSES[kind](**arguments)


def posed_as(
    document: Mapping[str, Any], kind: str | None, **given: float
) -> tuple[Mapping[str, Any], list[str]]:
    """The same structure as the kind of truss that the user asks for, and what that leaves out.

    What is `given` overrides the file.
    """
    if kind not in _CLASSES or document.get("kind", kind) not in list(_CLASSES):
        return document, []
    foreign = [key for name in _CLASSES if name != kind for key in _own_keys(name)]
    kept = {key: value for key, value in document.items() if key not in foreign} | given
    notes = []
    if left_out := [key for key in foreign if key in document]:
        taken = " and ".join(f"{key} {kept.get(key, 1)}" for key in _own_keys(kind))
        notes.append(f"A {kind} problem has no {' or '.join(left_out)}. It takes {taken}.")
    return kept | {"kind": kind}, notes


def reposed(problem: Problem, kind: str | None, **given: float) -> tuple[Problem, list[str]]:
    """As `posed_as`, for the truss of a scene or a saved run. Other problems stay as they are."""
    if not isinstance(problem, Structure) or kind not in _CLASSES:
        return problem, []
    if isinstance(problem, _CLASSES[kind]) and not given:
        return problem, []
    document, notes = posed_as(json.loads(truss_text(problem)), kind, **given)
    return read_truss(document), notes


def truss_text(truss: Structure) -> str:
    """The file, with a line for each key. It lists the bars, so their numbers never change."""
    kind = next(name for name, cls in _CLASSES.items() if isinstance(truss, cls))
    supports = {node: "".join(compress(AXES, held)) for node, held in enumerate(truss.supports)}
    document = {
        "format": FORMAT,
        "kind": kind,
        **{key: getattr(truss, key) for key in _own_keys(kind)},
        "supports": {node: axes for node, axes in supports.items() if axes},
        **({} if truss.rollers is None else {"rollers": _vectors(truss.rollers)}),
        "loads": list(map(_vectors, truss.loads)) if truss.has_cases else _vectors(truss.loads),
        "outline": None if truss.outline is None else truss.outline.tolist(),
        "holes": [hole.tolist() for hole in truss.holes],
        "nodes": truss.nodes.tolist(),
        "bars": truss.bars.tolist(),
    }
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _own_keys(kind: str) -> list[str]:
    shared = {part.name for part in fields(Structure)}
    return [part.name for part in fields(_CLASSES[kind]) if part.name not in shared]


def _vectors(table: Array) -> dict[int, list[float]]:
    return {node: vector.tolist() for node, vector in enumerate(table) if vector.any()}


def _by_node(value: object) -> object:
    if not isinstance(value, Mapping):
        return value
    return {_node(name): each for name, each in value.items()}


def _node(name: str) -> int | str:
    """JSON's keys are text. `Truss` reports those that are not node numbers."""
    return int(name) if name.isdecimal() and len(name) < 10 else name[:40]
