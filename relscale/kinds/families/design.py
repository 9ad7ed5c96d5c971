"""The optimal design of an experiment: `design`."""

import math

import numpy as np

from relscale.applications.design import methods
from relscale.applications.design.candidates import Candidates
from relscale.applications.design.problem import CRITERIA, OptimalDesign
from relscale.applications.design.steps import DesignIterate
from relscale.core.arrays import Indices
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import Naming, columns, first_frame, numbered, places_in, rows
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.families.lines import line_iterate
from relscale.kinds.naturals.weights import design_weights
from relscale.kinds.reading import Option, Reading, vector
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.distances import design_sights
from relscale.kinds.tables import AnswerTable, Column, carrying, heaviest, own_columns, whole
from relscale.kinds.views import Glance, Scenery, Views
from relscale.line.steps import LineIterate

CANDIDATES, PARAMETERS = rows("candidate"), columns("parameter")
_VALUE_NAMES = {
    "D": "log determinant of the information",
    "A": "sum of the parameters' variances",
    "I": "mean variance of prediction",
    "c": "variance of the estimate",
}


def _labels(problem: OptimalDesign) -> Labels:
    given = problem.given("F")
    if isinstance(given, Candidates):
        return Labels(given.terms, settings=dict(zip(given.factors, given.settings.T, strict=True)))
    return first_frame(problem, "F")


def _settings(problem: OptimalDesign, chosen: Indices, naming: Naming) -> list[Column]:
    if settings := naming.labels.settings:
        return [Column(n, np.asarray(v)[chosen], is_data=True) for n, v in settings.items()]
    own = own_columns(as_rows(problem.F).take(chosen), PARAMETERS, naming)
    return [column for column in own if column.name != "intercept"]


def _tables(problem: OptimalDesign, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        multiples = Column("multiple", result.certificate, np.abs(result.certificate).max())
        yield whole("hidden combination", PARAMETERS, naming, multiples)
    elif (weights := result.x) is not None:
        chosen = np.sort(heaviest(weights, result.gap))
        listed = [Column("weight", weights[chosen]), *_settings(problem, chosen, naming)]
        note = carrying(chosen, weights)
        yield AnswerTable("chosen candidates", CANDIDATES, naming, chosen, listed, note)


def _facts(result: Result) -> Facts:
    return {"efficiency": f"at least {math.floor(result.solution.efficiency * 1e4) / 100:g}%"}


DESIGN = Description[OptimalDesign](
    kind=methods.DESIGN,
    title="Optimal design",
    statement="Choose weights w that make M = Σ wᵢfᵢfᵢᵀ best: by det M, or by a sum of cᵀM⁻c.",
    value_name="criterion",
    value_name_for=lambda problem: _VALUE_NAMES[problem.criterion],
    reading=Reading(
        lambda read: read.design(),
        template(
            "design",
            "One candidate run on each row.",
            "x,x squared / -1,1 / -0.5,0.25 / 0,0 / 0.5,0.25 / 1,1",
            intercept=True,
        ),
        Sample(
            "Experiment with 15 factors",
            "design",
            "Which of 3,000 candidate runs tell the most.",
            samples.generated(
                lambda rng: (samples.names("factor", 15), rng.uniform(-1, 1, (3000, 15)))
            ),
            "candidates.csv",
            {"intercept": True},
            is_featured=True,
        ),
        options=(
            Option("criterion", "Criterion", "choice", CRITERIA, "D"),
            Option("intercept", "Intercept", "flag", default=False),
            vector("c", when=("criterion", "c")),
        ),
    ),
    labels=_labels,
    x=CANDIDATES,
    solution={
        "weights": (CANDIDATES,),
        "support": (places_in(CANDIDATES),),
        "information": (PARAMETERS, PARAMETERS),
        "estimator": (CANDIDATES,),
        "certificate_tail": (PARAMETERS,),
    },
    certificate={"": (PARAMETERS, numbered("column"))},
    iterates={
        DesignIterate: Iterate(
            {"weights": (CANDIDATES,), "ellipsoid": (PARAMETERS,)},
            lambda at: Glance(None, {"ellipsoid": at.ellipsoid}, at.weights),
        ),
        LineIterate: line_iterate(CANDIDATES, PARAMETERS),
    },
    natural=design_weights(CANDIDATES),
    tables=_tables,
    facts=_facts,
    reason=Reasons(
        "The certificate scores what each candidate tells, and no mix can score more than the "
        "best single one, so no design does better than {bound}.",
        "Every candidate gives 0 for this combination of the parameters, so no run can see it.",
    ),
    views=Views(
        scenery=lambda problem: Scenery(
            problem.F.shape[1], as_rows(problem.F), is_symmetric=True, direction=problem.c
        ),
        sights=design_sights,
        final=lambda result: Glance(weights=result.x),
        space=PARAMETERS,
        items=CANDIDATES,
        path=PARAMETERS,
        answer=lambda result: None,
        weights=lambda result: result.x,
    ),
)
