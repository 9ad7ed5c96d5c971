"""`auto` for the sum over short sparse rows, such as a factor's dummies: Newton steps on all rows.

Each dummy needs rows of its own, so a working set saves little unless the rows are many.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeGuard

import numpy as np
from scipy.linalg.blas import dnrm2

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Known, Step
from relscale.geometry.rows import Rows, SparseRows
from relscale.geometry.short_rows import BorderedRows
from relscale.geometry.sparse_span import SparseSpan
from relscale.sublinear.objectives import SumAbsolute
from relscale.sublinear.section import SublinearIterate
from relscale.sublinear.sum_auto import ROWS_PER_COLUMN
from relscale.sublinear.sum_interior import least_sum

_LEAST_GAP = 1e-14
_FEW_COLUMNS = 100
# In a Newton step, a sparse entry costs about as much as so many dense multiplications.
_ENTRY_COST = 640


@dataclass(frozen=True, eq=False)
class SparseSection:
    """A fit's `Section`. Local points end in 1, and their products are residuals over `unit`."""

    span: SparseSpan
    objective: SumAbsolute
    factors: Array | None
    """Each row's costs are so many times the objective's."""

    @cached_property
    def unit(self) -> float:
        return 1 / float(self.span.frame.to_local[-1, -1])

    def outer_point(self, local: Array) -> Array:
        return np.asarray((self.span.frame.to_local @ local)[:-1] * -self.unit)

    def tangent(self, weights: Array, ridge: float) -> Callable[[Array], Array]:
        solve = self._predictors.solver(weights, ridge)
        return lambda vector: np.append(solve(vector[:-1]), 0.0)

    def step(self, y: Array, products: Array, pulls: Array, event: str) -> Step:
        """`pulls` are the dual point times the factors."""
        factors, x = self.factors, partial(self.outer_point, y)
        v = pulls if factors is None else pulls / factors
        gradient = self.span.local_rows.combine(pulls)
        mass = self.objective.dual_norm(v) + self._tilt(gradient)
        return Step(
            max(float(gradient[-1]), 0.0) / mass * self.unit if mass else 0.0,
            self.objective.value(products if factors is None else products * factors) * self.unit,
            event,
            snapshot=lambda: SublinearIterate(x(), v),
            primal=x,
            dual=Known(v),
            info={"working_set": len(v)} if event != "start" else {},
            may_stop=event == "price",
        )

    def repaired(self, v: Array) -> Array:
        """As `Section.repaired`."""
        factors = 1.0 if self.factors is None else self.factors
        for _ in range(2):
            gradient = self.span.local_rows.combine(v * factors)
            if self._tilt(gradient) <= 1e-12 * self.objective.dual_norm(v):
                break
            v = v - self.span.spread(np.append(gradient[:-1], 0.0)) / factors
        return v / (self.objective.dual_norm(v) or 1.0)

    def _tilt(self, gradient: Array) -> float:
        cheaper = min(self.objective.above, self.objective.below)
        return float(dnrm2(gradient[:-1])) / self.span.least_singular / cheaper

    @cached_property
    def _predictors(self) -> BorderedRows:
        rows = self.span.local_rows
        return BorderedRows(rows.short, rows.border[:, :-1].copy())


def suits_sum(rows: Rows, norm: str) -> TypeGuard[SparseRows]:
    """Whether a step on all the sparse rows costs less than on a working set of whitened ones."""
    m, n = rows.shape
    return (
        norm == "sum"
        and isinstance(rows, SparseRows)
        and m >= n > _FEW_COLUMNS
        and _ENTRY_COST * rows.data.nnz <= ROWS_PER_COLUMN * n**3
    )


def sum_sparse(section: SparseSection, settings: Settings) -> Steps:
    rows, objective, factors = section.span.local_rows, section.objective, section.factors
    # The response is already orthogonal to the predictors, so this is least squares.
    start = np.eye(1, rows.shape[1], rows.shape[1] - 1)[0]
    products = rows.dot(start)
    yield section.step(start, products, products, "start")
    sides = [objective.above, objective.below]
    costs = np.outer(sides, np.ones(len(products)) if factors is None else factors)
    accuracy = max(settings.delta / 10, _LEAST_GAP)
    while True:
        for y, products, pulls in least_sum(rows, costs, section.tangent, start, accuracy):
            yield section.step(y, products, pulls, "newton")
        yield section.step(y, products, pulls, "price")
        if accuracy <= _LEAST_GAP:
            return AT_FLOAT_LIMIT
        accuracy = max(accuracy / 1000, _LEAST_GAP)
