"""The simplex method in fractions: the last resort for a small program that defeats HiGHS.

It runs on the dual of G x <= h, which is to minimise h.w with G'w = -c and w >= 0.
"""

from fractions import Fraction
from threading import Event
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.highs import Outcome
from relscale.geometry.polyhedron import Polyhedron
from relscale.rigorous.parts import from_fractions

_MOST_CELLS = 5000

_exact = np.vectorize(Fraction, otypes=[object])


def is_small(region: Polyhedron) -> bool:
    m, n = region.A.shape
    return bool(n * (m + 3 * n) <= _MOST_CELLS)


def exact_outcome(region: Polyhedron, cost: Array, stop: Event | None) -> Outcome:
    rows, sides = region.as_inequalities()
    tableau = _Tableau(rows.toarray(), sides, cost, stop)
    tableau.descend(-1)
    if tableau.table[-1, -1]:
        ray = from_fractions(tableau.point(-1))
        found = exact_outcome(region, 0 * cost, stop) if cost.any() else Outcome()
        if found.x is None:
            return found
        return Outcome(found.x, None, ray[0], found.x_correction, ray[1:])
    tableau.drop_artificials()
    endless = tableau.descend(-2)
    y = from_fractions(region.row_multipliers(tableau.weights(endless)))
    if endless is not None:
        return Outcome(multipliers=y[0], correction=y[1:])
    x = from_fractions(tableau.point(-2))
    return Outcome(x[0], y[0], None, x[1:], y[1:])


class _Tableau:
    """Its last rows are h, and the sum of the artificial variables that start as the basis."""

    def __init__(self, rows: Array, sides: Array, cost: Array, stop: Event | None) -> None:
        self._m, n = rows.shape
        self._signs, self._stop = np.where(cost > 0, -1, 1), stop
        body = _exact(np.column_stack([(rows * self._signs).T, np.eye(n), np.abs(cost)]))
        total = -body.sum(axis=0)
        total[self._m : -1] = Fraction()
        self.table: Any = np.vstack([body, _exact(np.pad(sides, (0, n + 1))), total])
        self._basis = list(range(self._m, self._m + n))

    def descend(self, objective: int) -> int | None:
        """By Bland's rule. Returns the column along which the objective falls without end."""
        table = self.table
        while (falling := np.flatnonzero(table[objective, : self._m] < 0)).size:
            column = int(falling[0])
            if not (rows := np.flatnonzero(table[:-2, column] > 0)).size:
                return column
            row = min(rows, key=lambda i: (table[i, -1] / table[i, column], self._basis[i]))
            self._pivot(int(row), column)
        return None

    def drop_artificials(self) -> None:
        for row, basic in enumerate(self._basis):
            if basic >= self._m and (used := np.flatnonzero(self.table[row, : self._m])).size:
                self._pivot(row, int(used[0]))

    def point(self, objective: int) -> Any:
        """The simplex multipliers, read off the artificial variables' reduced costs."""
        return ((objective == -1) - self.table[objective, self._m : -1]) * self._signs

    def weights(self, endless: int | None) -> Any:
        weights = _exact(np.zeros(self.table.shape[1]))
        weights[self._basis] = self.table[:-2, -1] if endless is None else -self.table[:-2, endless]
        if endless is not None:
            weights[endless] = Fraction(1)
        return weights[: self._m]

    def _pivot(self, row: int, column: int) -> None:
        if self._stop and self._stop.is_set():
            raise ArithmeticError("it was stopped")
        table, lead = self.table, self.table[row] / self.table[row, column]
        touched, used = np.flatnonzero(table[:, column]), np.flatnonzero(lead)
        table[np.ix_(touched, used)] -= np.outer(table[touched, column], lead[used])
        table[row], self._basis[row] = lead, column
