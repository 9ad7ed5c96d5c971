"""Coordinates in which a polytope is roughly round: those of its analytic centre."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from threading import Event

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.barrier import step_length
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.interior import Halfspaces, Hull
from relscale.geometry.rows import ChosenRows, Rows, SparseRows, as_rows
from relscale.rigorous import product
from relscale.rounding.inscribed.whitening import whitening

_MOST_STEPS = 200
_ENDLESS = 1e200
_PARALLEL_DIGITS = 8
_FEW_FACETS = 100


@dataclass(frozen=True, eq=False)
class Centered:
    """The polytope as {u : normal_i . u <= 1}, with x = dikin.center + dikin.factor @ u.

    It holds the unit ball. Rows that are no facets have infinite slack, and so a zero normal.
    """

    rows: Rows
    slacks: Array
    dikin: Ellipsoid
    hidden: Indices = field(default_factory=lambda: np.arange(0))
    """Facets behind a parallel one, as many of a flat polytope's are. The centre ignores them."""

    @cached_property
    def log_volume(self) -> float:
        return self.dikin.log_volume

    def normals(self, which: Indices) -> Array:
        slacks, normals = self.slacks[which, None], np.empty((len(which), self.dikin.rank))
        for span, block in ChosenRows(self.rows, which).pieces():
            normals[span] = product(block, self.dikin.factor, within=1e-11 * slacks[span]).mid
        return np.asarray(normals / slacks)

    def push(self, center: Array, factor: Array) -> Ellipsoid:
        basis = self.dikin.factor
        return Ellipsoid(self.dikin.center + basis @ center, basis @ factor)

    def extents(self, center: Array, factor: Array) -> tuple[Array, Array]:
        """Along every normal: the position of a local ellipsoid's centre, and its reach."""
        rows, basis = self.rows, self.dikin.factor
        reach = np.sqrt(rows.squared_norms(basis @ factor))
        return rows.dot(basis @ center) / self.slacks, reach / self.slacks


def centered_in(spaces: Halfspaces, hull: Hull, point: Array) -> Centered:
    """From a point inside a bounded polytope."""

    def slacks_at(x: Array) -> Array:
        return np.where(hull.is_facet, spaces.slacks(x / spaces.units) / spaces.row_scales, np.inf)

    rows = as_rows(spaces.region.A)
    found = analytic_center(rows, slacks_at(point), point, directions_of(spaces, hull), spaces.stop)
    center, factor = found.dikin.center, found.dikin.factor
    if (hidden := _hidden(found)).size:
        slacks = found.slacks.copy()
        slacks[hidden] = np.inf
        dikin = analytic_center(rows, slacks, center, factor, spaces.stop).dikin
        center, factor = dikin.center, dikin.factor
    if plane := hull.plane:
        center = center + plane.correction(center, plane.sides)
        factor = factor + plane.correction(factor)
    # The centre has been rounded, which its slacks must know.
    slacks = slacks_at(center)
    return Centered(rows, slacks, Ellipsoid(center, factor), hidden) if slacks.min() > 0 else found


@np.errstate(over="ignore", invalid="ignore")
def _hidden(centered: Centered) -> Indices:
    """Parallel normals are told by their slopes along two arbitrary directions."""
    facets, rank = np.flatnonzero(np.isfinite(centered.slacks)), centered.dikin.rank
    if len(facets) <= _FEW_FACETS:
        return facets[:0]
    along, lengths = centered.extents(np.sin(np.arange(1.0, rank + 1)), np.eye(rank))
    across = (
        centered.rows.dot(centered.dikin.factor @ np.cos(np.arange(rank) ** 2)) / centered.slacks
    )
    nearest = facets[np.argsort(-lengths[facets], kind="stable")]
    slopes = (along + 1j * across)[nearest] / np.maximum(lengths[nearest], 1e-300)
    return np.delete(nearest, np.unique(slopes.round(_PARALLEL_DIGITS), return_index=True)[1])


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
        blocks = partial(_normals, rows, slacks, directions)
        directions = directions @ whitening(blocks, directions.shape[1])
        gradient = rows.combine(1 / slacks) @ directions
        if np.linalg.norm(gradient) < 0.1 or (stop and stop.is_set()):
            break
        move = -directions @ gradient
        rates = rows.dot(move) / slacks
        length = step_length(rates, float(np.linalg.norm(gradient)))
        point, slacks = point + length * move, slacks * (1 - length * rates)
    return Centered(rows, slacks, Ellipsoid(point, directions))


def _normals(rows: Rows, slacks: Array, directions: Array) -> Iterator[Array]:
    """The facets' normals along these directions, a block at a time."""
    for span in rows.spans():
        block = rows.data[span] if isinstance(rows, SparseRows) else rows.take(span)
        is_facet = np.isfinite(slacks[span])
        images = (block if is_facet.all() else block[is_facet]) @ directions
        yield images / slacks[span][is_facet, None]
