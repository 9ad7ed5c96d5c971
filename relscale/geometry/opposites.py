"""Rows of A x <= b that repeat one another, or reverse one another and so make an equation."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.linear_system import Mask


@dataclass(frozen=True, eq=False)
class Distinct:
    """Row i and its side are exactly `signs[i]` times those of row `kept[labels[i]]`."""

    kept: Indices
    labels: Indices
    signs: Array

    @property
    def is_equation(self) -> Mask:
        """For each kept row: whether another reverses it."""
        return np.bincount(self.labels, self.signs < 0, len(self.kept)) > 0

    def net(self, weights: Array) -> Array:
        """Weights on the kept rows that give the same sum."""
        return np.asarray(np.bincount(self.labels, self.signs * weights, len(self.kept)), float)

    def shared_out(self, net: Array) -> Array:
        """The reverse of `net`. Both halves of an equation get a positive weight."""
        is_reversed, is_equation = self.signs < 0, self.is_equation
        spare = is_equation * np.maximum(np.abs(net), 1.0)
        ahead, behind = np.maximum(net, 0) + spare, np.maximum(-net, 0) + spare
        halves = 2 * self.labels + is_reversed
        return np.column_stack([ahead, behind]).ravel()[halves] / np.bincount(halves)[halves]


def distinct_rows(matrix: Matrix, sides: Array) -> Distinct:
    rows = sparse.csr_array(matrix, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    counts = np.diff(rows.indptr)
    signs = np.ones(len(sides))
    signs[counts > 0] = np.sign(rows.data[rows.indptr[:-1][counts > 0]])
    entries, ends = rows.data * np.repeat(signs, counts), rows.indptr.tolist()
    seen: dict[tuple[bytes, bytes, float], int] = {}
    firsts = [
        seen.setdefault((rows.indices[start:end].tobytes(), entries[start:end].tobytes(), side), i)
        for i, (start, end, side) in enumerate(zip(ends, ends[1:], signs * sides, strict=False))
    ]
    kept, labels = np.unique(np.array(firsts, dtype=np.intp), return_inverse=True)
    return Distinct(kept, labels, signs * signs[kept][labels])
