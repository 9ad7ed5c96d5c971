"""Whether a point meets the constraints, and by how much it fails them, without rounding errors."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from relscale.balls.contact import contact_near
from relscale.balls.feasibility.constraints import Constraints
from relscale.core.arrays import EPS, Array
from relscale.core.errors import CertificateError
from relscale.rigorous import Interval, accurate_product, excess, is_sharp, product, round_up
from relscale.rigorous.distances import distance_range, is_rounding_of, squared_distance
from relscale.rigorous.integers import root_above

# Closer to a sphere than this share of its radius, floats know too few digits of the distance.
_CLOSE = 1e-4
# A repaired point lies within this share of its leading part.
_REPAIR = 16 * EPS


def proved_violations(system: Constraints, x: Array, *, is_rough: bool = False) -> Array:
    """Rounded up. All are 0 only if `meets` says so."""
    if meets(system, x, is_rough=is_rough):
        return np.zeros(system.size)
    found, balls = system.at(x).values, system.balls
    if system.halves_at.size:
        accuracy = 1e-13 * np.abs(system.rows @ x - system.sides)
        over = product(system.rows, x, -system.sides, within=accuracy)
        found[system.halves_at] = (over / system.row_lengths).high
    beyond = (Interval(distance_range(balls.centers, x)[1]) - balls.radii).high
    for k in np.flatnonzero((beyond > 0) & ((beyond < _CLOSE * balls.radii) | is_sharp())):
        distance = root_above(squared_distance(balls.centers[k], x))
        beyond[k] = round_up(distance - Fraction(balls.radii[k]))
    found[system.balls_at] = beyond
    return np.maximum(found, 0)


def meets(system: Constraints, x: Array, *, is_rough: bool = False) -> bool:
    """Exactly, or as the rounding of a point that does: an equality or a contact of spheres rarely
    holds a float. Functions are judged at x itself."""
    if not np.all(system.at(x).values <= _noise(system, x)):
        return False
    balls, has_rows = system.balls, bool(system.halves_at.size)
    if balls.contains(x):
        if not has_rows or np.all(excess(system.rows, x, system.sides).high <= 0):
            return True
        with suppress(CertificateError):
            parts = system.polyhedron.beside(x, is_rough=is_rough).parts
            margin = _REPAIR * (np.abs(x).sum() + balls.radii)
            if np.all(distance_range(balls.centers, parts[0])[1] + margin <= balls.radii):
                return True
    if not balls.radii.size:
        return False
    contact = contact_near(balls, x, system.rows, system.sides)
    if contact is None or not contact.is_inside:
        return False
    return is_rough or is_rounding_of(x, contact.point, balls.radii.min())


def settled(system: Constraints, x: Array) -> tuple[Array, float]:
    """A method's point and its total violation. One that only rounding errors keep out is first
    moved onto the planes, or to the contact, that it just misses."""
    violations = np.maximum(system.at(x).values, 0)
    if np.any(violations > _noise(system, x)):
        return x, float(violations.sum())
    for candidate in _candidates(system, x):
        if meets(system, candidate):
            return candidate, 0.0
    return x, float(proved_violations(system, x).sum())


def last_places(system: Constraints, x: Array) -> Array:
    """The violations that a few units in the last place of each constraint's terms could cause."""
    sizes = np.zeros(system.size)
    sizes[system.balls_at] = system.balls.radii
    sizes[system.halves_at] = np.abs(system.normals) @ np.abs(x)
    return 16 * EPS * sizes


def _candidates(system: Constraints, x: Array) -> Iterator[Array]:
    yield x
    if system.halves_at.size:
        over = accurate_product(system.rows, x, -system.sides).mid / system.row_lengths.mid
        if (near := over >= -_noise(system, x)[system.halves_at]).any():
            moved = x - np.linalg.lstsq(system.normals[near], over[near], rcond=1e-12)[0]
            yield moved
            yield np.where(np.abs(moved) > EPS * np.abs(x).max(), moved, 0.0)
    if system.balls_at.size and (
        contact := contact_near(system.balls, x, system.rows, system.sides)
    ):
        yield contact.point.astype(float)


def _noise(system: Constraints, x: Array) -> Array:
    """Violations above this are surely real. Smaller ones are excused by nothing but a proof."""
    noise = np.zeros(system.size)
    noise[system.balls_at] = system.balls.noise + len(x) * EPS * system.balls.radii
    noise[system.halves_at] = (256 + len(x)) * EPS * (np.linalg.norm(x) + np.abs(system.offsets))
    return noise
