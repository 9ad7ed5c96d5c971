"""One matrix product at rising cost. Each tier redoes only the rows that are too coarse."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, Floats, Pair, padded
from relscale.rigorous.splitting import ALL_SLICES, split_product, tiles

# Up to this many multiplications, accuracy costs less than a millisecond.
_SMALL = 2**14
_GOOD_ENOUGH = 1e-10


def accurate(
    matrix: Any, parts: Sequence[Floats], offset: Floats, slices: int = ALL_SLICES
) -> Pair:
    """matrix @ sum(parts) + offset, to the last place. The parts are vectors, or matrices."""
    shape = (matrix.shape[0], *parts[0].shape[1:])
    offset = np.broadcast_to(np.asarray(0.0 if offset is None else offset, dtype=float), shape)
    if 0 in (*shape, matrix.shape[1]):
        return np.array(offset), np.zeros(shape)
    matrix = sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix
    columns = [part.reshape(len(part), -1) for part in parts]
    mid, rad = split_product(matrix, columns, offset.reshape(shape[0], -1), slices)
    return mid.reshape(shape), rad.reshape(shape)


def first(matrix: Any, x: Floats, offset: Floats) -> Pair:
    """The cheapest tier that is worth trying."""
    if matrix.size * (x.size // max(len(x), 1)) <= _SMALL:
        return accurate(matrix, [x], offset)
    return _plain(matrix, x, offset, by_norms=True)


def within(matrix: Any, x: Floats, offset: Floats, limit: Floats = None) -> Pair:
    """matrix @ x + offset, with radii below `limit` if the last place allows."""
    mid, rad = first(matrix, x, offset)
    for tier in _BETTER[-1:] if x.ndim == 1 and is_sharp() else _BETTER:
        sizes = np.abs(mid)
        if is_sharp():
            wanted = UNIT * (sizes if x.ndim == 1 else sizes.max(axis=0, initial=0.0))
        elif (wanted := limit) is None:
            wanted = _GOOD_ENOUGH * (sizes.max(initial=0.0) - rad.max(initial=0.0))
        if np.all(rad <= wanted) or (is_fine := rad <= np.maximum(wanted, 4 * UNIT * sizes)).all():
            break
        rows = np.flatnonzero(~is_fine.reshape(len(mid), -1).all(axis=1))
        mid[rows], rad[rows] = on_rows(tier, matrix, x, offset, rows)
    return mid, rad


def on_rows(tier: Any, matrix: Any, x: Floats, offset: Floats, rows: Any) -> Pair:
    """`tier` for some rows. Most of a matrix is not worth a copy."""
    m = matrix.shape[0]
    if 4 * len(rows) > m:
        mid, rad = tier(matrix, x, offset)
        return mid[rows], rad[rows]
    if offset is not None:
        offset = np.broadcast_to(offset, (m, *x.shape[1:]))[rows]
    some = (sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix)[rows]
    mid, rad = tier(some, x, offset)
    return mid, rad


def split(matrix: Any, x: Floats, offset: Floats, slices: int = ALL_SLICES) -> Pair:
    return accurate(matrix, [x], offset, slices)


def magnitude(sizes: Any, x: Floats) -> Floats:
    """At least sizes @ x, for non-negative factors. It is 0 where a factor is 0."""
    bound = np.asarray(sizes @ x)
    if not np.all(bound > 2.0**-900):
        bound = bound + TINY * ((1.0 * (sizes > 0)) @ (1.0 * (x > 0)))
    return padded(bound, 2 * len(x))


def _plain(matrix: Any, x: Floats, offset: Floats, *, by_norms: bool = False) -> Pair:
    """In floating point, where n terms in any order err by at most n UNIT |A||x|.

    The norms of a block and of x bound |A||x| more coarsely, and almost for free.
    """
    if sparse.issparse(matrix):
        rows = sparse.csr_array(matrix)
        mid, size = rows @ x, abs(rows) @ np.abs(x)
        length = int(np.diff(rows.indptr).max(initial=0))
    else:
        mid, size, length = _dense_product(matrix, x, by_norms)
    if offset is not None:
        mid += offset
        size += np.abs(offset)
    size *= padded(UNIT * (length + 2), 4 * length)
    size += TINY * (length + 2)
    return mid, size


def _dense_product(matrix: Any, x: Floats, by_norms: bool) -> tuple[Floats, Floats, int]:
    """The product, a bound on |A||x|, and the most roundings that any term goes through."""
    if x.ndim == 1 and 20 * np.count_nonzero(x) < len(x):
        used = np.flatnonzero(x)
        matrix, x = matrix[:, used], x[used]
    # One call uses every core. A wide matrix goes by blocks, which keeps its sums short.
    is_whole = type(matrix) is np.ndarray and matrix.dtype == float and len(matrix) >= len(x)
    mid = matrix @ x if is_whole else np.zeros((matrix.shape[0], *x.shape[1:]))
    size, length, blocks = np.zeros(mid.shape), 0, 0
    for rows, columns in tiles(matrix):
        block, part = np.asarray(matrix[rows, columns], dtype=float), x[columns]
        if not is_whole:
            mid[rows] += block @ part
        if by_norms:
            flat = block.ravel(order="K")
            lengths = np.sqrt(np.einsum("i...,i...->...", part, part) + TINY * len(part))
            size[rows] += padded(np.sqrt(flat @ flat + TINY * flat.size), flat.size) * lengths
        else:
            size[rows] += np.abs(block) @ np.abs(part)
        length, blocks = max(length, len(part)), blocks + (len(part) < len(x))
    return mid, size, length + blocks


_BETTER = _plain, partial(split, slices=1), partial(split, slices=2), split
