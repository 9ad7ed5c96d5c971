"""Linear fits: `chebyshev`, `l1-fit` and `quantile-fit`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from relscale.applications.fits import methods
from relscale.applications.fits.problems import Fit, FitSolution
from relscale.core.arrays import Array, Indices
from relscale.core.labels import Labels
from relscale.core.method import Kind
from relscale.core.result import Result
from relscale.geometry.rows import Rows, as_rows, column_maxima, largest
from relscale.kinds import samples
from relscale.kinds.axes import Axis, Naming, columns, first_frame, rows
from relscale.kinds.description import Description, Reasons, Tables
from relscale.kinds.families.sublinear import sublinear_iterate
from relscale.kinds.naturals.points import FIT
from relscale.kinds.reading import Evidence, Option, Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.residuals import fit_sights
from relscale.kinds.tables import AnswerTable, Column, binding, by_weight, some_of, whole
from relscale.kinds.views import Scenery, Views
from relscale.sublinear.section import SublinearIterate

_WORST = 10
_TEMPLATE = "dose,age,y / 1,30,2.1 / 2,45,3.9 / 3,28,6.2 / 4,52,7.8 / 5,39,10.4 / 6,61,11.6"


def _term(naming: Naming, index: int) -> str:
    if naming.problem is None:
        return f"term {index + 1}"
    index -= naming.problem.intercept
    return "intercept" if index < 0 else _variable(naming, index)


def _variable(naming: Naming, index: int) -> str:
    is_response = naming.problem is not None and index == naming.problem.X.shape[1]
    return (naming.labels.response or "y") if is_response else naming.labels.column(index)


OBSERVATIONS, PREDICTORS = rows("observation"), columns("predictor")
TERMS = Axis("term", _term)
"""The intercept, if any, and the predictors. The methods' own rows end with the response."""
_VARIABLES = Axis("variable", _variable)
"""The predictors and the response."""


class FitRows(Rows):
    """Observations as points: the predictors, then the response."""

    def __init__(self, predictors: Rows, response: Array) -> None:
        self._predictors, self._response = predictors, response
        self.shape = (predictors.shape[0], predictors.shape[1] + 1)

    def take(self, which: Indices | slice) -> Array:
        return np.column_stack([self._predictors.take(which), self._response[which]])


def _labels(problem: Fit) -> Labels:
    return replace(first_frame(problem, "X", "y"), response=first_frame(problem, "y").response)


def _weighted_sizes(solution: FitSolution) -> Array:
    weighted = solution.weighted_residuals
    return np.abs(solution.residuals if weighted is None else weighted)


def _extreme_rows(result: Result) -> Indices:
    sizes = _weighted_sizes(result.solution)
    if not sizes.any():
        return np.arange(len(sizes))
    return binding(result.certificate, 1 - sizes / sizes.max())


def _interpolated_rows(result: Result) -> Indices:
    """Every row pulls on an L1 or quantile fit. It rests on those that it passes through."""
    sizes = np.abs(result.solution.residuals)
    nearest = largest(-sizes, np.size(result.x))  # type: ignore[arg-type]
    return np.union1d(nearest, np.flatnonzero(sizes <= 1e-9 * np.median(sizes)))


def _telling_sizes(problem: Fit, residuals: Array) -> Array:
    """For each term, a coefficient that moves the fit as far as a typical residual.

    The bounds say nothing of a much smaller share of it than their gap.
    """
    predictors = np.concatenate(
        [np.ones(int(problem.intercept)), column_maxima(as_rows(problem.X))]
    )
    typical = np.abs(residuals).mean()
    return np.asarray(typical / np.where(predictors > 0, predictors, np.inf))


def _tables(
    deciding: Callable[[Result], Indices], problem: Fit, result: Result, naming: Naming
) -> Tables:
    if result.x is None:
        return
    scales = np.maximum(np.abs(result.x), _telling_sizes(problem, result.solution.residuals))
    yield whole("coefficients", TERMS, naming, Column("coefficient", result.x, scales))
    residuals, response = result.solution.residuals, naming.labels.response or "y"
    sizes, costs = np.abs(residuals), _weighted_sizes(result.solution)
    worst = by_weight(np.sort(largest(costs, _WORST)), costs)
    for title, chosen in ("deciding rows", deciding(result)), ("worst rows", worst):
        observed, scale = problem.y[chosen], np.maximum(sizes[chosen], sizes.mean())
        listed = [
            Column(response, observed, is_data=True),
            Column("fitted", observed - residuals[chosen], scale),
            Column("residual", residuals[chosen], scale),
        ]
        if problem.weights is not None:
            listed.append(Column("weight", problem.weights[chosen], is_data=True))
        yield AnswerTable(title, OBSERVATIONS, naming, chosen, listed, some_of(chosen, len(sizes)))


def _marked(deciding: Callable[[Result], Indices], result: Result) -> Array | None:
    if result.solution is None:
        return None
    return np.bincount(deciding(result), minlength=len(result.solution.residuals)).astype(float)


