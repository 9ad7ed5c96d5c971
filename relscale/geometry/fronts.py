"""Cholesky's method on a sparse matrix, as a tree of dense ones (Duff and Reid's multifrontal).

Each front eliminates some columns with LAPACK, and hands their Schur complement to its parent.
Fronts are merged until their arithmetic outweighs the cost of a call from Python.
"""

from bisect import bisect
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import spilu

from relscale.core.arrays import Array, Indices

# In multiplications: one more front, and moving one entry to its parent.
_CALL, _MOVE = 5e5, 40.0
# What choosing an order costs for each entry, over the ten or so factorisations that use it.
_ORDERING = 1500.0
# A column with this many times sqrt(n) entries goes last, since it would slow the ordering down.
_CROWDED = 10


class Panel(NamedTuple):
    """Some rows of R, where R'R is the matrix in the order of elimination."""

    own: slice
    triangle: Array
    """Its transpose, which is lower. A vector stands for a diagonal."""
    later: Indices | slice
    side: Array
    """The entries in the `later` columns."""


@dataclass(eq=False)
class _Group:
    columns: list[int]
    reach: int
    """At least the number of later columns that these touch."""
    needed: float
    """The multiplications that they would take if no zero were stored."""
    children: list["_Group"] = field(default_factory=list)

    def absorbs(self, other: "_Group", reach: int) -> bool:
        mine, theirs = len(self.columns), len(other.columns)
        needed = self.needed + other.needed
        if _arithmetic(mine + theirs, reach) - needed > _overhead(other.reach):
            return False
        if theirs > mine:
            self.columns, other.columns = other.columns, self.columns
        self.columns += other.columns
        self.children += other.children
        self.reach, self.needed = reach, needed
        return True


class _Front(NamedTuple):
    own: slice
    later: Indices
    entries: slice
    places: Indices
    """Of those entries, in the front."""
    children: list[tuple[int, Indices, Indices]]
    """For each, the widest first: its number, where its columns go, and which is each of ours."""


class Fronts:
    """The plan for one pattern, which names each entry of one triangle once.

    Any `order` will do, and any `starts` of the fronts in it. They decide only the cost.
    """

    def __init__(self, rows: Indices, columns: Indices, order: Indices, starts: list[int]) -> None:
        self.order, self.starts, self.cost = order, starts, 0.0
        self._fronts: list[_Front] = []
        upper, n = _upper(order, rows, columns), len(order)
        self._entries = upper.data
        owners, places = np.repeat(np.arange(n), np.diff(upper.indptr)), np.empty(n, np.intp)
        families: list[list[int]] = [[] for _ in starts]
        for number, (start, stop) in enumerate(pairwise(starts)):
            stored = slice(upper.indptr[start], upper.indptr[stop])
            handed = [(child, self._fronts[child].later) for child in families[number]]
            is_touched = np.zeros(n, bool)
            is_touched[np.concatenate([upper.indices[stored], *(pair[1] for pair in handed)])] = (
                True
            )
            later = stop + np.flatnonzero(is_touched[stop:])
            # A last row and column of zeros stand in for the columns that a child lacks.
            own, size = slice(start, stop), stop - start + len(later) + 1
            places[own], places[later] = np.arange(stop - start), np.arange(stop - start, size - 1)
            children = []
            for child, theirs in sorted(handed, key=lambda pair: -len(pair[1])):
                sources = np.full(size, len(theirs))
                sources[places[theirs]] = np.arange(len(theirs))
                children.append((child, places[theirs], sources))
            flat = (owners[stored] - start) * size + places[upper.indices[stored]]
            self._fronts.append(_Front(own, later, stored, flat, children))
            self.cost += _arithmetic(stop - start, len(later)) + _overhead(len(later))
            if later.size:
                families[bisect(starts, later[0]) - 1].append(number)
        self.first_cost = self.cost
        """Of the pattern for which the order was chosen."""

    @classmethod
    def of(cls, rows: Indices, columns: Indices, n: int, earlier: "Fronts | None") -> "Fronts":
        """The order of an `earlier` pattern stays, until a new one would repay its cost."""
        if earlier is not None:
            fronts = cls(rows, columns, earlier.order, earlier.starts)
            fronts.first_cost = earlier.first_cost
            if fronts.cost <= earlier.first_cost + _ORDERING * len(rows):
                return fronts
        first = _least_degree(rows, columns, n)
        groups = [
            group.columns for group in _children_first(_grouped(_upper(first, rows, columns)))
        ]
        return cls(rows, columns, first[np.concatenate(groups)], [0, *accumulate(map(len, groups))])

    def panels(self, values: Array) -> list[Panel] | None:
        """None unless the matrix is positive definite."""
        panels: list[Panel] = []
        waiting: dict[int, Array] = {}
        values = values.take(self._entries)
        for number, (own, later, entries, places, children) in enumerate(self._fronts):
            k = own.stop - own.start
            if children:
                child, _, sources = children[0]
                front = waiting.pop(child).take(sources, 1, mode="clip").take(sources, 0)
            else:
                front = np.zeros((k + len(later) + 1,) * 2)
            for child, targets, sources in children[1:]:
                front[targets] += waiting.pop(child)[:-1].take(sources, 1, mode="clip")
            np.add.at(front.ravel(), places, values[entries])
            # The transposes are in LAPACK's order.
            triangle, failed = lapack.dpotrf(front[:k, :k].T, lower=True)
            if failed:
                return None
            side = blas.dtrsm(1.0, triangle, front[:k, k:].T, side=1, lower=True, trans_a=True)
            waiting[number] = blas.dsyrk(-1.0, side, 1.0, front[k:, k:].T, lower=True).T
            panels.append(Panel(own, triangle, later, side.T[:, :-1]))
        return panels


