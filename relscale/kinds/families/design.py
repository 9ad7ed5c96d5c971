"""The optimal design of an experiment: `design`."""

import math

import numpy as np

from relscale.applications.design import methods
from relscale.applications.design.candidates import NAMED_MODELS, Candidates
from relscale.applications.design.problem import CRITERIA, OptimalDesign
from relscale.applications.design.steps import DesignIterate
from relscale.core.arrays import Indices
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.core.wording import counted
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import ENTRIES, Naming, columns, first_frame, numbered, places_in, rows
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
    return given.labels if isinstance(given, Candidates) else first_frame(problem, "F")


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


def _run_sheet(problem: OptimalDesign, result: Result, naming: Naming) -> Tables:
    if result.solution is None or (sheet := result.solution.sheet) is None:
        return
    order = sheet.order()
    listed, note = [Column("run", np.arange(1, len(order) + 1))], "in random order"
    if sheet.made is not None:
        listed.append(Column("made", np.where(listed[0].values <= sheet.made.sum(), "yes", "no")))
        note = f"{sheet.made.sum():,} made already, then the others {note}"
    listed += _settings(problem, order, naming)
    yield AnswerTable("run sheet", CANDIDATES, naming, order, listed, note)


def _at_least(share: float) -> str:
    return f"at least {math.floor(share * 1e4) / 100:g}%"


def _facts(result: Result) -> Facts:
    facts = {"efficiency": _at_least(result.solution.efficiency)}
    if (sheet := result.solution.sheet) is not None:
        is_optimal = sheet.efficiency > 1 - 1e-9
        proved = "100%, to within rounding" if is_optimal else _at_least(sheet.efficiency)
        facts[f"efficiency of {counted(int(sheet.counts.sum()), 'run')}"] = proved
    return facts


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
            Option("formula", "Formula", "formula", hint="~ a * b + I(a**2)"),
            Option("model", "Model", "choice", NAMED_MODELS, hint="None", unless=("formula",)),
            Option("criterion", "Criterion", "choice", CRITERIA, "D"),
            Option("runs", "Runs", "number", hint="No run sheet"),
            Option("made", "Runs already made", "column", hint="None"),
            Option("repeats", "Allow repeats", "flag", default=True),
            Option("intercept", "Intercept", "flag", default=False, unless=("formula", "model")),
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
        "sheet.rows": (places_in(CANDIDATES),),
        "sheet.counts": (ENTRIES,),
        "sheet.made": (ENTRIES,),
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
    handouts=_run_sheet,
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
