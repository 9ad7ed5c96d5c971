"""Where balls and half-spaces only touch, their common point is rational, but rarely a float.

All that are tight there pass through it, so it is the point nearest to one centre on the planes
in which the others cut that sphere. It is found, and then tested, in fractions.
"""

from dataclasses import dataclass

import numpy as np

from relscale.balls.intersection import Intersection, lengths
from relscale.core.arrays import EPS, Array
from relscale.rigorous.distances import holds_exactly
from relscale.rigorous.integers import Exact, as_fractions, as_integers, solve_gram

# Floating point locates a contact to the square root of its precision.
_NEAR = 1e-6, 1e-12
_MOST_TIGHT = 12


@dataclass(frozen=True, eq=False)
class Contact:
    point: Exact
    is_inside: bool
    """Whether it lies in every ball and half-space."""
    weights: Array
    """On the balls: the point is their weighted mean, if no half-space is tight."""


def contact_near(
    balls: Intersection, x: Array, normals: Array | None = None, offsets: Array | None = None
) -> Contact | None:
    """None if no sphere passes near x, or too many do."""
    normals = np.zeros((0, len(x))) if normals is None else normals
    offsets = np.zeros(0) if offsets is None else offsets
    size, rounding = balls.radii.min(), 8 * EPS * lengths(x)
    room = balls.radii * (1 - 8 * EPS) - balls.distances(x)
    found = None
    for share in _NEAR:
        near = share * size + rounding
        spheres = np.flatnonzero(room <= near)
        planes = np.flatnonzero(offsets - normals @ x <= near * lengths(normals))
        if not spheres.size or len(spheres) + len(planes) > _MOST_TIGHT:
            continue
        point, weights = _projection(balls, spheres, normals[planes], offsets[planes])
        is_inside = holds_exactly(balls.centers, balls.radii, point)
        if is_inside and _meets(normals, offsets, point):
            return Contact(point, True, weights)
        found = found or Contact(point, False, weights)
    return found


def _projection(
    balls: Intersection, spheres: np.ndarray, normals: Array, offsets: Array
) -> tuple[Exact, Array]:
    (centers, radii), unit = as_integers(balls.centers[spheres], balls.radii[spheres])
    (rows, limits), _ = as_integers(normals, offsets)
    edges = centers[1:] - centers[0]
    sides = (edges**2).sum(axis=1) + radii[0] ** 2 - radii[1:] ** 2
    sides = np.concatenate([sides, limits / unit - (rows * centers[0]).sum(axis=1)])
    rows = np.vstack([2 * edges, rows])
    shares = solve_gram(rows @ rows.T, sides)
    weights, others = np.zeros(len(balls.radii)), 2 * shares[: len(edges)]
    weights[spheres] = [float(min(max(share, 0), 1)) for share in (1 - others.sum(), *others)]
    return (centers[0] + shares @ rows) * unit, weights / weights.sum()


def _meets(normals: Array, offsets: Array, point: Exact) -> bool:
    x = point.astype(float)
    rounding = (len(x) + 4) * EPS * (np.abs(normals) @ np.abs(x) + np.abs(offsets)) + 1e-290
    doubtful = ~(offsets - normals @ x >= rounding)
    return bool(np.all(as_fractions(normals[doubtful]) @ point <= as_fractions(offsets[doubtful])))