def _regression(rng: np.random.Generator, noise: Array) -> samples.Generated:
    predictors = rng.normal(size=(len(noise), 20))
    response = 3 + predictors @ np.linspace(-2, 2, 20) + noise
    return samples.names("x", 20, "y"), np.column_stack([predictors, response])


def _wages(rng: np.random.Generator) -> samples.Generated:
    """The spread grows with schooling, so the quantiles fan out."""
    school, work = rng.integers(8, 21, 5000), rng.integers(0, 41, 5000)
    wage = 4 + 1.2 * school + 0.3 * work + 0.4 * school * rng.standard_gamma(2, 5000)
    return ["education", "experience", "wage"], np.c_[school, work, wage.round(2)]


def _value_name(name: str, fit: Fit) -> str:
    if fit.loss.quantile is not None:
        name += f" at {fit.loss.quantile:g}"
    return name if fit.weights is None else f"{name}, weighted"


def _fit(
    kind: Kind,
    *,
    title: str,
    statement: str,
    value_name: str,
    deciding: Callable[[Result], Indices],
    reason: str,
    example: Sample,
    options: tuple[Option, ...] = (),
) -> Description[Fit]:
    about = "One observation on each row; y is the response."
    return Description(
        kind=kind,
        title=title,
        statement=statement,
        value_name=value_name,
        value_name_for=partial(_value_name, value_name),
        reading=Reading(
            lambda read: read.fit(),
            template(kind.name, about, _TEMPLATE, response="y"),
            example,
            options=(
                Option("response", "Response", "response"),
                Option("intercept", "Intercept", "flag", default=True),
                *options,
                Option("weights", "Weights", "column", hint="Equal"),
                Option("formula", "Formula", "formula", hint="Optional: log(y) ~ a * b + I(c**2)"),
            ),
            evidence=lambda clues: Evidence.SLIGHT.given(clues.has_response),
        ),
        labels=_labels,
        x=TERMS,
        solution={
            "coefficients": (PREDICTORS,),
            "residuals": (OBSERVATIONS,),
            "weighted_residuals": (OBSERVATIONS,),
        },
        certificate={"": (OBSERVATIONS,)},
        iterates={SublinearIterate: sublinear_iterate(TERMS, OBSERVATIONS, TERMS)},
        natural=FIT,
        tables=partial(_tables, deciding),
        reason=Reasons(reason),
        views=Views(
            scenery=lambda fit: Scenery(fit.X.shape[1] + 1, FitRows(as_rows(fit.X), fit.y)),
            sights=lambda fit, result: fit_sights(fit, TERMS),
            space=_VARIABLES,
            items=OBSERVATIONS,
            path=TERMS,
            has_ellipsoids=False,
            answer=lambda result: None,
            weights=partial(_marked, deciding),
        ),
    )


CHEBYSHEV = _fit(
    methods.CHEBYSHEV,
    title="Chebyshev fit",
    statement="Minimise the largest |yᵢ − b₀ − b·xᵢ|, each times its weight if any.",
    value_name="largest absolute residual",
    deciding=_extreme_rows,
    reason="Whatever the coefficients, a signed average of the deciding rows' residuals is at "
    "least {bound}, so some row is always off by that much.",
    example=Sample(
        "Minimax fit",
        "chebyshev",
        "20 predictors and 10,000 observations with bounded noise.",
        samples.generated(lambda rng: _regression(rng, rng.uniform(-1, 1, 10_000))),
        "bounded-noise.csv",
        {"response": "y"},
        is_featured=True,
    ),
)

L1_FIT = _fit(
    methods.L1_FIT,
    title="L1 fit",
    statement="Minimise Σ|yᵢ − b₀ − b·xᵢ|, each times its weight if any.",
    value_name="sum of absolute residuals",
    deciding=_interpolated_rows,
    reason="Each row pulls the fit up or down with a strength of at most 1, or its weight, and "
    "the pulls balance on every predictor, so no coefficients bring the sum below {bound}.",
    example=Sample(
        "Robust fit",
        "l1-fit",
        "20 predictors and 10,000 observations with wild outliers.",
        samples.generated(lambda rng: _regression(rng, rng.standard_t(2, 10_000))),
        "outliers.csv",
        {"response": "y"},
        is_featured=True,
    ),
)

QUANTILE_FIT = _fit(
    methods.QUANTILE_FIT,
    title="Quantile fit",
    statement="Minimise Σwᵢ·max(τrᵢ, (τ − 1)rᵢ), where rᵢ = yᵢ − b₀ − b·xᵢ.",
    value_name="quantile loss",
    deciding=_interpolated_rows,
    reason="Each row pulls the fit up by at most τ times its weight, or down by at most 1 − τ "
    "times, and the pulls balance on every predictor, so no fit has a loss below {bound}.",
    example=Sample(
        "Top tenth of wages",
        "quantile-fit",
        "5,000 made-up wages, whose spread grows with education.",
        samples.generated(_wages),
        "wages.csv",
        {"response": "wage", "quantile": 0.9},
    ),
    options=(Option("quantile", "Quantile", "number", default=0.5, hint="0.5"),),
)
