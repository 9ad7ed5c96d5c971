"""The null space of rows of length 1, and a right inverse, from one SVD of their core.

A row with one entry fixes its variable, which may leave other rows with one entry. Those are
solved by substitution, exactly where their sides are 0, and only the rest is factored.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS, Array, Indices, Matrix
from relscale.geometry.rows import as_rows

DEPENDENT = 16 * EPS
# Substitution divides by the entry, so a smaller one is left to the SVD.
_LEAST_PIVOT = 0.1
_MOST_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class NullSpace:
    basis: Array
    """Orthonormal columns."""
    inverse: Array
    """From values that the rows can take to a point at which they take them."""
    gain: float
    """At least the norm of `inverse`, with what the factorisation may have got wrong."""
    condition: float

    @property
    def rank(self) -> int:
        return int(self.basis.shape[0] - self.basis.shape[1])


def null_space(normals: Matrix) -> NullSpace:
    m, n = normals.shape
    inverse, is_free = np.zeros((n, m)), np.ones(n, bool)

    def unmet(rows: Indices) -> Array:
        """From all the rows' values to what the fixed variables leave of these rows'."""
        left = -np.asarray(normals[rows] @ inverse)
        left[np.arange(len(rows)), rows] += 1
        return left

    pattern = 1.0 * (normals != 0)
    for _ in range(_MOST_ROUNDS):
        pivots = normals @ (1.0 * is_free)
        rows = np.flatnonzero((pattern @ is_free == 1) & (np.abs(pivots) >= _LEAST_PIVOT))
        if not rows.size:
            break
        columns, first = np.unique(pattern[rows] @ (np.arange(n) * is_free), return_index=True)
        rows, columns = rows[first], columns.astype(np.intp)
        inverse[columns], is_free[columns] = unmet(rows) / pivots[rows, None], False

    rows = np.flatnonzero(pattern @ is_free)
    core = as_rows(normals).take(rows)[:, is_free]
    images, spreads, axes = np.linalg.svd(core, full_matrices=len(core) < core.shape[1])
    top = spreads.max(initial=1.0)
    rank = np.count_nonzero(spreads > DEPENDENT * top)
    basis = np.zeros((n, len(axes) - rank))
    basis[is_free] = axes[rank:].T
    inverse[is_free] = (axes[:rank].T / spreads[:rank]) @ (images[:, :rank].T @ unmet(rows))
    least = spreads[:rank].min(initial=1.0)
    sure = least - max(core.shape) * EPS * top
    size = float(1 / least if is_free.all() else np.linalg.norm(inverse))
    return NullSpace(basis, inverse, size * least / sure if sure > 0 else math.inf, top * size)
