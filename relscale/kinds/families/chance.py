"""A joint chance constraint: `chance`."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy import sparse

from relscale.applications.chance import methods
from relscale.applications.chance.demand import ObservedDemand
from relscale.applications.chance.problem import ChanceCertificate, ChanceConstrained
from relscale.applications.chance.subproblems import ChanceIterate
from relscale.core.arrays import Array
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.geometry.slices import ConvexSet
from relscale.kinds import samples
from relscale.kinds.axes import ENDS, VARIABLES, Axis, Naming, first_frame, numbered, places_in
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import ENDLESS, program_labels, ray_table, variable_table
from relscale.kinds.families.searches import SEARCH_ITERATES
from relscale.kinds.naturals.points import likely_enough
from relscale.kinds.panes import Dots, Scatter, Sights, Slice
from relscale.kinds.reading import COST, DIRECTION, Clues, Evidence, Option, Reading, vector
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.sets import with_bounds
from relscale.kinds.tables import AnswerTable, Column, heaviest, optional, some_of, whole
from relscale.kinds.views import Glance, Scenery, Views


def _is_stock(problem: ChanceConstrained) -> bool:
    """Whether each variable meets its own observed demand, which is then a column of the table."""
    matrix = problem.A
    if not (isinstance(problem.demand, ObservedDemand) and isinstance(matrix, sparse.csr_array)):
        return False
    return bool(matrix.shape == (matrix.nnz, matrix.nnz) and (matrix.diagonal() == 1).all())


def _demand(naming: Naming, index: int) -> Hashable:
    is_stock = naming.problem is not None and _is_stock(naming.problem)
    return naming.labels.column(index) if is_stock else naming.labels.row_key(index)


def _certain_row(naming: Naming, index: int) -> Hashable:
    """A file's certain rows follow its random ones."""
    place = naming.problem.A.shape[0] + index
    is_named = place < len(naming.labels.row_names)
    return naming.labels.row_key(place) if is_named else f"certain row {index + 1}"


def _relaxed_row(naming: Naming, index: int) -> Hashable:
    """The relaxation has the demands, the budget of risk, the certain rows and the tangents."""
    if naming.problem is None:
        return f"entry {index + 1}"
    past, certain = index - naming.problem.A.shape[0], len(naming.problem.certain.b)
    if past <= 0:
        return _demand(naming, index) if past else "risk budget"
    return _certain_row(naming, past - 1) if past <= certain else f"tangent {past - certain}"


_CERTAIN = Axis("constraint", _certain_row)
_DEMANDS, _TANGENTS = Axis("demand", _demand), numbered("tangent")


def _labels(problem: ChanceConstrained) -> Labels:
    labels, observed = program_labels(problem), first_frame(problem, "demand").columns
    if _is_stock(problem):
        return Labels(labels.columns or observed)
    return replace(labels, row_names=observed) if observed and not labels.has_rows else labels


def _prices(problem: ChanceConstrained, proof: ChanceCertificate, multipliers: Array) -> Array:
    """The slope of the lower bound as one demand is shifted. Its tangents shift with it."""
    (m, n), rows = problem.A.shape, proof.tangents.rows
    own, first = sparse.csr_array(problem.rows)[rows], m + 1 + len(problem.certain.b)
    cuts = sparse.csr_array(problem.relaxed(proof.tangents).A)[first:, :n]
    lengths = (own * own).sum(axis=1)
    slopes = -(cuts * own).sum(axis=1) / np.where(lengths > 0, lengths, 1.0)
    return multipliers[:m] + np.bincount(rows, slopes * multipliers[first:], m)


def _certain_table(problem: ChanceConstrained, result: Result, naming: Naming) -> AnswerTable:
    """In the user's own signs."""
    certain, proof, m = problem.certain, result.certificate, problem.A.shape[0]
    given, size = naming.labels.row_signs, len(certain.b)
    signs = np.ones(size) if given is None else given[m:]
    senses = np.where(certain.is_equality, "=", np.where(signs > 0, "≤", "≥"))
    columns = [Column("sense", senses), Column("limit", signs * certain.b + 0.0, is_data=True)]
    if result.x is not None:
        sizes = certain.magnitudes @ result.x + np.abs(certain.b)
        columns.insert(0, Column("activity", signs * (certain.A @ result.x) + 0.0, scale=sizes))
    if proof is not None and proof.multipliers is not None:
        multiples = signs * proof.multipliers[m + 1 : m + 1 + size]
        is_price = not proof.proves_infeasible
        multiples = -multiples if is_price and not problem.maximize else multiples
        columns.append(Column("price" if is_price else "multiple", multiples + 0.0))
    return whole("certain constraints", _CERTAIN, naming, *columns)


