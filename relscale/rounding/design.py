"""Weights that maximise ln det U(w): the problem behind enclosing, rounding and D-optimality.

They are optimal exactly when no leverage a_i' U(w)^-1 a_i exceeds n (Kiefer and Wolfowitz).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array, Indices
from relscale.core.threads import one_thread
from relscale.geometry.moment import Moment
from relscale.geometry.rows import Rows

# Below this, the excess of a leverage over n is rounding error.
LEAST_EXCESS = 1e-14


@dataclass(frozen=True, eq=False)
class Design:
    """One iterate. `moment` covers all the `size` rows, or only the `members` of a working set."""

    moment: Moment
    size: int
    worst: float
    """The greatest leverage: of all rows if `is_priced`, else of the members."""
    event: str
    info: Mapping[str, float] = field(default_factory=dict)
    members: Indices | None = None
    is_priced: bool = True

    @property
    def excess(self) -> float:
        return self.worst / max(len(self.moment.root), 1) - 1

    def weights(self) -> Array:
        if self.members is None:
            return self.moment.weights
        weights = np.zeros(self.size)
        weights[self.members] = self.moment.weights
        return weights


def leverages_of(moment: Moment) -> Array:
    if moment.leverages is None:
        raise ValueError("This moment was factorised without leverages.")
    return moment.leverages


def priced(moment: Moment, event: str, info: Mapping[str, float] | None = None) -> Design:
    """The design of a moment that tracks the leverage of every row."""
    leverages = leverages_of(moment)
    return Design(moment, len(leverages), float(leverages.max()), event, info or {})


def best_shift(leverage: float, n: int) -> float:
    """The kappa that maximises ln det (U + kappa a a') / (1 + kappa), for a leverage above 1."""
    return (leverage - n) / ((n - 1) * leverage) if n > 1 else np.inf


def spanning_rows(rows: Rows, candidates: Indices | None = None) -> Indices:
    """n whitened rows, each far from the span of those before it (Kumar and Yildirim).

    Each costs a pass over the rows, unless the `candidates` offer a good one.
    """
    n = rows.shape[1]
    chosen: list[int] = []
    unseen: Array = np.eye(n)
    if candidates is not None and n:
        with one_thread():
            basis, triangle, order = linalg.qr(rows.take(candidates).T, pivoting=True)
        # In any unit direction, some whitened row reaches at least 1.
        count = int(np.count_nonzero(np.abs(np.diag(triangle)) >= 0.5))
        chosen, unseen = list(candidates[order[:count]]), basis[:, count:]
    while len(chosen) < n:
        chosen.append(int(np.abs(rows.dot(unseen[:, 0])).argmax()))
        unseen = _without(unseen, rows.row(chosen[-1]))
    return np.array(chosen, dtype=np.intp)


def _without(basis: Array, vector: Array) -> Array:
    """An orthonormal basis of the part of `basis` orthogonal to `vector`, by one reflection."""
    mirror = vector @ basis
    mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
    reflected: Array = basis - np.outer(basis @ mirror, 2 * mirror / (mirror @ mirror))
    return reflected[:, 1:]
