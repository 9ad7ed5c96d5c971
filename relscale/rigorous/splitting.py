"""Matrix products without error, by ordinary BLAS calls (Ozaki, Ogita, Oishi and Rump).

Both factors are cut into slices with so few bits that products of slices are exact.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from relscale.rigorous.error_free import (
    TINY,
    UNIT,
    Floats,
    Pair,
    distilled,
    leading,
    padded,
    total,
)

# About 300 bits of each row. Anything below them is still counted, in the radius.
ALL_SLICES = 14
_TILE_ENTRIES = 2**17
# The products of slices outweigh a matrix this thin many times over, so even a small one is cut.
_THIN, _THIN_TILES, _LEAST_THIN_TILE = 16, 8, 1024
_ALL = slice(None)
# Products of slices at least this large cannot underflow.
_LEAST_TOP, _LEAST_FACTOR = 2.0**-700, 2.0**-280


def tiles(matrix: Any, width: int = 1) -> Iterator[tuple[slice, slice]]:
    """Blocks that fit the cache, cut across the longer side, for a factor of this width."""
    m, n = matrix.shape
    if sparse.issparse(matrix):
        # Each column brings its row of the factor, in several slices.
        stride = max(256, _TILE_ENTRIES // max(matrix.nnz // max(m, n, 1), 4 * width))
        is_wide = m < stride < n
    else:
        stride, is_wide = max(256, _TILE_ENTRIES // max(min(m, n), width)), m < n
        if min(m, n) < _THIN:
            stride = min(stride, max(_LEAST_THIN_TILE, max(m, n) // _THIN_TILES))
    if is_wide:
        return ((_ALL, slice(start, start + stride)) for start in range(0, n, stride))
    return ((slice(start, start + stride), _ALL) for start in range(0, m, stride))


def split_product(matrix: Any, parts: Sequence[Floats], offset: Floats, slices: int) -> Pair:
    """matrix @ sum(parts) + offset, for a dense or CSR matrix and two-dimensional parts."""
    mid, rad = np.array(offset), np.zeros(offset.shape)
    rounds = 1 + 2 * slices
    carried: list[Floats] = []
    for rows, columns in tiles(matrix, offset.shape[1]):
        block = matrix[rows, columns]
        block = block if sparse.issparse(block) else np.asarray(block, dtype=float)
        terms = []
        for part in parts:
            more, radius = _terms(block, part[columns], slices)
            terms += more
            rad[rows] = padded(rad[rows] + radius)
        stack = np.array([*([offset[rows]] if columns == _ALL else carried), *terms])
        del terms, more
        if columns == _ALL:
            mid[rows], radius = total(stack, rounds)
        else:
            carried, radius = distilled(stack, rounds)
        rad[rows] = padded(rad[rows] + radius)
    if carried:
        mid, radius = total(np.array([offset, *carried]))
        rad = padded(rad + radius)
    return mid, rad


def _terms(block: Any, x: Floats, slices: int) -> tuple[list[Floats], Floats]:
    """Matrices that add up to block @ x within a radius, which is 0 if the slices suffice."""
    rows = _SparseBlock(block) if sparse.issparse(block) else _DenseBlock(block)
    bits = (53 - rows.length.bit_length()) // 2
    # Each column of the block takes over the scale of its row of x, so that units do not matter.
    sizes = np.abs(x).max(axis=1)
    powers = np.frexp(sizes)[1]
    entries = np.ldexp(rows.entries, rows.by_column(powers)) * rows.by_column(sizes != 0)
    factor = np.ldexp(x, -powers[:, None])
    radius = _underflow(rows, entries, x, factor)

    pieces: list[Floats] = []
    factor_rest = factor
    while len(pieces) < slices and (top := np.abs(factor_rest).max(axis=0)).any():
        pieces.append(leading(factor_rest, np.maximum(top, _LEAST_FACTOR), bits))
        factor_rest = factor_rest - pieces[-1]
    terms, rest = [np.zeros((block.shape[0], x.shape[1]))], entries
    for _ in range(slices):
        if not (top := rows.row_maxima(np.abs(rest))).any():
            break
        head = leading(rest, np.maximum(top, _LEAST_TOP), bits)
        rest = rest - head
        terms += [rows.times(head, piece) for piece in pieces]
    for left, right in (rest, factor), (entries - rest, factor_rest):
        if right.any() and left.any():
            terms.append(rows.times(left, right))
            size = rows.times(np.abs(left), np.abs(right))
            is_used = rows.times(1.0 * (left != 0), right.any(axis=1, keepdims=True)) > 0
            radius = radius + (2 * UNIT * size + TINY * is_used) * (rows.length + 2)
    return terms, radius


def _underflow(rows: "_DenseBlock", entries: Floats, x: Floats, factor: Floats) -> Floats:
    """A bound on what the scaling lost, which is nothing unless numbers span 300 decades."""
    is_lost = (np.abs(entries) < TINY) & (rows.entries != 0) & rows.by_column(x.any(axis=1))
    radius = rows.times(TINY * is_lost, np.ones((len(x), 1))) if is_lost.any() else 0.0
    if (is_faint := (np.abs(factor) < TINY) & (x != 0)).any():
        radius = radius + TINY * (rows.times(np.abs(entries), 1.0 * is_faint) + 1)
    return radius


class _DenseBlock:
    def __init__(self, block: Any) -> None:
        self.entries, self.length = block, int(block.shape[1])

    def by_column(self, values: Floats) -> Floats:
        return values

    def row_maxima(self, sizes: Floats) -> Floats:
        return sizes.max(axis=1, keepdims=True)

    def times(self, entries: Floats, factor: Floats) -> Floats:
        return entries @ factor


class _SparseBlock(_DenseBlock):
    """The same operations on the stored entries."""

    def __init__(self, block: sparse.csr_array) -> None:
        self._block, self._counts = block.astype(float), np.diff(block.indptr)
        self.entries, self.length = self._block.data, int(self._counts.max(initial=1))

    def by_column(self, values: Floats) -> Floats:
        return values[self._block.indices]

    def row_maxima(self, sizes: Floats) -> Floats:
        is_filled = self._counts > 0
        maxima = np.maximum.reduceat(sizes, self._block.indptr[:-1][is_filled])
        return np.repeat(maxima, self._counts[is_filled])

    def times(self, entries: Floats, factor: Floats) -> Floats:
        self._block.data = entries
        return self._block @ factor
