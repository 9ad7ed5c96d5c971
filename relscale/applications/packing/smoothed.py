"""A covering program as a landscape: Kannan and Nolte's section 4.2.

The variables are rescaled so that all costs are equal, and the rows have unit length. F sums the
squared violations of the rows and of x >= 0.
"""

import math

import numpy as np
from scipy import sparse

from relscale.applications.packing.problems import Covering
from relscale.applications.packing.steps import settled
from relscale.core.arrays import Array, Matrix
from relscale.core.method import Steps
from relscale.geometry.rows import as_rows, row_lengths
from relscale.localsearch.landscape import Chart, Landscape
from relscale.localsearch.report import Found
from relscale.localsearch.table import Explore
from relscale.localsearch.terrain import Tally

_REPAIR_STEPS = 8


def through_covering(problem: Covering, explore: Explore) -> Steps:
    if problem.pair.ray is not None or not problem.pair.items.size:
        return settled(problem)
    return explore(_CoveringLandscape(problem))


class _CoveringLandscape(Landscape):
    shrink = 0.25
    least_wait = 8

    def __init__(self, problem: Covering) -> None:
        pair, n = problem.pair, len(problem.c)
        units = np.zeros(n)
        units[pair.resources] = 1 / problem.c[pair.resources]
        self.cost, self.chart = problem.c, Chart(np.zeros(n), units)
        self._problem, self._items = problem, pair.items
        rows = problem.A[pair.items] @ sparse.diags_array(units)
        self._lengths = row_lengths(rows)
        self._normals: Matrix = sparse.diags_array(1 / self._lengths) @ rows
        self._rows, self._columns = as_rows(self._normals), as_rows(_transposed(self._normals))
        self._needs = problem.b[pair.items] / self._lengths
        self._cheapest = np.ravel(self._normals.argmax(axis=1))
        self._yields = self._normals[np.arange(len(pair.items)), self._cheapest]
        self.start = self.repair(np.zeros(n))
        self.scale = float(np.linalg.norm(self.start))
        self.gamma = (self.scale / 16) ** 2

    def excess(self, point: Array, gamma: float) -> float:
        shortfalls, negative = self._shortfalls(point), np.minimum(point, 0)
        return float(shortfalls @ shortfalls + negative @ negative) - gamma

    def gradient(self, point: Array, gamma: float) -> Array:
        return 2 * (np.minimum(point, 0) - self._columns.dot(self._shortfalls(point)))

    def repair(self, point: Array) -> Array:
        """Proposition 3: steps down the gradient of F, then upwards into the set. Each row that is
        still short is made up from its cheapest column, and any surplus is scaled away."""
        point = np.maximum(point, 0)
        for _ in range(_REPAIR_STEPS):
            shortfalls = self._shortfalls(point)
            if not (push := self._columns.dot(shortfalls)).any():
                break
            point = point + push * (shortfalls @ shortfalls / (push @ push)) / 2
        additions = np.zeros(len(point))
        np.maximum.at(additions, self._cheapest, self._shortfalls(point) / self._yields)
        point = point + additions
        return point / float((self._rows.dot(point) / self._needs).min())

    def feasible_x(self, repaired: Array) -> Array:
        x = self._problem.pair.stretched(self.chart.place(repaired))
        assert x is not None
        return x

    def violation(self, x: Array) -> float:
        shortfalls = (self._problem.b - self._problem.A @ x)[self._items]
        return max(0.0, float(shortfalls.max()), -float(x.min()))

    def bound(self, point: Array, gamma: float, tally: Tally) -> tuple[float, object]:
        """At the optimum of M_gamma, the shortfalls are a multiple of the prices."""
        weights = self._shortfalls(point)
        if not weights.any():
            return -math.inf, None
        # Each row's weight need only fit the columns that it meets.
        loads = (self._normals > 0) * self._columns.dot(weights)
        heaviest = loads.max(axis=1)
        heaviest = heaviest if isinstance(heaviest, np.ndarray) else heaviest.toarray().ravel()
        prices: Array = np.zeros(len(self._problem.b))
        prices[self._items] = weights / np.where(heaviest > 0, heaviest, 1.0) / self._lengths
        prices = self._problem.pair.shrunk(prices)
        return float(self._problem.b @ prices), prices

    def diameter(self) -> float:
        return math.sqrt(2) * float(self.start.sum())

    def primal(self, found: Found) -> Array:
        return found.x

    def _shortfalls(self, point: Array) -> Array:
        return np.asarray(np.maximum(self._needs - self._rows.dot(point), 0))


def _transposed(matrix: Matrix) -> Matrix:
    return matrix.T if isinstance(matrix, np.ndarray) else matrix.T.tocsr()
