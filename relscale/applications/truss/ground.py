"""The ground structure: every bar that a design may use."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from relscale.applications.truss.region import Region
from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import InputError

MOST_NODES = 5000
_BLOCK_ENTRIES = 2**16
# No two directions of a regular grid have the same product with this vector.
_SKEW = np.array([1.0, math.e / 3, math.pi / 7])


def ground_structure(nodes: Array, region: Region | None, max_length: float | None) -> Indices:
    """The pairs of nodes with no node between them: a chain of bars does a longer one's work."""
    count = len(nodes)
    if count > MOST_NODES:
        raise InputError(
            f"A ground structure has at most {MOST_NODES:,} nodes, not {count:,}; list the bars."
        )
    stride = max(1, _BLOCK_ENTRIES // count)
    origins = (np.arange(start, min(start + stride, count)) for start in range(0, count, stride))
    found, is_ordered = [], _is_ordered(nodes)
    for some in origins:
        first = some[0] * is_ordered
        pairs = first + _nearest_in_each_direction(nodes[first:], some - first)
        if max_length is not None:
            lengths = np.linalg.norm(nodes[pairs[:, 1]] - nodes[pairs[:, 0]], axis=1)
            pairs = pairs[lengths <= max_length * (1 + 1e-9)]
        if region is not None and len(pairs):
            pairs = pairs[region.holds_segments(nodes[pairs[:, 0]], nodes[pairs[:, 1]])]
        found.append(pairs.astype(np.intc))
    bars = np.concatenate(found, dtype=np.intp)
    if not len(bars):
        raise InputError("No bar fits between the nodes; widen the outline or raise max_length.")
    bars.flags.writeable = False
    return bars


def first_bars(
    nodes: Array, bars: Indices, lengths: Array, counts: Sequence[int]
) -> Iterator[Indices]:
    """Ever more bars that may hold the nodes: those to so many neighbours, and a triangulation."""
    yield (tried := _short_bars(nodes, bars, lengths, counts[0]))
    bracing = None
    for count in counts:
        if len(tried) == len(bars):
            return
        bracing = _triangulating_bars(nodes, bars, lengths) if bracing is None else bracing
        more = np.union1d(_short_bars(nodes, bars, lengths, count), bracing)
        if len(more) > len(tried):
            yield (tried := more)


def _triangulating_bars(nodes: Array, bars: Indices, lengths: Array) -> Indices:
    """Those that are Delaunay edges. These are rigid, however unevenly the nodes are spread."""
    used = np.flatnonzero(np.bincount(bars.ravel()))
    points = nodes[used] - nodes[used].mean(axis=0)
    try:
        # Joggling settles a grid's ties.
        cells = used[Delaunay(points / np.abs(points).max(), qhull_options="QJ").simplices]
    except QhullError:
        return np.arange(0)
    edges = np.vstack([cells[:, ends] for ends in combinations(range(cells.shape[1]), 2)])
    longest = np.linalg.norm(nodes[edges[:, 0]] - nodes[edges[:, 1]], axis=1).max()
    near, places = np.flatnonzero(lengths <= longest * (1 + 1e-9)), np.array([len(nodes), 1])
    return np.extract(np.isin(bars[near] @ places, [edges @ places, edges @ places[::-1]]), near)


def _short_bars(nodes: Array, bars: Indices, lengths: Array, count: int) -> Indices:
    """Those that join a node to one of its `count` nearest, or all if they are hardly more."""
    if len(bars) <= count * len(nodes):
        return np.arange(len(bars))
    is_used = np.zeros(len(nodes), bool)
    is_used[bars] = True
    tree, radii = KDTree(nodes[is_used]), np.zeros(len(nodes))
    radii[is_used] = tree.query(nodes[is_used], [count + 1])[0][:, 0] * (1 + 1e-9)
    near = np.flatnonzero(lengths <= radii.max())
    return np.extract(lengths[near] <= radii[bars[near]].max(axis=1), near)


def _is_ordered(nodes: Array) -> bool:
    """Whether they are sorted, as a grid is, so clearly that no earlier node hides a later one."""
    steps = np.diff(nodes, axis=0)
    leading = steps[np.arange(len(steps)), (steps != 0).argmax(axis=1)]
    gaps = np.diff(np.sort(nodes, axis=0), axis=0)
    return bool(np.all(leading > 0) and np.all(gaps[gaps > 0] > 1e-4 * np.abs(nodes).max()))


def _nearest_in_each_direction(nodes: Array, origins: Indices) -> Indices:
    """Pairs (origin, later node), in order. A skew projection brings equal directions together."""
    offsets = nodes.T[:, None, :] - nodes.T[:, origins, None]
    lengths = np.sqrt(np.einsum("kij,kij->ij", offsets, offsets))
    lengths[np.arange(len(origins)), origins] = np.inf
    if not lengths.all():
        origin, twin = np.argwhere(lengths == 0)[0]
        raise InputError(f"Nodes {origins[origin]} and {twin} are at the same place.")
    directions = offsets / lengths
    order = np.argsort(np.tensordot(_SKEW[: len(offsets)], directions, axes=1))
    flat = (order + len(nodes) * np.arange(len(origins))[:, None]).ravel()
    directions = directions.reshape(len(offsets), -1).take(flat, axis=1)
    lengths = lengths.ravel()[flat]
    tolerance = 1e-9 + 8 * EPS * np.abs(nodes).max() / np.minimum(lengths[1:], lengths[:-1])
    is_new = np.append(True, np.abs(np.diff(directions)).max(axis=0) > tolerance)
    is_new[:: len(nodes)] = True
    nearest = np.minimum.reduceat(lengths, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    origin, other = np.divmod(np.sort(flat[lengths == nearest]), len(nodes))
    is_later = origins[origin] < other
    return np.column_stack([origins[origin[is_later]], other[is_later]])
