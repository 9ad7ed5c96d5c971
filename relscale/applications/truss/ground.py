"""The ground structure: every bar that a design may use."""

import math

import numpy as np

from relscale.applications.truss.region import Region
from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import InputError

MOST_NODES = 3000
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
    bars = np.vstack([_nearest_in_each_direction(nodes, some) for some in origins])
    bars = bars[np.argsort(bars[:, 0] * count + bars[:, 1])]
    if max_length is not None:
        lengths = np.linalg.norm(nodes[bars[:, 1]] - nodes[bars[:, 0]], axis=1)
        bars = bars[lengths <= max_length * (1 + 1e-9)]
    if region is not None:
        bars = bars[region.holds_segments(nodes[bars[:, 0]], nodes[bars[:, 1]])]
    if not len(bars):
        raise InputError("No bar fits between the nodes; widen the outline or raise max_length.")
    return bars


def _nearest_in_each_direction(nodes: Array, origins: Indices) -> Indices:
    """Pairs (origin, later node). Sorting by a skew projection brings equal directions together."""
    offsets = nodes.T[:, None, :] - nodes.T[:, origins, None]
    lengths = np.sqrt(np.einsum("kij,kij->ij", offsets, offsets))
    lengths[np.arange(len(origins)), origins] = np.inf
    if not lengths.all():
        origin, twin = np.argwhere(lengths == 0)[0]
        raise InputError(f"Nodes {origins[origin]} and {twin} are at the same place.")
    directions = offsets / lengths
    order = np.argsort(np.tensordot(_SKEW[: len(offsets)], directions, axes=1))
    flat = (order + len(nodes) * np.arange(len(origins))[:, None]).ravel()
    directions, lengths = directions.reshape(len(offsets), -1)[:, flat], lengths.ravel()[flat]
    tolerance = 1e-9 + 8 * EPS * np.abs(nodes).max() / np.minimum(lengths[1:], lengths[:-1])
    is_new = np.append(True, np.abs(np.diff(directions)).max(axis=0) > tolerance)
    is_new[:: len(nodes)] = True
    nearest = np.minimum.reduceat(lengths, np.flatnonzero(is_new))[np.cumsum(is_new) - 1]
    origin, other = np.divmod(flat[lengths == nearest], len(nodes))
    pairs = np.column_stack([origins[origin], other])
    return np.asarray(pairs[pairs[:, 0] < pairs[:, 1]])
