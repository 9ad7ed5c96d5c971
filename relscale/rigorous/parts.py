"""Vectors held to any precision, as the rows of an array that add up to them."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Matrix
from relscale.core.errors import require
from relscale.rigorous.error_free import leading, padded, two_product, two_sum
from relscale.rigorous.interval import Interval, quietly
from relscale.rigorous.products import accurate_product
from relscale.rigorous.rational import exact_dot

# With more entries than this, dense products are faster by BLAS than term by term.
_FEW_ENTRIES = 5000


@quietly
def summed(*terms: Array) -> Array:
    """The exact sum of vectors or parts. The first part is its rounding, and each next one is
    below the last place of the one before."""
    parts = np.vstack(terms)
    require(np.isfinite(np.abs(parts).sum(axis=0)).all(), "A sum overflows.")
    is_moving = True
    while is_moving:
        before = parts.copy()
        for k in reversed(range(len(parts) - 1)):
            parts[k], parts[k + 1] = two_sum(parts[k], parts[k + 1])
        is_moving = not np.array_equal(before, parts)
    return np.asarray(parts[: max(1, int(parts.any(axis=1).sum()))] + 0.0)


@quietly
def product_parts(matrix: Matrix, parts: Array, offset: Array) -> tuple[Array, Array]:
    """The parts of matrix @ sum(parts) + offset, and a bound on what underflow took from them."""
    m = len(offset)
    if isinstance(matrix, np.ndarray):
        row, column = np.nonzero(matrix)
        entries = matrix[row, column]
    else:
        stored = sparse.csr_array(matrix)
        row = np.repeat(np.arange(m), np.diff(stored.indptr))
        column, entries = stored.indices, stored.data
    rounded, error, lost = two_product(entries, parts[:, column])
    terms = np.concatenate([offset, rounded.ravel(), error.ravel()])
    require(np.abs(terms).max(initial=0) < 1e290, "A product overflows.")
    owners = np.concatenate([np.arange(m), np.tile(row, 2 * len(parts))])
    bits = min(52 - int(np.bincount(owners).max(initial=0)).bit_length(), 50)
    sums: list[Any] = [np.zeros(m)]
    radius = np.bincount(row, lost.sum(axis=0), m)
    while (is_left := terms != 0).any():
        terms, owners, top = terms[is_left], owners[is_left], np.zeros(m)
        np.maximum.at(top, owners, np.abs(terms))
        head = leading(terms, top[owners], bits)
        if not head.any():
            radius = radius + np.bincount(owners, np.abs(terms), m)
            break
        sums.append(np.bincount(owners, head, m))
        terms = terms - head
    return summed(*sums[1:] or sums), padded(radius, len(row) * len(parts))


def parts_product(matrix: Matrix, parts: Array, offset: Array) -> Interval:
    """matrix @ sum(parts) + offset, to the last place."""
    if isinstance(matrix, np.ndarray) and matrix.size > _FEW_ENTRIES:
        return accurate_product(matrix, list(parts), offset)
    result, lost = product_parts(matrix, parts, offset)
    return Interval(result[0], padded(np.abs(result[1:]).sum(axis=0) + lost, len(result)))


def parts_dot(left: Array, right: Array) -> Fraction:
    return exact_dot(np.atleast_2d(left)[:, None], right[None])


def exact_totals(parts: Array) -> list[Fraction]:
    return [sum(map(Fraction, filter(None, entry)), Fraction()) for entry in parts.T.tolist()]


def from_fractions(entries: Iterable[Fraction]) -> Array:
    """Parts that hold the first 500 bits or so."""
    rest, parts = list(entries), []
    for _ in range(10):
        parts.append([float(entry) for entry in rest])
        rest = [entry - Fraction(part) for entry, part in zip(rest, parts[-1], strict=True)]
    return summed(np.array(parts))
