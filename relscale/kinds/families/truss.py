"""The stiffest truss: `truss`."""

import json
from collections.abc import Hashable

import numpy as np

from relscale.applications.truss import methods
from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.methods import TrussIterate
from relscale.applications.truss.problem import Truss
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds.axes import Axis, Naming, first_frame, numbered, places_in
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.naturals.weights import bar_shares
from relscale.kinds.reading import Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.tables import AnswerTable, Column, carrying, heaviest, some_of
from relscale.kinds.views import Glance, Scenery, Views


def _node(naming: Naming, index: int) -> Hashable:
    return naming.labels.row_key(index) if len(naming.labels.row_names) else f"node {index}"


# Truss files count both from 0.
BARS, NODES = numbered("bar", first=0), Axis("node", _node)
DIRECTIONS = Axis("direction", lambda _, index: AXES[index])

_TEMPLATE = (
    '{"format": 1, "kind": "truss", /  "nodes": [[0, 0], [2, 0], [1, 1]], / '
    ' "supports": {"0": "xy", "1": "y"}, /  "loads": {"2": [0, -1]}}'
)


def _bars(truss: Truss, result: Result, naming: Naming) -> AnswerTable:
    solution = result.solution
    used = heaviest(solution.volumes, result.gap)
    starts, ends = truss.bars[used].T
    names = naming.labels.row_names
    columns = [
        Column("from node", [names[node] for node in starts] if len(names) else starts),
        Column("to node", [names[node] for node in ends] if len(names) else ends),
        Column("force", solution.forces[used]),
        Column("area", solution.areas[used]),
        Column("length", truss.lengths[used]),
        Column("volume", solution.volumes[used]),
    ]
    for name, nodes in ("from", starts), ("to", ends):
        places = [f"({', '.join(f'{at:g}' for at in node)})" for node in truss.nodes[nodes]]
        columns.append(Column(name, places))
    note = f"{carrying(used, solution.volumes)}; tension is positive"
    return AnswerTable("bars in use", BARS, naming, used, columns, note)


def _at_nodes(title: str, vectors: np.ndarray, naming: Naming) -> AnswerTable:
    scale = float(np.abs(vectors).max())
    nodes = np.flatnonzero(np.abs(vectors).max(axis=1) > 1e-9 * scale)
    columns = [Column(*pair, scale) for pair in zip(AXES, vectors[nodes].T, strict=False)]
    return AnswerTable(title, NODES, naming, nodes, columns, some_of(nodes, len(vectors)))


def _tables(truss: Truss, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        yield _at_nodes("free motion", result.certificate, naming)
    elif result.solution is not None:
        yield _bars(truss, result, naming)
        yield _at_nodes("reactions", result.solution.reactions, naming)


def _cantilever() -> bytes:
    nodes = [[x, y] for x in range(9) for y in range(5)]
    held = dict.fromkeys(map(str, range(5)), "xy")
    truss = {"nodes": nodes, "supports": held, "loads": {"42": [0, -1]}}
    return json.dumps({"format": 1, "kind": "truss", **truss}).encode()


TRUSS = Description[Truss](
    kind=methods.TRUSS,
    title="Truss",
    statement="Share a volume among the bars so that the compliance under the loads is least.",
    value_name="compliance",
    reading=Reading(
        None,
        template("truss", "Nodes, supports and loads, as JSON.", _TEMPLATE, "json"),
        Sample(
            "Cantilever",
            "truss",
            "45 nodes, held along one wall and loaded at the far end.",
            _cantilever,
            "cantilever.json",
        ),
    ),
    labels=lambda truss: first_frame(truss, "nodes"),
    x=BARS,
    solution={
        "volumes": (BARS,),
        "areas": (BARS,),
        "forces": (BARS,),
        "displacements": (NODES, DIRECTIONS),
        "reactions": (NODES, DIRECTIONS),
        "used": (places_in(BARS),),
    },
    certificate={"": (NODES, DIRECTIONS)},
    iterates={
        TrussIterate: Iterate(
            {"weights": (BARS,), "forces": (BARS,)}, lambda at: Glance(at.forces, {}, at.weights)
        )
    },
    natural=bar_shares(BARS),
    tables=_tables,
    reason=Reasons(
        "There is a motion of the nodes that strains no possible bar much, yet lets the loads do "
        "so much work that no truss of this volume has a compliance below {bound}.",
        "The loads can drive this motion of the nodes, which stretches no bar.",
    ),
    views=Views(
        scenery=lambda truss: Scenery(len(truss.bars)),
        space=BARS,
        items=BARS,
        answer=lambda result: result.solution and result.solution.forces,
        weights=lambda result: result.x,
    ),
)
