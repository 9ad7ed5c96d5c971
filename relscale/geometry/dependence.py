"""Which columns are combinations of the others, decided by accurate residuals.

A pivoted factorisation proposes the columns that are clearly independent. Each of the rest is
regressed on those, and is either dropped or joins them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeGuard

import numpy as np
from scipy import linalg

from relscale.core.arrays import EPS, Array, Indices
from relscale.geometry.basis import growth, orthonormal, projections, regular
from relscale.geometry.products import Parts, added, expand
from relscale.geometry.relations import Relations, batches
from relscale.geometry.rows import DenseRows, Rows, SparseRows, columns_of, is_wide, scaled_rows
from relscale.geometry.tolerance import misfit, small_size, small_sizes
from relscale.geometry.triangles import (
    cholesky_pair,
    invert_triangle,
    pivoted_columns,
    qr_triangle,
    scatter_root,
)

_LEAST_PIVOT, _LEAST_GRAM_PIVOT = 1e-9, 1e-11
# Above this many operations, QR of sparse rows is slow, and their Gram matrix stands in.
_QUICK_QR = 1e8
_PLAIN_GROWTH = 1e5
_UNEVEN, _SAMPLE = 64.0, 2048


class Roles(NamedTuple):
    """Columns that do not compete with the rest for being dropped."""

    constant: int | None = None
    """It stays."""
    response: int | None = None
    """It is judged last, so that no other column is dropped for its sake."""


NO_ROLES = Roles()


def dependence(rows: Rows, roles: Roles, triangle: Array | None = None) -> Relations:
    """`triangle` is the rows' `scatter_root`, if that is at hand."""
    n = rows.shape[1]
    views = [_View(rows, triangle)]
    if (factors := _evening(rows)) is not None:
        views.append(_View(scaled_rows(rows, factors)))
    favour = 0.5 ** (np.arange(n) / n)
    if roles.constant is not None:
        favour[roles.constant] = 4.0
    if roles.response is not None:
        favour[roles.response] = 0.0
    kept = max((view.clear_columns(favour) for view in views), key=len)
    doubtful = np.setdiff1d(np.flatnonzero(favour), kept)
    found: list[Relations] = []
    while doubtful.size:
        misfits = _relate(views, kept, doubtful, found)
        if (misfits <= 1).all():
            break
        newcomer = doubtful[np.where(misfits > 1, misfits * favour[doubtful], 0).argmax()]
        kept, doubtful = (
            np.union1d(kept, newcomer),
            doubtful[(misfits > 1) & (doubtful != newcomer)],
        )
    if roles.response is not None and not views[0].is_clear_of(kept, roles.response):
        _relate(views, kept, np.array([roles.response]), found, is_response=True)
        if not (found and found[-1].dropped[0] == roles.response):
            kept = np.union1d(kept, roles.response)
    elif roles.response is not None:
        kept = np.union1d(kept, roles.response)
    return _merged(found, kept)


def _merged(found: list[Relations], kept: Indices) -> Relations:
    """Those that were found early know only some of the columns that were kept in the end."""
    dropped = np.sort(np.concatenate([kept[:0], *(some.dropped for some in found)]))
    count = max((len(some.slopes) for some in found), default=1)
    slopes = np.zeros((count, len(kept), len(dropped)))
    for some in found:
        among = np.ix_(np.searchsorted(kept, some.kept), np.searchsorted(dropped, some.dropped))
        for whole, part in zip(slopes, some.slopes, strict=False):
            whole[among] = part
    return Relations(kept, dropped, tuple(slopes))


def _relate(
    views: list["_View"],
    kept: Indices,
    columns: Indices,
    found: list[Relations],
    *,
    is_response: bool = False,
) -> Array:
    """The least misfit of each column. The relations that hold go into `found`."""
    best = np.full(len(columns), np.inf)
    for view in views:
        if not (open_ := np.flatnonzero(best > 1)).size:
            break
        regression = _Regression(view, kept)
        for places in (open_[batch] for batch in batches(len(open_), view.rows.shape[0])):
            exact = regression.relations(columns[places])
            # Without their dust, the relations of dummies and of whole numbers hold exactly.
            terms = np.abs(exact.slopes[0]) * view.sizes[kept, None]
            clean = np.where(terms < EPS * view.sizes[exact.dropped], 0.0, exact.slopes[0])
            for relations in replace(exact, slopes=(clean,)), exact:
                if not (some := np.flatnonzero(best[places] > 1)).size:
                    break
                misfits = misfit(views[0].rows, relations.some(some), is_response=is_response)
                best[places[some]] = np.minimum(best[places[some]], misfits)
                if (holding := some[misfits <= 1]).size:
                    found.append(relations.some(holding))
    return best


