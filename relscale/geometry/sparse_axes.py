"""Coordinates that keep short rows sparse, and a guess at which columns are dependent."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices
from relscale.geometry.dependence import Roles
from relscale.geometry.short_rows import BorderedRows, ShortRows, is_short
from relscale.geometry.triangles import invert_triangle

# A column is dense if it fills this share of the rows. At most this share of the columns may be.
_DENSE, _WIDEST_BORDER = 1 / 3, 1 / 4
# Within these, no square overflows, and no entry that matters underflows.
_RANGE = 1e-140, 1e140
# A column's squared distance from the others, beside its own square: by the sparse factor, by the
# border's factor, and by the border's residuals.
_RIDGE, _LEAST_PIVOT, _LEAST_BORDER_PIVOT, _LEAST_RESIDUAL = 1e-14, 1e-8, 1e-13, 1e-16


class Axes(NamedTuple):
    to_local: sparse.csr_array
    """T. Its row is empty for a column that seems to follow from the others."""
    local_rows: BorderedRows
    """A T, in floating point."""
    lengths: Array
    """Of the columns of A, in floating point."""


def sparse_axes(matrix: sparse.csr_array, roles: Roles) -> Axes | None:
    """None unless the rows are short but for a few dense columns, and miss their response."""
    m, n = matrix.shape
    counts = np.bincount(matrix.indices, minlength=n)
    is_dense = (counts > _DENSE * m) | (np.arange(n) == roles.response)
    thin, dense = np.flatnonzero(~is_dense), np.flatnonzero(is_dense)
    if len(dense) > _WIDEST_BORDER * n or not is_short(body := matrix[:, thin]):
        return None
    border, lengths = matrix[:, dense].toarray(), np.empty(n)
    lengths[thin] = np.sqrt(np.bincount(body.indices, body.data**2, len(thin)))
    lengths[dense] = np.sqrt(np.einsum("ij,ij->j", border, border))
    is_used = np.zeros(n, bool)
    is_used[thin[body.indices[body.data != 0]]] = True
    is_used[dense] = lengths[dense] != 0
    is_tame = np.all((lengths[is_used] > _RANGE[0]) & (lengths[is_used] < _RANGE[1]))
    if not (is_tame and is_used[thin].any() and is_used[dense].all()):
        return None
    scales = np.ldexp(1.0, -np.frexp(lengths / math.sqrt(m))[1] + 1)
    body.data = body.data * scales[thin[body.indices]]
    body.eliminate_zeros()
    chosen = np.flatnonzero(is_used[thin])
    for _ in range(4):
        short = ShortRows(body if len(chosen) == len(thin) else body[:, chosen])
        entries = short.entries()
        try:
            factor = short.pattern.factor(entries, _RIDGE)
        except np.linalg.LinAlgError:
            return None
        if not (is_clear := factor.pivots**2 > _LEAST_PIVOT * m).all():
            chosen = chosen[is_clear]
            continue
        slopes = np.empty((len(chosen), len(dense)))
        for place, column in enumerate((short.data.T @ border).T):
            slopes[:, place] = factor.solve(column)
        kept, whitener = _whitener(border - short.data @ slopes, lengths[dense])
        lost = np.delete(dense, kept)
        if roles.response in lost:
            return None
        if roles.constant is None or roles.constant not in lost:
            break
        # The constant stays, and the last of the dummies that add up to it goes.
        shares = np.abs(slopes[:, np.searchsorted(dense, roles.constant)])
        chosen = np.delete(chosen, np.flatnonzero(shares >= 1e-3 * shares.max())[-1])
    else:
        return None
    weights = np.zeros((n, len(kept)))
    weights[thin[chosen]], weights[dense] = -slopes @ whitener, whitener
    local = border @ whitener
    local += short.data @ weights[thin[chosen]]
    weights[thin] *= scales[thin, None]
    places = thin[chosen], np.arange(len(chosen))
    diagonal = sparse.csr_array((scales[places[0]], places), (n, len(chosen)))
    to_local = sparse.hstack([diagonal, sparse.csr_array(weights)], format="csr")
    return Axes(sparse.csr_array(to_local), BorderedRows(short, local), lengths)


def _whitener(residuals: Array, lengths: Array) -> tuple[Indices, Array]:
    """The columns that are clear of those before them, and the triangle that whitens these."""
    gram, count = residuals.T @ residuals, len(lengths)
    floors = np.maximum(_LEAST_BORDER_PIVOT * np.diag(gram), _LEAST_RESIDUAL * lengths**2)
    triangle = np.zeros((count, count))
    for j in range(count):
        row = gram[j, j:] - triangle[:j, j] @ triangle[:j, j:]
        if row[0] > floors[j]:
            triangle[j, j:] = row / math.sqrt(row[0])
    kept = np.flatnonzero(np.diag(triangle))
    whitener = np.zeros((count, len(kept)))
    whitener[kept] = invert_triangle(triangle[np.ix_(kept, kept)]) * math.sqrt(len(residuals))
    return kept, whitener
