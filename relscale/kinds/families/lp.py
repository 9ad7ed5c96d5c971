"""A linear program: `lp`."""

from dataclasses import replace

import numpy as np

from relscale.applications.lp import methods
from relscale.applications.lp.problem import LinearCertificate, LinearProgram
from relscale.applications.packing.steps import PositiveIterate
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.geometry.slices import ConvexSet
from relscale.kinds import samples
from relscale.kinds.axes import (
    CONSTRAINTS,
    CORRECTIONS,
    ENTRIES,
    VARIABLES,
    Naming,
    along,
    first_frame,
)
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import (
    ENDLESS,
    binding_table,
    conflict_table,
    ray_table,
    variable_table,
)
from relscale.kinds.families.lines import line_iterate
from relscale.kinds.families.searches import SEARCH_ITERATES
from relscale.kinds.naturals.points import LINEAR
from relscale.kinds.panes import Sights
from relscale.kinds.reading import COST, DIRECTION, RIGHT_HAND_SIDE, Clues, Evidence, Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.prices import conflict_sights
from relscale.kinds.sights.sets import set_sights
from relscale.kinds.views import Glance, Scenery, Views
from relscale.line.steps import LineIterate


def _labels(problem: LinearProgram) -> Labels:
    """The constraints are those of A_ub, and then those of A_eq."""
    names = first_frame(problem, "A_ub").columns or first_frame(problem, "A_eq").columns
    labels = Labels(names or along(first_frame(problem, "c")))
    below, equal = first_frame(problem, "A_ub", "b_ub"), first_frame(problem, "A_eq", "b_eq")
    if problem.b_eq is None or problem.b_ub is None:
        return replace(below if problem.b_eq is None else equal, columns=labels.columns)
    if not (below.has_rows or equal.has_rows):
        return labels
    rows = [below.row(row) for row in range(len(problem.b_ub))]
    for row in range(len(problem.b_eq)):
        rows.append(equal.row(row) if len(equal.row_names) else f"equation {row + 1}")
    return replace(labels, row_names=rows)


def _tables(problem: LinearProgram, result: Result, naming: Naming) -> Tables:
    proof, region = result.certificate or LinearCertificate(), problem.region
    if proof.proves_infeasible and proof.multipliers is not None:
        yield conflict_table(proof.multipliers, naming)
    if proof.ray is not None:
        yield ray_table(proof.ray, VARIABLES, naming)
    elif result.x is not None:
        yield variable_table(result.x, problem.c, naming)
        prices = None if proof.multipliers is None else -problem.sign * proof.multipliers
        senses = np.where(region.is_equality, 0.0, -1.0)
        yield binding_table(region.A, region.b, senses, result.x, prices, naming)


def _evidence(clues: Clues) -> Evidence:
    """Without its goal and its senses, the same table could be a packing or a covering."""
    if not (clues.has_objective and clues.has_side):
        return Evidence.NONE
    return Evidence.DECISIVE if clues.has_goal and clues.has_senses else Evidence.STRONG


def _scenery(problem: LinearProgram) -> Scenery:
    region = problem.region
    return Scenery(len(problem.c), sides=(region.A, region.b), direction=problem.c)


def _sights(problem: LinearProgram, result: Result) -> Sights:
    proof = result.certificate or LinearCertificate()
    sliced = set_sights(ConvexSet(problem.region), better=-problem.sign * problem.c, ray=proof.ray)
    if proof.proves_infeasible and proof.multipliers is not None:
        return {**conflict_sights(proof.multipliers), **sliced}
    return sliced


LP = Description[LinearProgram](
    kind=methods.LP,
    title="Linear program",
    statement="Minimise or maximise c·x with linear inequalities, equations and bounds.",
    value_name="objective",
    reading=Reading(
        lambda read: read.linear_program(),
        template(
            "lp",
            "The objective, labelled min or max, then one constraint on each row.",
            "name,chairs,tables,sense,b / max,30,50,, / wood,2,5,<=,100 / orders,1,0,>=,5",
        ),
        Sample(
            "Program with 20 variables",
            "lp",
            "The greatest sum of the variables within 300 constraints.",
            samples.generated(samples.random_polytope),
            "program.csv",
            {"cost": samples.repeated(-1, 20)},
        ),
        options=(RIGHT_HAND_SIDE, COST, *DIRECTION),
        takes_models=True,
        evidence=_evidence,
    ),
    labels=_labels,
    x=VARIABLES,
    solution={
        "slack": (CONSTRAINTS,),
        "search.point": (VARIABLES,),
        "correction": (CORRECTIONS, VARIABLES),
    },
    certificate={
        "multipliers": (CONSTRAINTS,),
        "ray": (VARIABLES,),
        "correction": (CORRECTIONS, CONSTRAINTS),
        "ray_correction": (CORRECTIONS, VARIABLES),
    },
    iterates={
        **SEARCH_ITERATES,
        # `auto` may hand over to a problem with rows or variables of its own.
        PositiveIterate: Iterate(
            {"x": (VARIABLES,), "dual": (ENTRIES,), "radii": (ENTRIES,)}, lambda at: Glance(at.x)
        ),
        LineIterate: Iterate(line_iterate(ENTRIES, ENTRIES).layout, lambda at: Glance()),
    },
    natural=LINEAR,
    tables=_tables,
    reason=Reasons(
        "Added up at their prices, the constraints and the variables' own bounds show that no "
        "feasible point does better than {bound}.",
        "These multiples of the constraints add up to one that no point within the variables' own "
        "bounds can meet.",
        ENDLESS,
    ),
    views=Views(
        scenery=_scenery,
        sights=_sights,
        space=VARIABLES,
        items=CONSTRAINTS,
        weights=lambda result: result.certificate and result.certificate.multipliers,
    ),
)
