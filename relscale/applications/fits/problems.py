"""Linear fits as sublinear problems (Nesterov (3.1) and (3.2)).

The residual y_i - b_0 - <b, x_i> is the product of the row (1, x_i, y_i) with (-b_0, -b, 1).
A weight multiplies its row, and a quantile sets unequal costs for the two signs.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.applications.fits.loss import Loss, as_weights
from relscale.applications.fits.remedy import loss_remedy, remedy
from relscale.applications.fits.rows import observation_rows
from relscale.applications.fits.solution import FitSolution as FitSolution
from relscale.core.arrays import (
    Array,
    Indices,
    Matrix,
    as_flag,
    as_matrix,
    as_number,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds
from relscale.geometry.dependence import Roles
from relscale.geometry.lattice import FloatLattice, exact
from relscale.geometry.rows import Rows, identity
from relscale.geometry.span import Span, dropped_note
from relscale.geometry.sparse_span import SparseSpan, sparse_span
from relscale.geometry.tolerance import allowance
from relscale.rigorous import Interval
from relscale.sublinear.chart import Chart
from relscale.sublinear.evaluation import charged, products_of
from relscale.sublinear.objectives import NORMS, SumAbsolute
from relscale.sublinear.problem import Sublinear, as_table
from relscale.sublinear.section import Section
from relscale.sublinear.sum_sparse import SparseSection, suits_sum
from relscale.sublinear.weighting import weighted_rows, weighted_section


class Fit(Sublinear):
    """`x` is the intercept, if there is one, and then the coefficients.

    The certificate is a v of dual norm 1. Times the weights, it is orthogonal to the predictors,
    and no fit beats its product with y.
    """

    X: Matrix
    y: Array
    intercept: bool
    weights: Array | None

    def __post_init__(self) -> None:
        predictors = as_matrix("X", as_table(self.X, axis=1), in_blocks=True)
        m = predictors.shape[0]
        self._store(
            X=predictors,
            y=as_vector("y", self.y, m, f"X has {m} rows"),
            intercept=as_flag("intercept", self.intercept),
            weights=as_weights(self.weights, m),
        )

    @cached_property
    def loss(self) -> Loss:
        return Loss(self.norm, self.weights)

    @cached_property
    def observations(self) -> Rows:
        return observation_rows(self.X, self.y, intercept=self.intercept)

    @cached_property
    def rows(self) -> Rows:
        """The observations, each times the power of two in its weight."""
        rows, powers = self.observations, self.loss.powers
        return rows if powers is None else weighted_rows(rows, powers, is_exact=True)

    @property
    def roles(self) -> Roles:
        return Roles(0 if self.intercept else None, self.rows.shape[1] - 1)

    @cached_property
    def span(self) -> Span | SparseSpan:
        found = sparse_span(self.rows, self.roles) if suits_sum(self.rows, self.norm) else None
        return found or Span(self.rows, self.frame)

    @cached_property
    def sparse_section(self) -> SparseSection | None:
        if not isinstance(self.span, SparseSpan):
            return None
        return SparseSection(self.span, SumAbsolute(*self.loss.costs.mid), self.loss.factors)

    @cached_property
    def reduction(self) -> Section | Array:
        if self._is_exact:
            return self._exact_fit()
        above, below = self.loss.costs.mid.tolist()
        section = replace(self._section(), costs=(above, below), row_weights=self.weights)
        factors = self.loss.factors
        return section if factors is None else weighted_section(section, factors)

    @cached_property
    def noise(self) -> float:
        """Only for an exact fit: the rounding errors of y, had it been computed from X."""
        if not self._is_exact:
            return 0.0
        errors = self._allowance if self.weights is None else self._allowance * self.weights
        return 2 * NORMS[self.norm].value(errors) * float(self.loss.costs.mid.max())

    def argument(self, x: Array) -> Array:
        return np.append(-x, 1.0)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        if primal is None:
            return Answer(certificate=self.exact_dual(dual), note=self._note())
        x = primal + 0.0  # No -0.0 for users to puzzle over.
        residuals = self.products(x).mid + 0.0
        weighted = None if self.weights is None else residuals * self.weights + 0.0
        solution = FitSolution(*self._split(x), residuals, weighted, self.column_names)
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
        self._require_rest(solution)
        return self.uncrossed(answer, lower, self.loss.value(residuals))

    def value_of(self, products: Interval) -> float:
        return self.loss.value(products)

    def remedy(self) -> str:
        names = [self.column_label(j) for j in range(self.X.shape[1])]
        advice = remedy(self.observations, self.frame, [*names, "y"], intercept=self.intercept)
        return loss_remedy(self.loss) or advice

    def _section(self) -> Section:
        frame, n = self.frame, self.rows.shape[1]
        last = np.eye(1, n, n - 1)
        if not frame.is_refined:
            return Section(self.rows, frame, last[0], self.norm, -identity(n)[:-1])
        signs = 2 * last.T - 1
        chart = Chart(frame, [signs * part for part in frame.parts], frame.columns[:-1])
        return Section.charted(self.rows, chart, self.norm, has_own_rows=True)

    def _enclosed(self, argument: Array) -> Interval:
        """The plain residuals. Under weights, any of them may be the one that decides a maximum."""
        return products_of(
            self.observations, argument, self.norm if self.weights is None else "sum"
        )

    def _require_rest(self, solution: FitSolution) -> None:
        weighted = None if self.weights is None else solution.residuals * self.weights
        agree = np.array_equal(solution.weighted_residuals, weighted)  # type: ignore[arg-type]
        require(agree, "The weighted residuals do not follow from the residuals.")
        names, own = tuple(solution.predictors), self.column_names
        require(names == own or set(names) != set(own), "The predictors are in another order.")

    def _lower_bound(self, claimed: Array) -> float:
        """For the local u of a fit, <v, residuals> = <g, u>, and the last entry of u is known.

        The rest of g would be 0 for an exact v. It is charged, since |u| <= phi / slope.
        """
        v, mass = self.loss.pulls(claimed, self.rows.shape[0])
        if self._is_exact:
            return 0.0
        span, axis = self.span, self.argument(np.zeros(self.rows.shape[1] - 1))
        last = np.array(
            [axis @ part if sparse.issparse(part) else part[-1] for part in span.frame.parts]
        )
        is_last = self.roles.response not in span.dropped and not last[:, :-1].any()
        require(is_last, "The frame is wrong.")
        gradient = span.combine(v)
        level = gradient[-1] / Interval(last[:, -1]).sum()
        tilt = gradient[:-1].norm() / span.slope(self.norm) / self.loss.costs.low.min()
        return charged(level, mass, tilt)

    @property
    def _is_exact(self) -> bool:
        return self.rows.shape[1] - 1 in self.span.frame.dropped

    @cached_property
    def _allowance(self) -> Array:
        relation = self.frame.relations.some(slice(-1, None))
        return allowance(self.observations, relation, is_response=True)[1][:, 0]

    def _exact_fit(self) -> Array:
        frame = self.frame
        relation = [-part[:-1] for part in frame.relations.null(-1)]
        x, columns = relation[0].copy(), frame.columns
        if self.loss.value(self.products(x)) > self.noise:
            lattice = FloatLattice([part[columns] for part in frame.parts])
            fine = self._allowance * (1.0 if self.loss.powers is None else self.loss.powers)
            finest = fine[fine > 0].min() if fine.any() else 0.0
            x[columns] = lattice.nearest(exact([part[columns] for part in relation]), finest / 8)
        return x

    def _split(self, x: Array) -> tuple[float, Array]:
        return (float(x[0]), x[1:]) if self.intercept else (0.0, x)

    def _note(self) -> str:
        dropped: Indices = self.span.frame.dropped - self.intercept
        collinear = dropped_note(self, dropped[dropped < self.X.shape[1]])
        return f"{'The fit is exact, to within rounding.' * self._is_exact} {collinear}".strip()


@dataclass(frozen=True, eq=False)
class _EvenFit(Fit):
    X: Matrix
    y: Array
    intercept: bool = True
    weights: Array | None = None


@dataclass(frozen=True, eq=False)
class ChebyshevFit(_EvenFit):
    """The linear fit whose largest absolute residual, times its weight, is least."""

    norm = "max"


@dataclass(frozen=True, eq=False)
class L1Fit(_EvenFit):
    """The linear fit whose sum of absolute residuals, times their weights, is least."""

    norm = "sum"


@dataclass(frozen=True, eq=False)
class QuantileFit(Fit):
    """The linear fit with the least sum of w_i max(quantile * r_i, (quantile - 1) * r_i).

    About that share of the weight then lies below it. At 0.5 it is the L1 fit, with half the value.
    """

    X: Matrix
    y: Array
    quantile: float = 0.5
    intercept: bool = True
    weights: Array | None = None
    norm = "sum"

    def __post_init__(self) -> None:
        if not 0 < (quantile := as_number("quantile", self.quantile)) < 1:
            percent = f" For {quantile:g}%, write {quantile / 100:g}." * (1 < quantile < 100)
            raise InputError(
                f"quantile must lie strictly between 0 and 1, not {quantile:g}.{percent}"
            )
        self._store(quantile=quantile)
        super().__post_init__()

    @cached_property
    def loss(self) -> Loss:
        return Loss(self.norm, self.weights, self.quantile)
