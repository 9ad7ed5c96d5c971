"""Which columns are combinations of the others, decided by accurate residuals.

A pivoted factorisation proposes the columns that are clearly independent. Each of the rest is
regressed on those, and is either dropped or joins them.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from relscale.core.arrays import EPS, Array, Indices
from relscale.geometry.basis import growth, orthonormal, projections, regular
from relscale.geometry.products import Parts, added, enclosed_dot, expand
from relscale.geometry.rows import DenseRows, Rows, SparseRows, scaled_rows
from relscale.geometry.tolerance import batches, misfit, small_size
from relscale.geometry.triangles import cholesky_pair, invert_triangle, qr_triangle

_LEAST_PIVOT, _LEAST_GRAM_PIVOT = 1e-9, 1e-11
# Above this many operations, QR of sparse rows is slow, and their Gram matrix stands in.
QUICK_QR = 1e8
_PLAIN_GROWTH = 1e5
_UNEVEN, _SAMPLE = 64.0, 2048


class Roles(NamedTuple):
    """Columns that do not compete with the rest for being dropped."""

    constant: int | None = None
    """It stays."""
    response: int | None = None
    """It is judged last, so that no other column is dropped for its sake."""


NO_ROLES = Roles()


class Dependence(NamedTuple):
    dropped: Indices
    relations: tuple[Array, ...]
    """Parts of a null vector for each dropped column, which has 1 there and 0 at the others."""


def dependence(rows: Rows, roles: Roles, triangle: Array | None = None) -> Dependence:
    """`triangle` is R from a QR factorisation of the rows over sqrt(m), if that is at hand."""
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
    found: dict[int, Array] = {}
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
    dropped = np.array(sorted(found), dtype=np.intp)
    relations = np.zeros((max(map(len, found.values()), default=1), n, len(dropped)))
    for place, column in enumerate(dropped):
        relations[: len(found[column]), :, place] = found[column]
    return Dependence(dropped, tuple(relations))


def _relate(
    views: list["_View"],
    kept: Indices,
    columns: Indices,
    found: dict[int, Array],
    *,
    is_response: bool = False,
) -> Array:
    """The least misfit of each column. The relations that hold go into `found`."""
    best = np.full(len(columns), np.inf)
    for view in views:
        if not (open_ := np.flatnonzero(best > 1)).size:
            break
        regression = _Regression(view, kept)
        for places in (open_[batch] for batch in batches(len(open_))):
            exact = regression.nulls(columns[places])
            # Without their dust, the relations of dummies and of whole numbers hold exactly.
            terms = np.abs(exact[0]) * view.sizes[:, None]
            clean = np.where(terms < EPS * view.sizes[columns[places]], 0.0, exact[0])
            for nulls in np.array([clean]), np.array(exact):
                if not (some := np.flatnonzero(best[places] > 1)).size:
                    break
                asked, tried = columns[places[some]], nulls[:, :, some]
                misfits = misfit(views[0].rows, list(tried), asked, is_response=is_response)
                best[places[some]] = np.minimum(best[places[some]], misfits)
                found |= {int(asked[k]): tried[:, :, k] for k in np.flatnonzero(misfits <= 1)}
    return best


@dataclass(eq=False)
class _View:
    """The rows under one weighting, which changes no rank but decides what a fit can see."""

    rows: Rows
    known: Array | None = None

    @cached_property
    def gram(self) -> Array | None:
        m, n = self.rows.shape
        if self.known is not None or not isinstance(self.rows, SparseRows) or m * n * n <= QUICK_QR:
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            gram = self.rows.gram() / m
        is_safe = np.isfinite(gram).all() and small_size(self.rows.data.data, 0.0) > 1e-140
        return gram if is_safe else None

    @cached_property
    def triangle(self) -> Array:
        if self.known is not None:
            return self.known
        m, n = self.rows.shape
        return qr_triangle((block for _, block in self.rows.blocks()), n) / math.sqrt(m)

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
        pivoted, order = linalg.qr(self.triangle * scales, mode="r", pivoting=True)
        rank = np.count_nonzero(np.abs(np.diag(pivoted)) > _LEAST_PIVOT)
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
        self._rows = view.rows
        triangle = view.triangle_of(kept)
        inverse = invert_triangle(triangle)
        basis = np.zeros((view.rows.shape[1], len(kept)))
        basis[kept] = inverse
        loss = growth(triangle, inverse)
        self._is_plain = loss <= _PLAIN_GROWTH
        self._basis: Parts = (
            (basis,) if self._is_plain else orthonormal(view.rows, None, [basis], loss)
        )

    def nulls(self, columns: Indices) -> Parts:
        rows, basis, (m, n) = self._rows, self._basis, self._rows.shape
        nulls: Parts = (np.equal.outer(np.arange(n), columns).astype(float),)
        for step in range(3 if basis[0].size else 0):
            is_rough = step < (2 if self._is_plain else 1)
            left = rows.dot(nulls[0]) if is_rough else enclosed_dot(rows, nulls).mid
            if self._is_plain:
                unit = np.abs(left).max(axis=0) + (left == 0).all(axis=0)
                shares = sum(
                    piece.T @ (left[span] / unit / m) for span, piece in rows.float_pieces()
                )
                move = basis[0].T @ shares * unit
                nulls = added(nulls, -basis[0] @ move, 1 if is_rough else 2)
            else:
                move = projections(rows, None, basis, DenseRows(left))
                factor = np.vstack([np.eye(len(columns))] * len(nulls) + [-move] * len(basis))
                nulls = expand(np.hstack([*nulls, *basis]), [factor], len(basis))
        return nulls


def _evening(rows: Rows) -> Array | None:
    """Powers of two that shrink rows with outlying entries. None if there are no such rows."""
    m = rows.shape[0]
    if isinstance(rows, SparseRows):
        table = rows.data.tocsc()
        columns = np.split(table.data, table.indptr[1:-1])
    else:
        columns = list(rows.take(np.arange(0, m, 1 + m // _SAMPLE)).T)
    usual = np.array([small_size(column, 0.25) or np.inf for column in columns])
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
