"""Enclosed products with rows of any storage, and products kept as sums of floats."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Matrix
from relscale.geometry.rows import Rows, stacked
from relscale.rigorous import Interval, accurate_product, product
from relscale.rigorous.error_free import two_sum

Parts = Sequence[Array]
"""Arrays whose exact sum is one array. The first is that sum, rounded."""


def expand(left: Matrix, right: Parts, count: int) -> tuple[Array, ...]:
    """left @ sum(right) in at most `count` parts."""
    return _expand(left, right, count)[0]


def added(parts: Parts, change: Array, count: int = 2) -> tuple[Array, ...]:
    """sum(parts) + change in at most `count` parts."""
    terms = [change, *reversed(parts)]
    total: list[Array] = []
    while terms and len(total) < count:
        for _ in range(len(terms) - 1):
            for k in range(1, len(terms)):
                terms[k], terms[k - 1] = two_sum(terms[k], terms[k - 1])
        total.append(terms.pop())
    return (total[0], *(part for part in total[1:] if part.any()))


def enclosed_dot(rows: Rows, x: Array | Parts, *, accurate: bool = False) -> Interval:
    """A x. An x in parts is always multiplied accurately."""
    if accurate or not isinstance(x, np.ndarray):
        return stacked([_on_support(block, x) for _, block in rows.pieces()])
    return rows.enclose_dot(x)


def combined_parts(rows: Rows, v: Array, count: int) -> tuple[tuple[Array, ...], Array]:
    """The sum of v_i a_i in at most `count` parts, and a bound on what they leave out."""
    used = np.flatnonzero(v)
    if 0 < used.size < len(v) / 20:
        return _expand(rows.take(used).T, [v[used]], count)
    terms: list[Array] = []
    rest = Interval(np.zeros(rows.shape[1]))
    for span, block in rows.float_pieces():
        parts, lost = _expand(block.T, [v[span]], count + 1)
        terms, rest = [*terms, *parts], rest + lost
    parts, lost = _expand(np.column_stack(terms), [np.ones(len(terms))], count)
    return parts, (rest + lost).high


def mapped(vectors: Array | Interval, parts: Parts, *, accurate: bool = True) -> Interval:
    """vectors @ sum(parts), for one vector or a row for each."""
    whole = Interval.of(vectors)
    if whole.mid.ndim == 1:
        return mapped(whole[None], parts, accurate=accurate)[0]
    is_rough = len(parts) == 1 and not accurate
    image = product(whole.mid, parts[0]) if is_rough else accurate_product(whole.mid, list(parts))
    for part in parts if whole.rad.any() else ():
        image = image + Interval(np.zeros(whole.shape), whole.rad) @ part
    return image


def chained(outer: Parts, left: Matrix, right: Parts) -> Interval:
    """sum(outer)' @ left @ sum(right), to the last place, though both products may cancel."""
    parts, rest = _expand(left, right, len(outer))
    terms = stacked([Interval(parts[0], rest), *map(Interval, parts[1:])])
    return mapped(terms.T, [np.tile(part, (len(parts), 1)) for part in outer]).T


def _on_support(matrix: Matrix, x: Array | Parts) -> Interval:
    parts = [x] if isinstance(x, np.ndarray) else list(x)
    used = np.flatnonzero(np.column_stack(parts).any(axis=1))
    if isinstance(matrix, np.memmap) or 2 * len(used) > matrix.shape[1]:
        return accurate_product(matrix, parts)
    return accurate_product(matrix[:, used], [part[used] for part in parts])


def _expand(left: Matrix, right: Parts, count: int) -> tuple[tuple[Array, ...], Array]:
    last = accurate_product(left, list(right))
    parts = [last.mid]
    if count > 1 and last.rad.any():
        last = accurate_product(left, list(right), -last.mid)
        parts.append(last.mid)
    while len(parts) < count and last.rad.any():
        last = _less(left, right, parts)
        parts.append(last.mid)
    return tuple(parts), last.rad


def _less(left: Matrix, right: Parts, found: Parts) -> Interval:
    """left @ sum(right) - sum(found)."""
    width = found[0].size // len(found[0])
    minus = np.tile(-np.eye(width), (len(found), 1)).reshape(-1, *found[0].shape[1:])
    known = np.column_stack(found)
    wide = sparse.hstack([left, known]) if sparse.issparse(left) else np.hstack([left, known])
    factors = [np.concatenate([part, minus * (k == 0)]) for k, part in enumerate(right)]
    return accurate_product(wide, factors)
