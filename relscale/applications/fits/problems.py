"""Linear fits as sublinear problems (Nesterov (3.1) and (3.2)).

The residual y_i - b_0 - <b, x_i> is the product of the row (1, x_i, y_i) with (-b_0, -b, 1).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.applications.fits.rows import observation_rows
from relscale.core.arrays import Array, Matrix, as_flag, as_matrix, as_vector, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds
from relscale.geometry.rows import Rows
from relscale.sublinear.problem import Sublinear, as_table
from relscale.sublinear.section import Section


@dataclass(frozen=True, eq=False)
class FitSolution:
    intercept: float
    """0 for a fit without one."""
    coefficients: Array
    """One for each column of X."""
    residuals: Array
    """y minus the fitted values."""


@dataclass(frozen=True, eq=False)
class Fit(Sublinear):
    """`x` is the intercept, if there is one, and then the coefficients.

    The certificate is a v of dual norm 1, orthogonal to the predictors. No fit beats <v, y>.
    """

    X: Matrix
    y: Array
    intercept: bool = True

    def __post_init__(self) -> None:
        predictors = as_matrix("X", as_table(self.X, axis=1))
        m = predictors.shape[0]
        response = as_vector("y", self.y, m, f"X has {m} rows")
        self._store(X=predictors, y=response, intercept=as_flag("intercept", self.intercept))

    @cached_property
    def rows(self) -> Rows:
        return observation_rows(self.X, self.y, intercept=self.intercept)

    @cached_property
    def reduction(self) -> Section | Array:
        axes = np.eye(self.rows.shape[1])
        return self.over_hyperplane(axes[-1], -axes[:-1])

    def argument(self, x: Array) -> Array:
        return np.append(-x, 1.0)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        if primal is None:
            return Answer(certificate=self.exact_dual(dual))
        x = primal + 0.0  # No -0.0 for users to puzzle over.
        solution = FitSolution(*self._split(x), self.rows.dot(self.argument(x)))
        return Answer(x, solution, self.exact_dual(dual), self._note())

    def check(self, answer: Answer) -> Bounds:
        lower = self.lower_bound(answer.certificate)
        if answer.x is None:
            return Bounds(lower, math.inf)
        x, solution = claimed_vector("x", answer.x, self.rows.shape[1] - 1), answer.solution
        intercept, coefficients = self._split(x)
        agree = solution.intercept == intercept and np.array_equal(
            solution.coefficients, coefficients
        )
        require(agree, "x does not match the solution.")
        return Bounds(lower, self.upper_bound(x, solution.residuals))

    def _split(self, x: Array) -> tuple[float, Array]:
        return (float(x[0]), x[1:]) if self.intercept else (0.0, x)

    def _note(self) -> str:
        is_exact = not isinstance(self.reduction, Section)
        is_collinear = self.frame.rank + is_exact < self.rows.shape[1]
        notes = ["The fit is exact."] * is_exact
        notes += ["The predictors are collinear, so other coefficients fit as well."] * is_collinear
        return " ".join(notes)


@dataclass(frozen=True, eq=False)
class ChebyshevFit(Fit):
    """The linear fit whose largest absolute residual is least."""

    norm = "max"


@dataclass(frozen=True, eq=False)
class L1Fit(Fit):
    """The linear fit whose sum of absolute residuals is least."""

    norm = "sum"
