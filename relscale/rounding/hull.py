"""Ellipsoids in the hull of flat points, where each dropped column follows from the others."""

import math
from collections.abc import Iterator

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.frame import Frame
from relscale.geometry.relations import Relations
from relscale.geometry.rows import DenseRows

_LAST_PLACES = 4 * EPS
# The first release put an ellipsoid in its own estimate of the hull, and allowed it this much.
_RELEASED_ROOM = 2**12 * EPS


def on_hull(frame: Frame, ellipsoid: Ellipsoid, ratio: float = 1.0) -> Ellipsoid:
    """Grown by this ratio, and with its dropped coordinates computed from the rest."""
    grown = Ellipsoid(ellipsoid.center.copy(), ellipsoid.factor * ratio)
    for batch, table in _tables(frame, grown) if frame.is_flat else ():
        table[:, len(batch.kept) :] = 0
        entries = 0.0 - batch.packed().missed(DenseRows(table)).mid
        grown.center[batch.dropped], grown.factor[batch.dropped] = entries[0], entries[1:].T
    return grown


def require_on_hull(frame: Frame, ellipsoid: Ellipsoid, *, is_rigorous: bool) -> None:
    """Each dropped coordinate must be within the last places of the terms that give it."""
    for batch, table in _tables(frame, ellipsoid):
        terms = batch.packed().terms(table)
        room = _LAST_PLACES * terms
        if not is_rigorous:
            room = _RELEASED_ROOM * math.sqrt(ellipsoid.dimension) * terms.sum(axis=0)
        off = abs(batch.packed().missed(DenseRows(table))).low
        require(np.all(off <= room), "The ellipsoid leaves the hull of the points.")


def _tables(frame: Frame, ellipsoid: Ellipsoid) -> Iterator[tuple[Relations, Array]]:
    """The centre and the factor's columns as rows: the kept entries, and a batch of the rest."""

    def entries(columns: Indices) -> Array:
        return np.vstack([ellipsoid.center[columns], ellipsoid.factor[columns].T])

    kept = entries(frame.columns)
    constant = np.eye(len(kept), frame.relations.size - ellipsoid.dimension)
    for batch in frame.relations.batches(len(kept)):
        yield batch, np.hstack([kept, constant, entries(batch.dropped)])
