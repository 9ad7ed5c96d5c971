"""The saved truss: one JSON object, short enough to write by hand.

    {"format": 1, "kind": "truss",
     "nodes": [[0, 0], [2, 0], [1, 1]],
     "supports": {"0": "xy", "1": "y"},
     "loads": {"2": [0, -1]}}

The optional keys are the other arguments of `Truss`.
"""

import json
from collections.abc import Mapping
from dataclasses import fields
from itertools import compress
from typing import Any

from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.problem import Truss
from relscale.core.errors import InputError

FORMAT = 1


def read_truss(document: Mapping[str, Any]) -> Truss:
    """From the parsed JSON."""
    if document.get("format") != FORMAT or document.get("kind", "truss") != "truss":
        raise InputError(f'A truss file needs "format": {FORMAT}, and no "kind" but "truss".')
    arguments = {key: value for key, value in document.items() if key not in ("format", "kind")}
    known = [part.name for part in fields(Truss)]
    if unknown := arguments.keys() - known:
        raise InputError(
            f"A truss file has no key {min(unknown)[:40]!r}; its keys are {', '.join(known)}."
        )
    for key in "nodes", "supports", "loads":
        if key not in arguments:
            raise InputError(f"The truss file lacks its {key!r}.")
    for key in "supports", "loads":
        if isinstance(arguments[key], Mapping):
            arguments[key] = {_node(name): value for name, value in arguments[key].items()}
    return Truss(**arguments)


def truss_text(truss: Truss) -> str:
    """The file, with a line for each key. It lists the bars, so their numbers never change."""
    supports = {node: "".join(compress(AXES, held)) for node, held in enumerate(truss.supports)}
    document = {
        "format": FORMAT,
        "kind": "truss",
        "volume": truss.volume,
        "modulus": truss.modulus,
        "supports": {node: axes for node, axes in supports.items() if axes},
        "loads": {node: load.tolist() for node, load in enumerate(truss.loads) if load.any()},
        "outline": None if truss.outline is None else truss.outline.tolist(),
        "holes": [hole.tolist() for hole in truss.holes],
        "nodes": truss.nodes.tolist(),
        "bars": truss.bars.tolist(),
    }
    lines = (f'  "{key}": {json.dumps(value)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _node(name: str) -> int | str:
    """JSON's keys are text. `Truss` reports those that are not node numbers."""
    return int(name) if name.isdecimal() and len(name) < 10 else name[:40]
