"""On an affine subspace, the least norm of Ax, `sublinear`, or of any `sublinear-function`."""

from dataclasses import replace

import numpy as np

from relscale.applications.sublinear import methods
from relscale.applications.sublinear.function import SublinearFunction
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import VARIABLES, Axis, Layout, Naming, along, first_frame, numbered, rows
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import conflict_table
from relscale.kinds.naturals.points import function_on_subspace, on_subspace
from relscale.kinds.reading import Option, Reading, vector
from relscale.kinds.samples import SOME_POINTS, Sample, template
from relscale.kinds.sights.bodies import function_sights, sublinear_sights
from relscale.kinds.tables import AnswerTable, Column, by_weight, some_of, whole
from relscale.kinds.views import Glance, Scenery, Views
from relscale.sublinear.problem import SublinearMin
from relscale.sublinear.section import SublinearIterate

_ROWS, _EQUATIONS = rows("row"), numbered("equation")
_SUBGRADIENTS, _LARGEST = numbered("subgradient"), 10
_CONTRADICTION = (
    "These multiples of the equations cancel every variable, but not the right-hand side."
)


def sublinear_iterate(x: Axis, items: Axis, space: Axis) -> Iterate:
    """For every kind that the sublinear methods solve. `space` is that of the items."""
    layout: Layout = {
        "x": (x,),
        "coefficients": (items,),
        "weights": (items,),
        "ellipsoid": (space,),
        "subgradient": (space,),
    }
    return Iterate(layout, lambda at: Glance(at.x, {"ellipsoid": at.ellipsoid}, at.weights))


def _labels(problem: SublinearMin) -> Labels:
    return replace(first_frame(problem, "A"), columns=first_frame(problem, "A", "C").columns)


def _tables(problem: SublinearMin, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        yield conflict_table(result.certificate.multipliers, naming, _EQUATIONS)
    elif (solution := result.solution) is not None:
        yield whole("variables", VARIABLES, naming, Column("value", solution.x))
        products = solution.products
        largest = by_weight(np.arange(len(products)), products)[:_LARGEST]
        values, note = [Column("a·x", products[largest])], some_of(largest, len(products))
        yield AnswerTable("largest rows", _ROWS, naming, largest, values, note)


SUBLINEAR = Description[SublinearMin](
    kind=methods.SUBLINEAR,
    title="Least norm on a plane",
    statement="Minimise the maximum, or the sum, of |aᵢ·x| with Cx = e.",
    value_name="least norm",
    reading=Reading(
        lambda read: read.sublinear(),
        template(
            "sublinear", "The rows of A. The c of c·x = 1 is typed.", SOME_POINTS, vector="1,1,1"
        ),
        Sample(
            "Norm in 12 dimensions",
            "sublinear",
            "The least maximum of 400 rows, where the variables add up to 1.",
            samples.generated(samples.random_vectors),
            "rows.csv",
            {"vector": samples.repeated(1, 12)},
        ),
        options=(
            vector("c"),
            Option("target", "Target", "exact", hint="1"),
            Option("norm", "Norm", "choice", ("max", "sum"), "max"),
        ),
    ),
    labels=_labels,
    x=VARIABLES,
    solution={"x": (VARIABLES,), "products": (_ROWS,)},
    certificate={"coefficients": (_ROWS,), "multipliers": (_EQUATIONS,)},
    iterates={SublinearIterate: sublinear_iterate(VARIABLES, _ROWS, VARIABLES)},
    natural=on_subspace(_EQUATIONS),
    tables=_tables,
    reason=Reasons(
        "A mix of the rows, which can never exceed their norm, is at least {bound} for every x "
        "that meets the equations.",
        _CONTRADICTION,
    ),
    views=Views(
        scenery=lambda problem: Scenery(
            problem.A.shape[1], as_rows(problem.A), is_symmetric=True, direction=problem.C[0]
        ),
        sights=sublinear_sights,
        space=VARIABLES,
        items=_ROWS,
        path=VARIABLES,
        weights=lambda result: result.certificate and result.certificate.coefficients,
    ),
)


def _function_labels(problem: SublinearFunction) -> Labels:
    named = first_frame(problem, "metric", "C")
    return Labels(named.columns or along(named))


def _function_tables(problem: SublinearFunction, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        yield conflict_table(result.certificate.multipliers, naming, _EQUATIONS)
    elif (solution := result.solution) is not None:
        slopes = Column("subgradient", solution.subgradient)
        yield whole("variables", VARIABLES, naming, Column("value", solution.x), slopes)


SUBLINEAR_FUNCTION = Description[SublinearFunction](
    kind=methods.SUBLINEAR_FUNCTION,
    title="Any sublinear function",
    statement="Minimise φ(x) with Cx = e, where ‖x‖ ≤ φ(x) ≤ ratio·‖x‖.",
    value_name="least φ",
    reading=None,
    labels=_function_labels,
    x=VARIABLES,
    solution={"x": (VARIABLES,), "subgradient": (VARIABLES,)},
    certificate={
        "points": (_SUBGRADIENTS, VARIABLES),
        "weights": (_SUBGRADIENTS,),
        "multipliers": (_EQUATIONS,),
    },
    iterates={SublinearIterate: sublinear_iterate(VARIABLES, VARIABLES, VARIABLES)},
    natural=function_on_subspace(_EQUATIONS),
    tables=_function_tables,
    reason=Reasons(
        "If φ is as asserted, it lies above a mix of its subgradients and the norm, and that mix "
        "is at least {bound} for every x that meets the equations.",
        _CONTRADICTION,
    ),
    views=Views(
        scenery=lambda problem: Scenery(len(problem.metric), direction=problem.C[0]),
        sights=function_sights,
        space=VARIABLES,
        items=VARIABLES,
    ),
)
