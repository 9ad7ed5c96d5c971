"""The stiffest truss and the lightest: `truss`, `lightest-truss`."""

import json
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from relscale.applications.truss import methods
from relscale.applications.truss.inputs import AXES
from relscale.applications.truss.methods import TrussIterate
from relscale.applications.truss.structure import Structure
from relscale.core.arrays import Array
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds.axes import Axis, Naming, first_frame, numbered, places_in
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.naturals.forces import bar_forces
from relscale.kinds.naturals.weights import bar_shares
from relscale.kinds.panes import Framework, Sights
from relscale.kinds.reading import Option, Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.tables import AnswerTable, Column, by_weight, carrying, heaviest, some_of
from relscale.kinds.views import Glance, Scenery, Views


def _node(naming: Naming, index: int) -> Hashable:
    return naming.labels.row_key(index) if len(naming.labels.row_names) else f"node {index}"


# Truss files count both from 0.
BARS, NODES = numbered("bar", first=0), Axis("node", _node)
DIRECTIONS = Axis("direction", lambda _, index: AXES[index])
CASES = replace(numbered("case"), is_optional=True)

_TEMPLATE = (
    '{"format": 1, "kind": "truss", /  "nodes": [[0, 0], [2, 0], [1, 1]], / '
    ' "supports": {"0": "xy", "1": "y"}, /  "loads": {"2": [0, -1]}}'
)


_CASES_TEMPLATE = (
    '{"format": 1, "kind": "lightest-truss", /  "tension": 250, "compression": 100, / '
    ' "nodes": [[0, 0], [2, 0], [1, 1]], /  "supports": {"0": "xy", "1": "y"}, / '
    ' "loads": [{"2": [0, -1000]}, {"2": [400, 0]}]}'
)


def _by_case(truss: Structure, name: str, values: Array) -> dict[str, Array]:
    if not truss.has_cases:
        return {name: values}
    return {f"{name}, {CASES.label(Naming(), case)}": each for case, each in enumerate(values)}


def greatest_forces(forces: Array | None) -> Array | None:
    """Each bar's, in whichever load case it is greatest."""
    if forces is None or np.ndim(forces) == 1:
        return forces
    return np.asarray(forces[np.abs(forces).argmax(axis=0), np.arange(forces.shape[1])])


def _bars(truss: Structure, result: Result, naming: Naming) -> AnswerTable:
    solution = result.solution
    used = heaviest(solution.volumes, result.gap)
    thin = np.setdiff1d(truss.bearing(solution.forces), used)
    used = np.concatenate([used, by_weight(thin, solution.volumes)])
    starts, ends = truss.bars[used].T
    names = naming.labels.row_names
    forces = solution.forces[..., used]
    scale = np.abs(forces).max(axis=0) if truss.has_cases else None
    columns = [
        Column("from node", [names[node] for node in starts] if len(names) else starts),
        Column("to node", [names[node] for node in ends] if len(names) else ends),
        *(Column(name, each, scale) for name, each in _by_case(truss, "force", forces).items()),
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


def _tables(truss: Structure, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        motions = _by_case(truss, "free motion", result.certificate).items()
        yield from (_at_nodes(title, each, naming) for title, each in motions if each.any())
    elif result.solution is not None:
        yield _bars(truss, result, naming)
        reactions = _by_case(truss, "reactions", result.solution.reactions).items()
        yield from (_at_nodes(title, each, naming) for title, each in reactions)


def _facts(result: Result) -> Facts:
    shares = () if result.solution.compliances is None else result.solution.compliances
    return {f"compliance of case {case}": share for case, share in enumerate(shares, start=1)}


def _sights(truss: Structure, result: Result) -> Sights:
    rolling = np.zeros(truss.nodes.shape) if truss.rollers is None else truss.rollers
    held, motion = np.flatnonzero(truss.supports.any(axis=1) | rolling.any(axis=1)), None
    if result.status == Status.INFEASIBLE:
        motions = np.reshape(result.certificate, (-1, *truss.nodes.shape))
        motion = motions[np.abs(motions).max(axis=(1, 2)).argmax()]
    return {"Truss": [Framework(truss.nodes, truss.bars, held, truss.cases, motion)]}


def _cantilever(**changes: object) -> bytes:
    nodes = [[x, y] for x in range(9) for y in range(5)]
    held = dict.fromkeys(map(str, range(5)), "xy")
    truss = {"nodes": nodes, "supports": held, "loads": {"42": [0, -1]}}
    return json.dumps({"format": 1, "kind": "truss", **truss, **changes}).encode()


_MECHANISM = "The loads can drive this motion of the nodes, which stretches no bar."
_SOLUTION = {
    "volumes": (BARS,),
    "areas": (BARS,),
    "forces": (CASES, BARS),
    "reactions": (CASES, NODES, DIRECTIONS),
    "used": (places_in(BARS),),
}

TRUSS = Description[Any](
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
        **_SOLUTION,
        "displacements": (CASES, NODES, DIRECTIONS),
        "compliances": (numbered("case"),),
    },
    certificate={"": (CASES, NODES, DIRECTIONS)},
    iterates={
        TrussIterate: Iterate(
            {"weights": (BARS,), "forces": (CASES, BARS)},
            lambda at: Glance(greatest_forces(at.forces), {}, at.weights),
        )
    },
    natural=bar_shares(BARS),
    tables=_tables,
    facts=_facts,
    reason=Reasons(
        "There is a motion of the nodes that strains no possible bar much, yet lets the loads do "
        "so much work that no truss of this volume has a compliance below {bound}.",
        _MECHANISM,
    ),
    views=Views(
        scenery=lambda truss: Scenery(len(truss.bars)),
        sights=_sights,
        final=lambda result: Glance(
            result.solution and greatest_forces(result.solution.forces), {}, result.x
        ),
        weight_name="share of the volume",
        space=BARS,
        items=BARS,
        answer=lambda result: result.solution and greatest_forces(result.solution.forces),
        weights=lambda result: result.x,
    ),
)

LIGHTEST_TRUSS = replace(
    TRUSS,
    kind=methods.LIGHTEST_TRUSS,
    title="Lightest truss",
    statement="Find the least volume of bars that carries every load case within stress limits.",
    value_name="volume",
    reading=Reading(
        None,
        template(
            "lightest-truss", "Load cases and stress limits, as JSON.", _CASES_TEMPLATE, "json"
        ),
        Sample(
            "Cantilever with two loads",
            "lightest-truss",
            "Either of two loads may act, and the bars are weaker in compression.",
            partial(
                _cantilever,
                kind="lightest-truss",
                loads=[{"42": [0, -1]}, {"24": [0, 1.5]}],
                tension=2,
            ),
            "two-loads.json",
        ),
        (
            Option("tension", "Tension limit", "number"),
            Option("compression", "Compression limit", "number"),
        ),
    ),
    solution=_SOLUTION,
    natural=bar_forces(NODES),
    facts=lambda result: {},
    reason=Reasons(
        "There are motions of the nodes that strain no possible bar much, yet let the loads "
        "do so much work that no truss within the stress limits has a volume below {bound}.",
        _MECHANISM,
    ),
)
