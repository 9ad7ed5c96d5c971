"""Combinations of a matrix's columns that are orthonormal, however nearly dependent those are.

One factorisation leaves an error of the condition number times the rounding unit. Multiplying it
out accurately gives a far rounder matrix, which is factorised in turn.
"""

import math

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.geometry.products import Parts, expand
from relscale.geometry.rows import Rows, block_maxima
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import Interval, accurate_product

_ROUND_ENOUGH = 100.0
_MOST_ROUNDS = 8
_LARGE_TERM = 128.0


def local_block(points: Array, origin: Array | None, parts: Parts) -> Interval:
    """(points - origin) @ sum(parts), to the last place."""
    if origin is None or not origin.any():
        return accurate_product(points, list(parts))
    both = np.hstack([points, np.broadcast_to(origin, points.shape)])
    return accurate_product(both, [np.vstack([part, -part]) for part in parts])


def white_block(points: Array, origin: Array | None, parts: Parts) -> Array:
    """`local_block`, where its entries are of about unit size: only large terms can cancel."""
    offsets = points if origin is None else points - origin
    is_large = block_maxima(offsets)[:, None] * np.abs(parts[0]) > _LARGE_TERM
    rows, columns = np.flatnonzero(is_large.any(axis=1)), np.flatnonzero(is_large.any(axis=0))
    small, among = parts[0].copy(), np.ix_(rows, columns)
    small[among] = 0
    local = offsets @ small
    if rows.size:
        center = None if origin is None else origin[rows]
        local[:, columns] += local_block(points[:, rows], center, [p[among] for p in parts]).mid
    return local


def growth(triangle: Array, inverse: Array) -> float:
    """By how much a product with the inverse can magnify the columns' relative errors."""
    return float(
        (np.hypot.reduce(triangle, axis=0, initial=0.0) @ np.abs(inverse)).max(initial=1.0)
    )


def regular(triangle: Array) -> Array:
    """The triangle, with rounding error in place of any pivot that is smaller than that."""
    floor = EPS * np.hypot.reduce(triangle, axis=0, initial=0.0)
    lifted = triangle.copy()
    np.fill_diagonal(lifted, np.where(np.abs(np.diag(triangle)) < floor, floor, np.diag(triangle)))
    return lifted


def orthonormal(rows: Rows, origin: Array | None, start: Parts, loss: float) -> tuple[Array, ...]:
    """sum(start) times the upper triangle that makes the mean of the local a_i a_i' the identity.

    `loss` is the `growth` of the start. The result has as many parts as its own growth calls for.
    """
    parts, (m, _), rank = tuple(start), rows.shape, start[0].shape[1]
    for _ in range(_MOST_ROUNDS):
        blocks = (white_block(block, origin, parts) for _, block in rows.blocks())
        triangle = regular(qr_triangle(blocks, rank)) / math.sqrt(m)
        inverse = invert_triangle(triangle)
        loss *= (last := growth(triangle, inverse))
        count = 1 + math.ceil(math.log(max(loss, 2.0)) / -math.log(EPS))
        parts = expand(np.hstack(parts), [np.tile(inverse, (len(parts), 1))], count)
        if last <= _ROUND_ENOUGH:
            break
    return parts


def projections(rows: Rows, origin: Array | None, parts: Parts, images: Rows) -> Array:
    """The local coordinates of each column of `images`, for a map that `orthonormal` gave."""
    total = np.zeros((parts[0].shape[1], images.shape[1]))
    for span, block in rows.blocks():
        total += white_block(block, origin, parts).T @ (images.take(span) / rows.shape[0])
    return total
