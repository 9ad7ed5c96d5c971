"""Ellipsoids in the hull of flat points, where each dropped column follows from the others."""

import math

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.frame import Frame
from relscale.rigorous import accurate_product

_LAST_PLACES = 4 * EPS
# The first release put an ellipsoid in its own estimate of the hull, and allowed it this much.
_RELEASED_ROOM = 2**12 * EPS


def on_hull(frame: Frame, ellipsoid: Ellipsoid) -> Ellipsoid:
    """With its dropped coordinates computed from the rest."""
    if not frame.is_flat:
        return ellipsoid
    table, n = _table(frame, ellipsoid), ellipsoid.dimension
    table[:, frame.dropped] = 0
    table[:, frame.dropped] = 0.0 - accurate_product(table, list(frame.relations)).mid
    return Ellipsoid(table[0, :n].copy(), table[1:, :n].T.copy())


def require_on_hull(frame: Frame, ellipsoid: Ellipsoid, *, is_rigorous: bool) -> None:
    """Each dropped coordinate must be within the last places of the terms that give it."""
    table = _table(frame, ellipsoid)
    off = abs(accurate_product(table, list(frame.relations))).low
    terms = np.abs(table) @ np.abs(frame.relations[0])
    room = _LAST_PLACES * terms
    if not is_rigorous:
        room = _RELEASED_ROOM * math.sqrt(ellipsoid.dimension) * terms.sum(axis=0)
    require(np.all(off <= room), "The ellipsoid leaves the hull of the points.")


def _table(frame: Frame, ellipsoid: Ellipsoid) -> Array:
    """The centre and the factor's columns as rows, with a last column for a hull's constant."""
    table = np.vstack([ellipsoid.center, ellipsoid.factor.T])
    is_affine = len(frame.relations[0]) > ellipsoid.dimension
    return np.column_stack([table, np.eye(len(table), 1)]) if is_affine else table