@dataclass(eq=False)
class _View:
    """The rows under one weighting, which changes no rank but decides what a fit can see."""

    rows: Rows
    known: Array | None = None

    @cached_property
    def gram(self) -> Array | None:
        if self.known is not None or not suits_gram(self.rows):
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            gram = self.rows.gram() / self.rows.shape[0]
        is_safe = np.isfinite(gram).all() and small_size(self.rows.data.data, 0.0) > 1e-140
        return gram if is_safe else None

    @cached_property
    def triangle(self) -> Array:
        return scatter_root(self.rows) if self.known is None else self.known

    @cached_property
    def sizes(self) -> Array:
        if self.gram is not None:
            return np.sqrt(np.diag(self.gram))
        return np.asarray(np.hypot.reduce(self.triangle, axis=0))

    def clear_columns(self, favour: Array) -> Indices:
        scales = favour / np.where(self.sizes > 0, self.sizes, 1.0)
        if self.gram is not None:
            balanced = self.gram * scales * scales[:, None]
            _, order, rank, _ = linalg.lapack.dpstrf(balanced, tol=_LEAST_GRAM_PIVOT)
            return np.sort(order[:rank] - 1).astype(np.intp)
        pivots, order = pivoted_columns(self.triangle * scales)
        rank = np.count_nonzero(pivots > _LEAST_PIVOT)
        return np.sort(order[:rank]).astype(np.intp)

    def is_clear_of(self, kept: Indices, column: int) -> bool:
        """Whether floating point alone shows that the column does not follow from those kept."""
        both = np.append(kept, column)
        if self.gram is not None:
            return cholesky_pair(self.gram[np.ix_(both, both)]) is not None
        if not self.sizes[column]:
            return False
        triangle = self.triangle_of(both)
        return growth(triangle, invert_triangle(triangle)) < 1 / _LEAST_PIVOT

    def triangle_of(self, columns: Indices) -> Array:
        if self.gram is not None and (pair := cholesky_pair(self.gram[np.ix_(columns, columns)])):
            return pair[0]
        return regular(qr_triangle([self.triangle[:, columns]], len(columns)))


class _Regression:
    """Least squares on the kept columns, refined with accurate residuals."""

    def __init__(self, view: _View, kept: Indices) -> None:
        self._all, self._kept, self._rows = view.rows, kept, columns_of(view.rows, kept)
        triangle = view.triangle_of(kept)
        inverse = invert_triangle(triangle)
        loss = growth(triangle, inverse)
        self._is_plain = loss <= _PLAIN_GROWTH
        self._basis: Parts = (
            (inverse,) if self._is_plain else orthonormal(self._rows, None, [inverse], loss)
        )

    def relations(self, columns: Indices) -> Relations:
        rows, basis, m = self._rows, self._basis, self._rows.shape[0]
        found = Relations(self._kept, columns, (np.zeros((len(self._kept), len(columns))),))
        own = found.own(self._all)
        for step in range(3 if basis[0].size else 0):
            is_rough, slopes = step < (2 if self._is_plain else 1), found.slopes
            left = own + rows.dot(slopes[0]) if is_rough else found.missed(self._all).mid
            if self._is_plain:
                unit = np.abs(left).max(axis=0) + (left == 0).all(axis=0)
                shares = sum(
                    piece.T @ (left[span] / unit / m) for span, piece in rows.float_pieces()
                )
                move = basis[0].T @ shares * unit
                slopes = added(slopes, -basis[0] @ move, 1 if is_rough else 2)
            else:
                move = projections(rows, None, basis, DenseRows(left))
                moves = np.vstack([-move] * len(basis))
                for change in expand(np.hstack(basis), [moves], len(basis)):
                    slopes = added(slopes, change, len(basis))
            found = replace(found, slopes=slopes)
        return found


def suits_gram(rows: Rows) -> TypeGuard[SparseRows]:
    """Whether QR would be slow, and the Gram matrix is both quick and smaller than dense rows."""
    m, n = rows.shape
    return isinstance(rows, SparseRows) and m * n * n > _QUICK_QR and not is_wide(rows)


def _evening(rows: Rows) -> Array | None:
    """Powers of two that shrink rows with outlying entries. None if there are no such rows."""
    m = rows.shape[0]
    if isinstance(rows, SparseRows):
        table = rows.data.tocsc()
        columns = np.split(table.data, table.indptr[1:-1])
        usual = np.array([small_size(column, 0.25) for column in columns])
    else:
        usual = small_sizes(rows.take(np.arange(0, m, 1 + m // _SAMPLE)), 0.25)
    usual[usual == 0] = np.inf
    with np.errstate(over="ignore"):
        if isinstance(rows, SparseRows):
            reach = abs(rows.data).multiply(1 / usual).max(axis=1).toarray().ravel()
        else:
            reach = np.concatenate(
                [np.abs(block / usual).max(axis=1) for _, block in rows.blocks()]
            )
    if reach.max() <= _UNEVEN:
        return None
    return np.asarray(np.ldexp(1.0, -np.frexp(np.clip(reach, 1.0, 1e150))[1]))
