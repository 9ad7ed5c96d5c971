"""The linear programs, solved by HiGHS, that find how deep a polytope is and what flattens it."""

from collections.abc import Callable
from threading import Event
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.highs_call import Guess, optimum
from relscale.geometry.linear_system import Mask
from relscale.geometry.polyhedron import Polyhedron

if TYPE_CHECKING:
    from relscale.geometry.interior import Halfspaces, Hull

_ZOOM = 1e6
_MOST_ZOOMS = 5
# From farther outside than this, the rounding of the slacks exceeds HiGHS's tolerances.
_FAR = 2.0**16

Centring = Callable[[Array], tuple[Array, Array]]


def deepest(spaces: "Halfspaces", point: Array, hull: "Hull") -> tuple[Array, Array | None]:
    """The centre of a largest ball, with multipliers if the ball has no positive radius.

    HiGHS resolves about ten digits, so each round looks closer at the last round's centre.
    """
    facets = np.flatnonzero(hull.is_facet)
    if facets.size == 0:
        return point, None
    centre = _centring(spaces, hull)
    weights, zoom, slacks = np.zeros(len(spaces.offsets)), 1.0, spaces.slacks(point)
    point, slacks = _approached(spaces, point, slacks, facets, centre)
    for _ in range(_MOST_ZOOMS):
        sides = slacks[facets] * zoom
        move, multipliers = centre(sides if zoom == 1 else np.minimum(sides, _ZOOM))
        point = point + move / zoom
        slacks, places = spaces.slacks(point), spaces.last_places(point)
        if np.all(slacks[facets] > 2 * places[facets]):
            return point, None
        weights[facets] = multipliers
        depth, doubt = weights @ slacks, weights @ places
        is_settled = depth <= 2 * doubt and np.all((slacks >= -places - doubt)[facets])
        if is_settled or depth < -(weights @ spaces.noise(point)):
            break
        # A failure that is plain already must stay within HiGHS's range.
        zoom = min(zoom * _ZOOM, max(zoom, _FAR / -float(depth)) if depth < 0 else np.inf)
    return point, weights


def _approached(
    spaces: "Halfspaces", point: Array, slacks: Array, facets: Indices, centre: Centring
) -> tuple[Array, Array]:
    """A point nearer to a far-off polytope, found on a coarser scale, and its slacks."""
    while (distance := -slacks[facets].min()) > _FAR:
        unit = distance / _FAR
        nearer = point + unit * centre(np.minimum(slacks[facets] / unit, _ZOOM * _FAR))[0]
        if not -(after := spaces.slacks(nearer))[facets].min() < distance / 2:
            break
        point, slacks = nearer, after
    return point, slacks


def _centring(spaces: "Halfspaces", hull: "Hull") -> Centring:
    """From the facets' slacks: a move within the hull that raises the least of them towards 1,
    and the facets' multipliers."""
    basis, normals = hull.basis, spaces.normals[np.flatnonzero(hull.is_facet)]
    count = normals.shape[0]
    # Sparse rows would be dense in the hull's own coordinates, so they keep the equalities.
    is_projected = not sparse.issparse(normals)
    if basis is None and spaces.was_dense and (basis := spaces.straight_frame()) is not None:
        rows, is_projected = sparse.csr_array(spaces.normals_on(basis)[hull.is_facet]), True
    elif basis is not None and is_projected:
        rows = sparse.csr_array(normals @ basis)
    else:
        equal = hull.equal[hull.plane.distinct.kept] if hull.plane else hull.equal
        rows = sparse.vstack([sparse.csr_array(normals), spaces.normals[equal]])
    is_equality = np.arange(rows.shape[0]) >= count

    def centre(slacks: Array) -> tuple[Array, Array]:
        sides = np.pad(slacks, (0, len(is_equality) - count))
        found = largest_ball(rows, sides, is_equality, spaces.stop)
        if found.x is None or found.multipliers is None:
            raise ArithmeticError("HiGHS found no centre of the polytope")
        move = found.x[:-1]
        if basis is not None:
            move = basis @ (move if is_projected else move @ basis)
        return move, found.multipliers[:count]

    return centre


def largest_ball(rows: Matrix, sides: Array, is_equality: Mask, stop: Event | None) -> Guess:
    """Its centre, and then its radius, which need not exceed 1."""
    lifted = sparse.hstack([rows, 1.0 * ~is_equality[:, None]], format="csr")
    cost = np.append(np.zeros(rows.shape[1]), -1.0)
    low, high = np.full(len(cost), -np.inf), np.where(cost, 1.0, np.inf)
    return optimum(Polyhedron(lifted, sides, is_equality, low, high), cost, stop)


def widest_dependency(normals: sparse.csr_array, is_equation: Mask, stop: Event | None) -> Array:
    """Weights that cancel as many of the normals as any can.

    An equation's has any sign, and each other is 0 or at least 1.
    """
    (m, n), sided = normals.shape, np.flatnonzero(~is_equation)
    both = sparse.hstack([normals.T, normals[sided].T], format="csr")
    low = np.append(np.where(is_equation, -np.inf, 0.0), np.zeros(len(sided)))
    high = np.append(np.full(m, np.inf), np.ones(len(sided)))
    region = Polyhedron(both, np.zeros(n), np.ones(n, bool), low, high)
    found = optimum(region, -1.0 * (high == 1), stop).x if sided.size else None
    if found is None:
        return np.zeros(m)
    weights, counted = found[:m], found[m:]
    weights[sided] = np.where(counted > 0.5, weights[sided] + counted, 0.0)
    return weights