def degrees_of(rows: Indices, columns: Indices, n: int) -> Indices:
    """The number of each column's entries off the diagonal."""
    return np.bincount(rows, minlength=n) + np.bincount(columns, minlength=n) - 2


def crowded(degrees: Indices) -> NDArray[np.bool_]:
    return np.asarray(degrees > _CROWDED * np.sqrt(len(degrees)))


def _arithmetic(own: int, later: int) -> float:
    return own * (own * (own / 3 + later) + later * later)


def _overhead(later: int) -> float:
    return _CALL + _MOVE * later * later


def _upper(order: Indices, rows: Indices, columns: Indices) -> sparse.csr_array:
    """The reordered upper triangle, whose values are the entries' numbers."""
    rank = np.argsort(order)
    places = np.minimum(rank[rows], rank[columns]), np.maximum(rank[rows], rank[columns])
    return sparse.csr_array((np.arange(len(rows)), places), shape=(len(order),) * 2)


def _least_degree(rows: Indices, columns: Indices, n: int) -> Indices:
    """SciPy gives Liu's minimum degree order only with a factor, so it is asked to drop all."""
    is_crowded = crowded(degrees_of(rows, columns, n))
    kept = ~(is_crowded[rows] | is_crowded[columns]) | (rows == columns)
    values = np.where(rows == columns, 1.0, 1e-9)[kept]
    places = rows[kept].astype(np.intc), columns[kept].astype(np.intc)
    factor = spilu(
        sparse.csc_array((values, places), shape=(n, n)),
        drop_tol=1.0,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return np.argsort(factor.perm_c + n * is_crowded)


def _grouped(upper: sparse.csr_array) -> _Group:
    """The elimination tree. A column joins its parent, or else its siblings, where that pays."""
    n, starts, indices = upper.shape[0], upper.indptr.tolist(), upper.indices.tolist()
    waiting: list[list[tuple[_Group, set[int]]]] = [[] for _ in range(n)]
    for column in range(n):
        children = sorted(waiting[column], key=lambda child: -len(child[1]))
        waiting[column] = []
        touched = children[0][1] if children else set()
        touched.update(indices[starts[column] : starts[column + 1]])
        touched.update(*(theirs for _, theirs in children[1:]))
        touched.discard(column)
        group, apart = _Group([column], len(touched), _arithmetic(1, len(touched))), list[_Group]()
        for child, _ in children:
            if group.absorbs(child, len(touched)):
                continue
            reach = min(apart[-1].reach + child.reach, len(touched) + 1) if apart else 0
            if not (apart and apart[-1].absorbs(child, reach)):
                apart.append(child)
        group.children += apart
        if column < n - 1:
            # Separate parts of the matrix hang from the last column.
            waiting[min(touched, default=n - 1)].append((group, touched))
    return group


def _children_first(root: _Group) -> list[_Group]:
    """Depth first, so that few complements wait at a time."""
    found, stack = [], [root]
    while stack:
        found.append(group := stack.pop())
        stack += group.children
    return found[::-1]
