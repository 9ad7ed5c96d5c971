"""Coordinates in which a polytope is roughly round: those of its analytic centre."""

from dataclasses import dataclass
from threading import Event

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.interior import Halfspaces, Hull
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import product

_MOST_STEPS = 200
_ENDLESS = 1e200


@dataclass(frozen=True, eq=False)
class Centered:
    """The polytope as {u : normal_i . u <= 1}, with x = dikin.center + dikin.factor @ u.

    It holds the unit ball. Rows that are no facets have infinite slack, and so a zero normal.
    """

    rows: Rows
    slacks: Array
    dikin: Ellipsoid

    def normals(self, which: Indices) -> Array:
        slacks = self.slacks[which, None]
        images = product(self.rows.take(which), self.dikin.factor, within=1e-11 * slacks)
        return np.asarray(images.mid / slacks)

    def push(self, center: Array, factor: Array) -> Ellipsoid:
        basis = self.dikin.factor
        return Ellipsoid(self.dikin.center + basis @ center, basis @ factor)

    def extents(self, center: Array, factor: Array) -> tuple[Array, Array]:
        """Along every normal: the position of a local ellipsoid's centre, and its reach."""
        basis = self.dikin.factor
        reach = np.sqrt(self.rows.squared_norms(basis @ factor))
        return self.rows.dot(basis @ center) / self.slacks, reach / self.slacks


def centered_in(spaces: Halfspaces, hull: Hull, point: Array) -> Centered:
    """From a point inside a bounded polytope."""

    def slacks_at(x: Array) -> Array:
        return np.where(hull.is_facet, spaces.slacks(x / spaces.units) / spaces.row_scales, np.inf)

    rows = as_rows(spaces.region.A)
    found = analytic_center(rows, slacks_at(point), point, directions_of(spaces, hull), spaces.stop)
    center, factor = found.dikin.center, found.dikin.factor
    if plane := hull.plane:
        center = center + plane.correction(center, plane.sides)
        factor = factor + plane.correction(factor)
    # The centre has been rounded, which its slacks must know.
    slacks = slacks_at(center)
    return Centered(rows, slacks, Ellipsoid(center, factor)) if slacks.min() > 0 else found


def directions_of(spaces: Halfspaces, hull: Hull) -> Array:
    """Columns that span the hull, in the user's units."""
    units = spaces.units
    return np.diag(units) if hull.basis is None else units[:, None] * hull.basis


def analytic_center(
    rows: Rows, slacks: Array, point: Array, directions: Array, stop: Event | None = None
) -> Centered:
    """Newton's method on the logarithmic barrier, from a point with these slacks."""
    for _ in range(_MOST_STEPS):
        if np.abs(directions).max() > _ENDLESS:
            raise ArithmeticError("the polytope seems unbounded, but no ray proves it")
        blocks = (block @ directions / slacks[span, None] for span, block in rows.blocks())
        directions = directions @ invert_triangle(qr_triangle(blocks, directions.shape[1]))
        gradient = rows.combine(1 / slacks) @ directions
        if np.linalg.norm(gradient) < 0.1 or (stop and stop.is_set()):
            break
        move = -directions @ gradient
        rates = rows.dot(move) / slacks
        length = _step_length(rates, float(np.linalg.norm(gradient)))
        point, slacks = point + length * move, slacks * (1 - length * rates)
    return Centered(rows, slacks, Ellipsoid(point, directions))


def _step_length(rates: Array, decrement: float) -> float:
    """The damped step, doubled for as long as the barrier keeps falling."""
    length = 1 / (1 + decrement)
    for _ in range(60):
        left = 1 - 2 * length * rates
        if left.min() <= 0 or (rates / left).sum() >= 0:
            break
        length *= 2
    return length
