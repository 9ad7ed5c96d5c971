"""The ways to give a truss's nodes, supports, loads, bars and outline, each brought to one form."""

import numbers
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from relscale.applications.truss.region import Mask, Region
from relscale.core.arrays import Array, Indices, as_dense, as_vector
from relscale.core.errors import InputError

AXES = "xyz"
MOST_CASES = 100
_Table = TypeVar("_Table", bound=np.ndarray)


def as_nodes(data: object) -> Array:
    nodes = as_dense("nodes", data)
    if nodes.shape[1] not in (2, 3) or len(nodes) < 2:
        raise InputError(
            f"nodes needs two or more rows of 2 or 3 coordinates, but it has shape {nodes.shape}."
        )
    return nodes


def as_supports(data: Any, shape: tuple[int, ...]) -> Mask:
    """For each node and axis, whether the node is held along it."""
    held = np.zeros(shape, dtype=bool)
    if isinstance(data, Mapping):
        for node, axes in data.items():
            held[_node("supports", node, shape[0])] = _held_axes(node, axes, shape[1])
        return _frozen(held)
    table = _as_table("supports", data)
    if table.shape == shape and np.isin(table, (0, 1)).all():
        held[:] = table
    elif table.dtype == bool and table.shape == shape[:1]:
        held[table] = True
    elif table.ndim == 1 and (table.dtype != bool or not table.size):
        held[_node_numbers("supports", table, shape[0])] = True
    else:
        raise InputError(
            "supports must list the pinned nodes, map nodes to the axes they are held along "
            f"({{0: 'xy', 5: 'y'}}), or be a true-or-false table of shape {shape}."
        )
    return _frozen(held)


def as_loads(data: Any, shape: tuple[int, ...]) -> Array:
    """The force at every node, or such a table for each load case."""
    is_list = isinstance(data, list | tuple) or (isinstance(data, np.ndarray) and data.ndim == 3)
    if is_list and not len(data):
        raise InputError("loads is an empty list; give at least one load case.")
    if not is_list or not any(map(_is_case, data)):
        return _at_nodes("loads", "load", data, shape)
    if len(data) > MOST_CASES:
        raise InputError(f"A truss has at most {MOST_CASES} load cases, not {len(data):,}.")
    cases = []
    for number, case in enumerate(data, start=1):
        is_empty = case is None or (isinstance(case, list | tuple) and not case)
        cases.append(_at_nodes(f"Load case {number}", "load", {} if is_empty else case, shape))
    return _frozen(np.array(cases))


def as_rollers(data: object, supports: Mask) -> Array | None:
    """For each node, the direction along which an inclined roller holds it, or zeros."""
    if data is None:
        return None
    normals = _at_nodes("rollers", "roller", data, supports.shape)
    is_roller = np.asarray(normals.any(axis=1))
    for node in data if isinstance(data, Mapping) else ():
        if not is_roller[node]:
            raise InputError(f"The roller at node {node} needs a direction that is not zero.")
    if (both := np.flatnonzero(is_roller & supports.any(axis=1))).size:
        raise InputError(f"Node {both[0]} is in both supports and rollers; keep it in one.")
    return normals if is_roller.any() else None


def as_bars(data: object, nodes: Array, region: Region | None) -> Indices:
    table = _as_table("bars", data)
    if table.ndim != 2 or table.shape[1] != 2 or not len(table):
        raise InputError(f"bars needs rows of two node numbers, but it has shape {table.shape}.")
    bars = _node_numbers("bars", table, len(nodes))
    starts, ends = nodes[bars[:, 0]], nodes[bars[:, 1]]
    if (stubs := np.flatnonzero((starts == ends).all(axis=1))).size:
        first, second = bars[stubs[0]]
        raise InputError(f"Bar {stubs[0]}, from node {first} to node {second}, has no length.")
    if region is not None and not (inside := region.holds_segments(starts, ends)).all():
        raise InputError(f"Bar {inside.argmin()} leaves the outline or crosses a hole.")
    return _frozen(bars)


def as_region(outline: object, holes: Any) -> Region | None:
    if not np.iterable(holes):
        raise InputError(f"holes must be a list of polygons, not {type(holes).__name__}.")
    rings = tuple(_as_ring(f"holes[{index}]", hole) for index, hole in enumerate(holes))
    if outline is None and rings:
        raise InputError("holes need an outline around them.")
    return None if outline is None else Region(_as_ring("outline", outline), rings)


def _is_case(item: object) -> bool:
    """Whether an item of a list is a whole load case, and not one node's force."""
    if isinstance(item, list | tuple):
        return any(isinstance(row, list | tuple | np.ndarray) for row in item)
    return isinstance(item, Mapping) or getattr(item, "ndim", 0) == 2


def _at_nodes(name: str, noun: str, data: object, shape: tuple[int, ...]) -> Array:
    """A vector for every node."""
    if isinstance(data, Mapping):
        vectors, because = np.zeros(shape), f"the nodes have {shape[1]} coordinates"
        for node, given in data.items():
            vector = as_vector(f"The {noun} at node {node}", given, shape[1], because)
            vectors[_node(name, node, shape[0])] = vector
        return _frozen(vectors)
    table = as_dense(name, data)
    if table.shape != shape:
        things = "forces" if noun == "load" else "directions"
        raise InputError(
            f"{name} must map nodes to {things}, or have the nodes' shape {shape}, "
            f"not {table.shape}."
        )
    return table


def _as_ring(name: str, data: object) -> Array:
    ring = as_dense(name, data)
    if ring.shape[1] != 2 or len(ring) < 3:
        raise InputError(f"{name} needs three or more rows (x, y), but it has shape {ring.shape}.")
    return ring


def _as_table(name: str, data: Any) -> np.ndarray:
    try:
        table = np.asarray(sorted(data) if isinstance(data, set | frozenset) else data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} has rows of different lengths or kinds.") from error
    if table.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold node numbers, not {str(data)[:40]}.")
    return table


def _node_numbers(name: str, table: np.ndarray, count: int) -> Indices:
    is_node = (table >= 0) & (table < count) & (table == np.round(table))
    if not is_node.all():
        raise _no_such_node(name, table[~is_node][0].item(), count)
    return table.astype(np.intp)


def _node(name: str, node: object, count: int) -> int:
    if not isinstance(node, numbers.Integral) or not 0 <= int(node) < count:
        raise _no_such_node(name, node, count)
    return int(node)


def _no_such_node(name: str, node: object, count: int) -> InputError:
    return InputError(f"{name} names node {node}, but the nodes are numbered 0 to {count - 1}.")


def _held_axes(node: int, text: object, dim: int) -> list[bool]:
    axes = AXES[:dim]
    held = axes if isinstance(text, str) and text == "pinned" else text
    if not isinstance(held, str) or not held or not set(held) <= set(axes):
        raise InputError(
            f"The support at node {node} must be 'pinned', or the axes among '{axes}' that a "
            f"roller holds, such as '{axes[-1]}'; not {str(text)[:40]!r}. "
            "Any other direction goes in rollers."
        )
    return [axis in held for axis in axes]


def _frozen(array: _Table) -> _Table:
    array.flags.writeable = False
    return array
