"""Tangents of the constraints, and the least total violation that they prove."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.balls.feasibility.constraints import Constraints
from relscale.balls.intersection import lengths
from relscale.core.arrays import EPS, Array, Indices, claimed_vector
from relscale.core.errors import CertificateError, require
from relscale.geometry.polyhedron import Polyhedron
from relscale.rigorous import Interval, product
from relscale.rigorous.distances import length_range, row_dots

# With no ball to bound x, slopes that cancel to this share of their terms are worth a check.
_CANCELLED = 1e-11
# The check adjusts multipliers to cancel exactly, and must not push any past 1.
_HEADROOM = 1e-10


@dataclass(frozen=True, eq=False)
class Tangents:
    """Row j is the tangent of constraint `indices[j]` at `points[j]`, times `multipliers[j]`.

    Their slopes cancel, so their sum is a constant that no total violation can fall below.
    """

    indices: Indices
    points: Array
    multipliers: Array


def estimated_bound(system: Constraints, tangents: Tangents) -> float:
    """What `proved_bound` will give, or a little less, in plain floating point."""
    which, points = tangents.indices, tangents.points
    if not tangents.multipliers.any() or not np.isfinite(tangents.multipliers @ points).all():
        return 0.0
    multipliers = tangents.multipliers / np.bincount(which, tangents.multipliers).max()
    tangency, ball = system.at_each(which, points), system.smallest_ball
    slopes = tangency.slopes
    anchor = points[multipliers.argmax()] if ball is None else ball.center
    heights = tangency.values + np.einsum("ij,ij->i", slopes, anchor - points)
    terms = (
        np.abs(tangency.values) + lengths(slopes) * lengths(anchor - points) + system.radii[which]
    )
    terms += np.einsum("ij,ij->i", np.abs(slopes), np.abs(points)) * (system.radii[which] == 0)
    constant, leftover = float(multipliers @ (heights - 8 * EPS * terms)), multipliers @ slopes
    if ball is None:
        cancels = np.all(np.abs(leftover) <= _CANCELLED * (multipliers @ np.abs(slopes)))
        return max(constant, 0.0) if cancels else 0.0
    tilt = float(np.linalg.norm(leftover))
    return max((constant - tilt * ball.radius) / (1 + tilt), 0.0)


def proved_bound(system: Constraints, tangents: Tangents) -> float:
    """True of the half-spaces and balls as given, and of what the functions return."""
    which, points, multipliers = _validated(system, tangents)
    ball = system.smallest_ball
    anchor = np.zeros(system.dimension) if ball is None else ball.center
    slopes, heights, steepness = _minorants(system, which, points, anchor)
    weights = multipliers / np.where(system.is_half[which], steepness, 1.0)
    shares = sparse.csr_array((steepness, (np.arange(len(which)), which)))
    load = product(shares.T, weights).high.max()
    if ball is not None:
        # Any x lies within the radius plus its own total violation of the ball's centre.
        tilt = Interval(product(slopes.T, weights).norm().high)
        bound = ((Interval(heights) * weights).sum() - tilt * ball.radius) / (tilt + load)
        return max(float(bound.low), 0.0)
    # The least sum of v >= 0, with heights + slopes @ x <= steepness * v, is a linear program.
    shares = shares[:, np.unique(which)]
    cost = np.append(anchor, np.ones(shares.shape[1]))
    rows = sparse.hstack([sparse.csr_array(slopes), -shares], format="csr")
    program = Polyhedron.of(rows, -heights, low=np.where(cost, 0.0, -np.inf))
    try:
        return max(program.lower_bound(cost, weights / load * (1 - _HEADROOM)), 0.0)
    except CertificateError as error:
        raise CertificateError("The slopes of the tangents do not cancel.") from error


def _validated(system: Constraints, tangents: Tangents) -> tuple[Indices, Array, Array]:
    which, points = np.asarray(tangents.indices), np.asarray(tangents.points, dtype=float)
    multipliers = claimed_vector("multipliers", tangents.multipliers, len(which))
    fits = points.shape == (len(which), system.dimension) and np.isfinite(points).all()
    require(fits and 0 <= which.min() <= which.max() < system.size, "The tangents do not fit.")
    require(multipliers.min() >= 0 and multipliers.any(), "The multipliers are not positive.")
    used = multipliers > 0
    return which[used], points[used], multipliers[used] / multipliers.max()


def _minorants(
    system: Constraints, which: Indices, points: Array, anchor: Array
) -> tuple[Array, Array, Array]:
    """height + slope.(x - anchor) is at most steepness times the violation, at every x."""
    tangency, ranks = system.at_each(which, points), system.ranks[which]
    require(tangency.exact.all(), "A function without a gradient gives no tangent.")
    slopes, heights, steepness = tangency.slopes, np.empty(len(which)), np.ones(len(which))
    flat, curved = system.is_half[which], system.radii[which] > 0
    if flat.any():
        slopes[flat] = rows = system.rows[ranks[flat]]
        heights[flat] = product(rows, anchor, -system.sides[ranks[flat]]).low
        steepness[flat] = system.row_lengths.high[ranks[flat]]
    if curved.any():
        # Any slope serves: the ball lies behind its own supporting plane.
        sizes, balls = length_range(Interval(slopes[curved])).high, system.balls
        ahead = row_dots(slopes[curved], anchor, balls.centers[ranks[curved]])
        heights[curved] = (ahead - Interval(sizes) * balls.radii[ranks[curved]]).low
        steepness[curved] = np.maximum(sizes, 1.0)
    if (called := ~flat & ~curved).any():
        values, along = tangency.values[called], row_dots(slopes[called], anchor, points[called])
        # A function has rounding errors of its own.
        terms = np.abs(values) + np.abs(slopes[called] * points[called]).sum(axis=1)
        heights[called] = (along + Interval(values, 8 * EPS * terms)).low
    require(np.isfinite(heights).all() and np.isfinite(slopes).all(), "The tangents overflow.")
    return slopes, heights, steepness