def _tables(problem: ChanceConstrained, result: Result, naming: Naming) -> Tables:
    proof = result.certificate or ChanceCertificate()
    if proof.ray is not None:
        yield ray_table(proof.ray, VARIABLES, naming)
        return
    if result.x is not None:
        yield variable_table(result.x, problem.c, naming)
    if proof.multipliers is not None:
        prices = _prices(problem, proof, proof.multipliers)
        rows = np.sort(heaviest(prices, 0.0))
        note = some_of(rows, len(prices))
        if proof.proves_infeasible:
            multiples = [Column("multiple", prices[rows])]
            yield AnswerTable("conflicting constraints", _DEMANDS, naming, rows, multiples, note)
        else:
            note += "; a price is the change in the bound for each unit of demand"
            prices = prices * problem.signs * (-1 if problem.maximize else 1) + 0.0
            supply = result.solution and result.solution.supply
            columns = [*optional("supply", supply, rows), Column("price", prices[rows])]
            yield AnswerTable("binding constraints", _DEMANDS, naming, rows, columns, note)
    if problem.has_certain_rows:
        yield _certain_table(problem, result, naming)
    if result.solution is not None:
        yield whole("supply", _DEMANDS, naming, Column("supply", result.solution.supply))


def _facts(result: Result) -> Facts:
    return {"probability of meeting all the demand": result.solution.probability}


def _sights(problem: ChanceConstrained, result: Result) -> Sights:
    model, rows = problem.model, problem.rows
    region = ConvexSet(problem.certain, holds=lambda x: model.risk(rows @ x) <= model.budget)
    needs = model.quantiles(problem.level)
    margins = Scatter(
        title="Margins, tightest first",
        hint="Meeting all the demands at once takes more than each alone",
        measure=lambda at: None if at.point is None else Dots(rows @ at.point - needs),
        work=rows.size,
        up="margin over its own need",
        is_descending=False,
        line=("no margin", 0.0),
    )
    return {"Slice": [Slice(region, with_bounds(region, _CERTAIN), better=-problem.cost), margins]}


def _evidence(clues: Clues) -> Evidence:
    has_law = "mean" in clues.names or {"low", "high"} <= clues.names
    return Evidence.DECISIVE.given(clues.has_objective and has_law and not clues.has_side)


def _products(rng: np.random.Generator) -> samples.Generated:
    laws = rng.uniform(50, 150, 12), rng.uniform(5, 20, 12)
    return samples.names("plant", 8, "mean", "sd"), np.column_stack([rng.random((12, 8)), *laws])


CHANCE = Description[ChanceConstrained](
    kind=methods.CHANCE,
    title="Chance constraint",
    statement="Minimise or maximise c·x with P(Ax ≥ demand) ≥ level and x ≥ 0. A row may have ≤ "
    "for ≥, or hold for certain.",
    value_name="least cost",
    value_name_for=lambda problem: "greatest value" if problem.maximize else "least cost",
    reading=Reading(
        lambda read: read.chance(),
        template(
            "chance",
            "The costs in row c, then what each product needs, with its normal demand.",
            "name,frames,motors,mean,sd / c,2,5,, / bikes,1,0,100,15 / scooters,0.5,1,80,10",
            level=0.9,
        ),
        Sample(
            "Uncertain demand",
            "chance",
            "Eight plants meet twelve normal demands, 95 times in 100.",
            samples.generated(_products),
            "plants.csv",
        ),
        options=(
            COST,
            vector("Cost", is_alias=True),
            Option("level", "Level", "number", hint="0.95"),
            *DIRECTION,
        ),
        evidence=_evidence,
        is_whole=True,
    ),
    labels=_labels,
    x=VARIABLES,
    solution={"supply": (_DEMANDS,), "trial.interval": (ENDS,), "search.point": (VARIABLES,)},
    certificate={
        "multipliers": (Axis("constraint", _relaxed_row),),
        "tangents.rows": (places_in(_DEMANDS, "tangent"),),
        "tangents.supplies": (_TANGENTS,),
        "ray": (VARIABLES,),
    },
    iterates={
        ChanceIterate: Iterate(
            {"point": (VARIABLES,), "feasible": (VARIABLES,)}, lambda at: Glance(at.point)
        ),
        **SEARCH_ITERATES,
    },
    natural=likely_enough(_CERTAIN),
    tables=_tables,
    facts=_facts,
    reason=Reasons(
        "Every plan that meets the demand often enough obeys some linear limits on its supply, "
        "and at these prices none does better than {bound}.",
        "No plan can supply what these demands need at this level.",
        ENDLESS,
    ),
    views=Views(
        scenery=lambda problem: Scenery(len(problem.c), direction=problem.cost),
        sights=_sights,
        space=VARIABLES,
        items=_DEMANDS,
    ),
)
