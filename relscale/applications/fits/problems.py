"""Linear fits as sublinear problems (Nesterov (3.1) and (3.2)).

The residual y_i - b_0 - <b, x_i> is the product of the row (1, x_i, y_i) with (-b_0, -b, 1).
"""

import math
import numbers
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.applications.fits.remedy import remedy
from relscale.applications.fits.rows import observation_rows
from relscale.core.arrays import (
    Array,
    Indices,
    Matrix,
    as_flag,
    as_matrix,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds
from relscale.geometry.dependence import Roles
from relscale.geometry.lattice import FloatLattice, exact
from relscale.geometry.rows import Rows
from relscale.geometry.span import Span, dropped_note
from relscale.geometry.tolerance import allowance
from relscale.rigorous import Interval, accurate_product, product
from relscale.sublinear.chart import Chart
from relscale.sublinear.evaluation import charged, dual_point, norm_of
from relscale.sublinear.objectives import NORMS
from relscale.sublinear.problem import Sublinear, as_table
from relscale.sublinear.section import Section

# Up to this many entries, predictions are right to the last place. Beyond, to ten digits at least.
_FEW_ENTRIES = 2**20


@dataclass(frozen=True, eq=False)
class FitSolution:
    intercept: float
    """0 for a fit without one."""
    coefficients: Array
    """One for each column of X."""
    residuals: Array
    """y minus the fitted values."""

    def predict(self, X: object) -> Array:
        """The fitted value for each row of X, whose columns are the predictors in their order.

        A plain vector is a column if there is one predictor, and otherwise one row.
        """
        n = len(self.coefficients)
        rows = [X] if isinstance(X, numbers.Real) else X
        table = as_matrix("X", as_table(rows, axis=int(n == 1)), in_blocks=True)
        if table.shape[1] != n:
            raise InputError(f"X needs a column for each predictor: {n}, not {table.shape[1]}.")
        multiply = accurate_product if table.size <= _FEW_ENTRIES else product
        return np.asarray(multiply(table, self.coefficients, self.intercept).mid)


@dataclass(frozen=True, eq=False)
class Fit(Sublinear):
    """`x` is the intercept, if there is one, and then the coefficients.

    The certificate is a v of dual norm 1, orthogonal to the predictors. No fit beats <v, y>.
    """

    X: Matrix
    y: Array
    intercept: bool = True

    def __post_init__(self) -> None:
        predictors = as_matrix("X", as_table(self.X, axis=1), in_blocks=True)
        m = predictors.shape[0]
        response = as_vector("y", self.y, m, f"X has {m} rows")
        self._store(X=predictors, y=response, intercept=as_flag("intercept", self.intercept))

    @cached_property
    def rows(self) -> Rows:
        return observation_rows(self.X, self.y, intercept=self.intercept)

    @property
    def roles(self) -> Roles:
        return Roles(0 if self.intercept else None, self.rows.shape[1] - 1)

    @cached_property
    def span(self) -> Span:
        return Span(self.rows, self.frame)

    @cached_property
    def reduction(self) -> Section | Array:
        frame, axes = self.frame, np.eye(self.rows.shape[1])
        if self._is_exact:
            return self._exact_fit()
        if not frame.is_refined:
            return Section(self.rows, frame, axes[-1], self.norm, -axes[:-1])
        signs = 2 * axes[:, -1:] - 1
        chart = Chart(frame, [signs * part for part in frame.parts], frame.columns[:-1])
        return Section.charted(self.rows, chart, self.norm, has_own_rows=True)

    @cached_property
    def noise(self) -> float:
        """Only for an exact fit: the rounding errors of y, had it been computed from X."""
        return 2 * NORMS[self.norm].value(self._allowance) if self._is_exact else 0.0

    def argument(self, x: Array) -> Array:
        return np.append(-x, 1.0)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        if primal is None:
            return Answer(certificate=self.exact_dual(dual), note=self._note())
        x = primal + 0.0  # No -0.0 for users to puzzle over.
        solution = FitSolution(*self._split(x), self.products(x).mid + 0.0)
        return Answer(x, solution, self.exact_dual(dual), self._note())

    def check(self, answer: Answer) -> Bounds:
        lower = 0.0 if answer.certificate is None else self._lower_bound(answer.certificate)
        if answer.x is None:
            require(answer.solution is None, "There is a solution, but no x.")
            return Bounds(lower, math.inf)
        x, solution = claimed_vector("x", answer.x, self.rows.shape[1] - 1), answer.solution
        intercept, coefficients = self._split(x)
        agree = solution.intercept == intercept and np.array_equal(
            solution.coefficients, coefficients
        )
        require(agree, "x does not match the solution.")
        residuals = self.checked_products(answer, x, solution.residuals)
        return self.uncrossed(answer, lower, norm_of(residuals, self.norm))

    def remedy(self) -> str:
        names = [self.column_label(j) for j in range(self.X.shape[1])]
        return remedy(self.rows, self.frame, [*names, "y"], intercept=self.intercept)

    def _lower_bound(self, claimed: Array) -> float:
        """For the local u of a fit, <v, residuals> = <g, u>, and the last entry of u is known.

        The rest of g would be 0 for an exact v. It is charged, since |u| <= phi / slope.
        """
        v, mass = dual_point(claimed, self.rows.shape[0], self.norm)
        if self._is_exact:
            return 0.0
        span, last = self.span, np.array([part[-1] for part in self.frame.parts])
        is_last = self.roles.response not in span.dropped and not last[:, :-1].any()
        require(is_last, "The frame is wrong.")
        gradient = span.combine(v)
        level = gradient[-1] / Interval(last[:, -1]).sum()
        return charged(level, mass, gradient[:-1].norm() / span.slope(self.norm))

    @property
    def _is_exact(self) -> bool:
        return self.rows.shape[1] - 1 in self.frame.dropped

    @cached_property
    def _allowance(self) -> Array:
        relation, column = self.frame.relations[0][:, -1:], self.frame.dropped[-1:]
        return allowance(self.rows, relation, column, is_response=True)[1][:, 0]

    def _exact_fit(self) -> Array:
        frame = self.frame
        relation = [-part[:-1, -1] for part in frame.relations]
        x, columns = relation[0].copy(), frame.columns
        if norm_of(self.products(x), self.norm) > self.noise:
            lattice = FloatLattice([part[columns] for part in frame.parts])
            x[columns] = lattice.nearest(exact(relation)[columns], self._allowance.min() / 8)
        return x

    def _split(self, x: Array) -> tuple[float, Array]:
        return (float(x[0]), x[1:]) if self.intercept else (0.0, x)

    def _note(self) -> str:
        dropped: Indices = self.frame.dropped - self.intercept
        collinear = dropped_note(self, dropped[dropped < self.X.shape[1]])
        return f"{'The fit is exact, to within rounding.' * self._is_exact} {collinear}".strip()


@dataclass(frozen=True, eq=False)
class ChebyshevFit(Fit):
    """The linear fit whose largest absolute residual is least."""

    norm = "max"


@dataclass(frozen=True, eq=False)
class L1Fit(Fit):
    """The linear fit whose sum of absolute residuals is least."""

    norm = "sum"
