"""One matrix product at rising cost. Each tier redoes only the rows that are too coarse."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, Floats, Pair, leading, padded, two_product
from relscale.rigorous.splitting import ALL_SLICES, split_product, tiles

# Up to this many multiplications, accuracy costs less than a millisecond.
_SMALL = 2**14
# Up to this many, with a few more counted for each sum, slicing costs more than it saves.
_FEW_TERMS, _SUM_OVERHEAD, _GREATEST_TERM = 1500, 4, 1e300
_GOOD_ENOUGH = 1e-10
_CACHED_ENTRIES = 2**15
# Products of leading bits at this scale or above cannot underflow.
_LEAST_SCALE = 2.0**-400


def accurate(
    matrix: Any, parts: Sequence[Floats], offset: Floats, slices: int = ALL_SLICES
) -> Pair:
    """matrix @ sum(parts) + offset, to the last place. The parts are vectors, or matrices."""
    shape = (matrix.shape[0], *parts[0].shape[1:])
    offset = np.broadcast_to(np.asarray(0.0 if offset is None else offset, dtype=float), shape)
    if 0 in (*shape, matrix.shape[1]):
        return np.array(offset), np.zeros(shape)
    columns, offset = [part.reshape(len(part), -1) for part in parts], offset.reshape(shape[0], -1)
    is_few = offset.size * (matrix.shape[1] * len(parts) + _SUM_OVERHEAD) <= _FEW_TERMS
    if not (is_few and (found := _term_by_term(matrix, columns, offset))):
        matrix = sparse.csr_array(matrix) if sparse.issparse(matrix) else matrix
        found = split_product(matrix, columns, offset, slices)
    return found[0].reshape(shape), found[1].reshape(shape)


def _term_by_term(matrix: Any, parts: Sequence[Floats], offset: Floats) -> Pair | None:
    """`fsum` rounds only once. None if a term comes near the ends of the floats' range."""
    dense = np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)
    left, right = np.hstack([dense] * len(parts)), np.concatenate(parts)
    rounded, error, lost = two_product(left[:, None], right.T)
    terms = np.concatenate([offset[..., None], rounded, error], axis=2)
    if lost.any() or not np.abs(terms).max() < _GREATEST_TERM:
        return None
    sums = terms.reshape(offset.size, -1).tolist()
    mids = [math.fsum(each) for each in sums]
    rests = [math.fsum([*each, -mid]) for each, mid in zip(sums, mids, strict=True)]
    return np.array(mids), padded(np.abs(rests))


def first(matrix: Any, x: Floats, offset: Floats) -> Pair:
    """The cheapest tier that is worth trying."""
    if matrix.size * (x.size // max(len(x), 1)) <= _SMALL:
        return accurate(matrix, [x], offset)
    return _plain(matrix, x, offset, by_norms=True)


def within(matrix: Any, x: Floats, offset: Floats, limit: Floats = None) -> Pair:
    """matrix @ x + offset, with radii below `limit` if the last place allows."""
    mid, rad = first(matrix, x, offset)
    is_tall = isinstance(matrix, np.ndarray) and x.ndim == 1 and len(matrix) > 8 * len(x)
    better = (_halved, *_BETTER) if is_tall else _BETTER
    for tier in better[-1:] if x.ndim == 1 and is_sharp() else better:
        if is_sharp():
            wanted = UNIT * (np.abs(mid) if x.ndim == 1 else np.abs(mid).max(axis=0, initial=0.0))
        elif (wanted := limit) is None:
            wanted = _GOOD_ENOUGH * (np.abs(mid).max(initial=0.0) - rad.max(initial=0.0))
        if (is_fine := rad <= wanted).all():
            break
        rows = np.flatnonzero(~is_fine.reshape(len(mid), -1).all(axis=1))
        is_fine = is_fine[rows] | (rad[rows] <= 4 * UNIT * np.abs(mid[rows]))
        if not (rows := rows[~is_fine.reshape(len(rows), -1).all(axis=1)]).size:
            break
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
        rows = matrix if matrix.format == "csc" else sparse.csr_array(matrix)
        mid, size = rows @ x, abs(rows) @ np.abs(x)
        counts = np.bincount(rows.indices) if rows.format == "csc" else np.diff(rows.indptr)
        length = int(counts.max(initial=0))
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
    is_tall = type(matrix) is np.ndarray and matrix.dtype == float and len(matrix) >= len(x)
    if is_tall and by_norms and x.ndim == 1:
        return _tall_product(matrix, x)
    # One call uses every core. A wide matrix goes by blocks, which keeps its sums short.
    mid = matrix @ x if is_tall else np.zeros((matrix.shape[0], *x.shape[1:]))
    size, length, blocks = np.zeros(mid.shape), 0, 0
    for rows, columns in tiles(matrix):
        block, part = np.asarray(matrix[rows, columns], dtype=float), x[columns]
        if not is_tall:
            mid[rows] += block @ part
        if by_norms:
            lengths = np.sqrt(np.einsum("i...,i...->...", part, part) + TINY * len(part))
            size[rows] += _norm(block) * lengths
        else:
            size[rows] += np.abs(block) @ np.abs(part)
        length, blocks = max(length, len(part)), blocks + (len(part) < len(x))
    return mid, size, length + blocks


def _tall_product(matrix: Floats, x: Floats) -> tuple[Floats, Floats, int]:
    """By the norm of each row, so that a huge one spoils no other's bound.

    A product waits for memory, but is nearly free on a block whose norms have just been taken.
    """
    m, n = matrix.shape
    mid, size = np.empty(m), np.empty(m)
    for rows in [slice(None)] if np.isfortran(matrix) else (rows for rows, _ in tiles(matrix)):
        np.einsum("ij,ij->i", matrix[rows], matrix[rows], out=size[rows])
        np.matmul(matrix[rows], x, out=mid[rows])
    size += TINY * n
    np.sqrt(size, out=size)
    size *= padded(_norm(x), n)
    return mid, size, n


def _norm(block: Floats) -> float:
    """At least the root of the sum of squares."""
    flat = block.ravel(order="K")
    return float(padded(np.sqrt(flat @ flat + TINY * flat.size), flat.size))


def _halved(matrix: Any, x: Floats, offset: Floats) -> Pair:
    """For a vector x: the leading bits of both factors multiply exactly, and the rest is small.

    One scale serves a whole block, so this gains about six digits for the cost of three products.
    """
    m, n = matrix.shape
    bits, top = (53 - n.bit_length()) // 2, max(float(np.abs(x).max()), _LEAST_SCALE)
    x_head = leading(x, top, bits)
    halves = np.column_stack([x_head, x - x_head])
    heads, rests, size = np.empty((m, 2)), np.empty(m), np.empty(m)
    stride = max(1, _CACHED_ENTRIES // n)
    for rows in (slice(start, start + stride) for start in range(0, m, stride)):
        block = np.asarray(matrix[rows], dtype=float)
        size[rows] = scale = max(_norm(block), _LEAST_SCALE)
        part = leading(block, scale, bits)
        heads[rows] = part @ halves
        rests[rows] = np.subtract(block, part, out=part) @ x
    # No head is above twice its scale, and no rest above 2^-bits of it. There are 2n small terms.
    size *= padded(4 * n * (n + 2) * UNIT * 2.0**-bits * top, 4 * n)
    large = heads[:, 0] if offset is None else heads[:, 0] + offset
    mid = large + (heads[:, 1] + rests)
    return mid, padded(size + UNIT * (np.abs(large) + np.abs(mid)) + TINY * (2 * n + 4))


_BETTER = _plain, partial(split, slices=1), partial(split, slices=2), split
