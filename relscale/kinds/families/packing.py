"""Non-negative programs: `packing` and `covering`."""

from functools import partial

import numpy as np

from relscale.applications.packing import methods
from relscale.applications.packing.problems import PositiveProgram
from relscale.applications.packing.steps import PositiveIterate
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds import samples
from relscale.kinds.axes import CONSTRAINTS, VARIABLES, Axis, Layout, Naming
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import (
    binding_table,
    conflict_table,
    in_use,
    program_labels,
    ray_table,
    variable_table,
)
from relscale.kinds.families.searches import SEARCH_ITERATES
from relscale.kinds.naturals.points import POSITIVE
from relscale.kinds.reading import COST, RIGHT_HAND_SIDE, Evidence, Reading
from relscale.kinds.samples import Sample, template
from relscale.kinds.sights.prices import positive_sights
from relscale.kinds.views import Glance, Scenery, Views

_SOLUTION: Layout = {"primal": (VARIABLES,), "dual": (CONSTRAINTS,)}


def _tables(problem: PositiveProgram, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        yield conflict_table(result.certificate, naming)
    elif result.status == Status.UNBOUNDED:
        yield ray_table(result.certificate, VARIABLES, naming)
    elif (x := result.x) is not None:
        yield variable_table(x, problem.c, naming, in_use(x, problem.c, result.gap))
        senses = np.full(len(problem.b), -1.0 if problem.maximize else 1.0)
        yield binding_table(problem.A, problem.b, senses, x, result.solution.dual, naming)


def _iterate(packed: Axis) -> Iterate:
    layout: Layout = {"x": (VARIABLES,), "dual": (CONSTRAINTS,), "radii": (packed,)}
    return Iterate(layout, lambda at: Glance(at.x, weights=at.dual))


_reading = partial(
    Reading,
    options=(RIGHT_HAND_SIDE, COST),
    takes_models=True,
    evidence=lambda clues: Evidence.STRONG.given(clues.has_objective and clues.has_side),
)


def _usage(rng: np.random.Generator) -> samples.Generated:
    usage = rng.random((80, 60)) * (rng.random((80, 60)) < 0.3)
    return samples.names("item", 60, "b"), np.column_stack([usage, rng.uniform(5, 10, 80)])


_VIEWS = Views[PositiveProgram](
    scenery=lambda p: Scenery(len(p.c), sides=(p.A, p.b), direction=p.c),
    sights=positive_sights,
    final=lambda result: Glance(result.x, weights=result.solution and result.solution.dual),
    weight_name="price",
    space=VARIABLES,
    items=CONSTRAINTS,
    weights=lambda result: result.solution and result.solution.dual,
)

PACKING = Description[PositiveProgram](
    kind=methods.PACKING,
    title="Packing",
    statement="Maximise c·x with Ax ≤ b and x ≥ 0, for non-negative data.",
    value_name="greatest total value",
    reading=_reading(
        lambda read: read.packing(),
        template(
            "packing",
            "The values in row c, then one capacity on each row.",
            "name,chairs,tables,b / c,30,50, / wood,2,5,100 / hours,3,3,90",
        ),
        Sample(
            "Shared resources",
            "packing",
            "The most of 60 items that 80 resources allow.",
            samples.generated(_usage),
            "resources.csv",
        ),
    ),
    labels=program_labels,
    x=VARIABLES,
    solution=_SOLUTION,
    certificate={"": (CONSTRAINTS,)},
    ray={"": (VARIABLES,)},
    iterates={PositiveIterate: _iterate(VARIABLES)},
    natural=POSITIVE,
    tables=_tables,
    reason=Reasons(
        "At these prices no item is worth more than the capacity it uses, and all the capacity "
        "is worth {bound}.",
        unbounded="This item has a value and uses no capacity.",
    ),
    views=_VIEWS,
)

COVERING = Description[PositiveProgram](
    kind=methods.COVERING,
    title="Covering",
    statement="Minimise c·x with Ax ≥ b and x ≥ 0, for non-negative data.",
    value_name="least total cost",
    reading=_reading(
        lambda read: read.covering(),
        template(
            "covering",
            "The costs in row c, then one need on each row.",
            "name,oats,milk,beans,b / c,2,3,4, / protein,4,8,14,55 / calcium,2,28,8,80",
        ),
        Sample(
            "Many needs",
            "covering",
            "The least of 60 items that meets 80 needs.",
            samples.generated(_usage),
            "needs.csv",
        ),
    ),
    labels=program_labels,
    x=VARIABLES,
    solution=_SOLUTION,
    certificate={"": (CONSTRAINTS,)},
    iterates={PositiveIterate: _iterate(CONSTRAINTS), **SEARCH_ITERATES},
    natural=POSITIVE,
    tables=_tables,
    reason=Reasons(
        "At these prices no item meets needs worth more than it costs, and all the needs are "
        "worth {bound}.",
        "No item does anything for this need.",
    ),
    views=_VIEWS,
)
