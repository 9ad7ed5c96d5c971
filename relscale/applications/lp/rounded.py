"""Programs that have an optimum only if their data are read as rounded.

Supplies of 0.1 and 0.2 do not meet a demand of 0.3 in float64. Such a program is solved with its
sides, or costs, moved in their last places, and the result says so.
"""

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Matrix, is_short
from relscale.core.errors import require
from relscale.geometry.dependence import NO_ROLES, dependence
from relscale.geometry.linear_system import part_of
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.rows import as_rows
from relscale.rigorous.parts import parts_product

SIDES_NOTE = (
    "The constraints hold only to within the rounding of the data. The bounds are for the program "
    "with its right-hand sides moved in their last places."
)
COSTS_NOTE = (
    "The costs balance only to within the rounding of the data. The bounds are for the program "
    "with its costs moved in their last places."
)

_LAST_PLACES = 4 * EPS
# Shares of the least side or bound, and of the least difference between two of them.
_OF_LEAST, _OF_DIFFERENCE = 2.0**-40, 2.0**-24
_NEIGHBOURS = 2.0**-44
_MANY_ROUNDED = 4
_QUICK = 1e8
# From here on a side may be a time stamp, whose last places count.
_FAR = 2.0**30


def allowance(system: Polyhedron, x: Array) -> Array:
    """By how much each row may fail. The data set the limit, and a small x only lowers it."""
    bounds = np.stack([system.low, system.high])
    bounds = np.where(np.isinf(bounds), 0.0, bounds)
    entries = system.A if isinstance(system.A, np.ndarray) else system.A.data
    rows, units = system.scaling.rows, system.scaling.columns
    values = np.unique(np.abs(np.concatenate([[0], system.b * rows, *(bounds / units)])))
    is_exact = all(is_short(part).all() for part in (system.b, bounds, entries))
    if len(values) == 1 or is_exact or _tells_last_places_apart(entries):
        return np.zeros(len(system.b))
    limit = np.maximum(_LAST_PLACES * np.abs(system.b), _OF_LEAST * values[1] / rows)
    is_plain = _are_rounded(system.b) & (np.abs(system.b) < _FAR)
    finest = np.where(is_plain, np.inf, np.diff(values).min())
    limit = np.minimum(limit, _OF_DIFFERENCE * finest / rows)
    terms = system.magnitudes @ np.abs(x) + np.abs(system.b)
    return np.asarray(np.minimum(limit, _LAST_PLACES * terms))


def forgiven_failures(system: Polyhedron, x: Array) -> Array:
    """At least what x fails each row by, if the `allowance` covers that."""
    residuals = parts_product(system.A, x[None], -system.b)
    failures = np.maximum(system.failures(residuals.low), system.failures(residuals.high))
    is_inside = np.all((system.low <= x) & (x <= system.high))
    require(is_inside and np.all(failures <= allowance(system, x)), "It is more than rounding.")
    return np.asarray(failures)


def nearly_feasible(system: Polyhedron, x: Array) -> Array:
    """A point beside a rough one whose failures are forgiven, or else `CertificateError`."""
    room, equal = 0.75 * allowance(system, x), system.is_equality
    require(room.any(), "The data are not rounded.")
    matrix = sparse.csr_array(system.A)
    rows = part_of(sparse.vstack([matrix, -matrix[equal]], format="csr"))
    sides = np.append(system.b + room, (room - system.b)[equal])
    point = Polyhedron.of(rows, sides, system.low, system.high).beside(x, is_rough=True).parts[0]
    forgiven_failures(system, point)
    return np.asarray(point)


def dual_region(region: Polyhedron, cost: Array) -> Polyhedron:
    """The multipliers that give a finite bound."""
    return region.dual_face(cost, np.isfinite(region.low), np.isfinite(region.high))


def within_reach(region: Polyhedron, cost: Array, x: Array, multipliers: Array) -> Polyhedron:
    """The region cut off beyond x wherever a reduced cost is forgiven its wrong sign."""
    forgiven_failures(dual_region(region, cost), multipliers)
    reduced = region.reduced_costs(cost, multipliers[None])[0]
    low = np.where((reduced > 0) & np.isinf(region.low), -2 * np.abs(x), region.low)
    high = np.where((reduced < 0) & np.isinf(region.high), 2 * np.abs(x), region.high)
    return region.varied(low=low, high=high)


def computed_equation(matrix: "Matrix | None") -> int | None:
    """A row that is nearly, but not exactly, a combination of the others."""
    if matrix is None or matrix.shape[0] ** 2 * max(matrix.shape) > _QUICK:
        return None
    rows = as_rows(columns := sparse.csr_array(matrix.T))
    found = dependence(rows, NO_ROLES)
    if not found.dropped.size:
        return None
    defects = np.abs(found.missed(rows).mid).max(axis=0)
    terms = found.terms(columns).max(axis=0)
    return next(map(int, found.dropped[defects > 1e-6 * EPS * terms]), None)


def _tells_last_places_apart(entries: Array) -> bool:
    """As 1 and 1 + 1e-15 in one matrix do."""
    sizes = np.unique(np.abs(entries))
    short = is_short(sizes)
    is_pair = (np.diff(sizes) < _NEIGHBOURS * sizes[1:]) & (short[1:] | short[:-1])
    return bool(is_pair.any()) and not _are_rounded(sizes)


def _are_rounded(numbers: Array) -> bool:
    """Among many decimals or computed numbers, some are neighbours or tiny by mere chance."""
    sizes = np.unique(np.abs(numbers[~is_short(numbers)]))
    return bool(np.count_nonzero(np.diff(sizes, prepend=0) > 1e-6 * sizes) >= _MANY_ROUNDED)
