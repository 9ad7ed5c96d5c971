"""A line through a symmetric body, and its dual: `line` and `min-l1`."""

import numpy as np

from relscale.core.result import Result
from relscale.core.status import Status
from relscale.kinds import samples
from relscale.kinds.axes import (
    COORDINATES,
    POINTS,
    Axis,
    Layout,
    Naming,
    columns,
    first_frame,
    rows,
)
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import conflict_table
from relscale.kinds.naturals.points import least_norm
from relscale.kinds.naturals.weights import line_weights
from relscale.kinds.reading import RIGHT_HAND_SIDE, Evidence, Reading, vector
from relscale.kinds.samples import SOME_POINTS, Sample, template
from relscale.kinds.sights.bodies import line_sights
from relscale.kinds.tables import AnswerTable, Column, carrying, heaviest, whole
from relscale.kinds.views import Glance, Scenery, Views
from relscale.line import methods
from relscale.line.problems import LineIntersection, MinL1
from relscale.line.steps import LineIterate

_EQUATIONS, _UNKNOWNS = rows("equation"), columns("unknown")


def line_iterate(vectors: Axis, space: Axis) -> Iterate:
    """For every kind that the line methods solve."""
    layout: Layout = {
        "weights": (vectors,),
        "ellipsoid": (space,),
        "normal": (space,),
        "coefficients": (vectors,),
    }
    return Iterate(layout, lambda at: Glance(at.normal, {"ellipsoid": at.ellipsoid}, at.weights))


def _solution(vectors: Axis, space: Axis) -> Layout:
    across: Layout = dict.fromkeys(("normal", "normal_tail", "point", "polar_point"), (space,))
    return {**across, "coefficients": (vectors,), "weights": (vectors,)}


def _final(result: Result) -> Glance:
    solution = result.solution
    return Glance() if solution is None else Glance(solution.normal, weights=solution.weights)


def _views(vectors: Axis, space: Axis) -> Views[LineIntersection | MinL1]:
    return Views(
        scenery=lambda problem: Scenery(
            len(problem.target), problem.rows, is_symmetric=True, direction=problem.target
        ),
        sights=line_sights,
        final=_final,
        space=space,
        items=vectors,
        path=space,
        # The point found lies along the direction, so its normal says more.
        answer=lambda result: result.solution and result.solution.normal,
        weights=lambda result: result.solution and result.solution.weights,
    )


def _line_tables(problem: LineIntersection, result: Result, naming: Naming) -> Tables:
    if (solution := result.solution) is None:
        return
    normal = [] if solution.normal is None else [Column("normal", solution.normal)]
    yield whole("point", COORDINATES, naming, Column("point", solution.point), *normal)
    if solution.weights is not None:
        used = heaviest(solution.weights, result.gap)
        signs = np.where(solution.coefficients[used] < 0, "−", "+")
        mix = [Column("weight", solution.weights[used]), Column("sign", signs)]
        note = carrying(used, solution.weights)
        yield AnswerTable("rows that make the point", POINTS, naming, used, mix, note)


def _min_l1_tables(problem: MinL1, result: Result, naming: Naming) -> Tables:
    if result.x is not None:
        used = np.sort(heaviest(result.x, result.gap))
        values, note = [Column("value", result.x[used])], carrying(used, result.x)
        yield AnswerTable("non-zero unknowns", _UNKNOWNS, naming, used, values, note)
    if result.status == Status.INFEASIBLE:
        yield conflict_table(result.certificate, naming, _EQUATIONS)
    elif result.solution is not None and result.solution.polar_point is not None:
        sides = Column("side", problem.d, is_data=True)
        yield whole(
            "equations", _EQUATIONS, naming, sides, Column("price", result.solution.polar_point)
        )


def _sparse_signal(rng: np.random.Generator) -> samples.Generated:
    matrix = rng.normal(size=(30, 200))
    return samples.names("v", 200, "d"), np.column_stack([matrix, matrix[:, :4] @ [3, -2, 1, 5]])


LINE = Description[LineIntersection](
    kind=methods.LINE,
    title="Line intersection",
    statement="Maximise τ with τd in the hull of ± the points.",
    value_name="greatest multiple of the direction",
    reading=Reading(
        lambda read: read.line(),
        template(
            "line", "One point on each row. The direction is typed.", SOME_POINTS, vector="1,1,1"
        ),
        Sample(
            "Line in 12 dimensions",
            "line",
            "Weights rise and drop, one a step, among 400 points.",
            samples.generated(samples.random_vectors),
            "vectors.csv",
            {"vector": samples.repeated(1, 12)},
            "incdec",
            is_featured=True,
        ),
        options=(vector("Direction"),),
    ),
    labels=lambda problem: first_frame(problem, "points"),
    x=COORDINATES,
    solution=_solution(POINTS, COORDINATES),
    certificate={"": (COORDINATES,)},
    iterates={LineIterate: line_iterate(POINTS, COORDINATES)},
    natural=line_weights(POINTS),
    tables=_line_tables,
    reason=Reasons(
        "Every point and its negative lie behind a plane with this normal, which the line "
        "crosses at {bound} times the direction."
    ),
    views=_views(POINTS, COORDINATES),
)

MIN_L1 = Description[MinL1](
    kind=methods.MIN_L1,
    title="Least ℓ1 solution",
    statement="Minimise Σ|vᵢ| with Av = d.",
    value_name="least ℓ1 norm",
    reading=Reading(
        lambda read: read.min_l1(),
        template(
            "min-l1",
            "One equation on each row; d is its right-hand side.",
            "v1,v2,v3,v4,d / 1,0,1,2,3 / 0,1,1,-1,1",
        ),
        Sample(
            "Sparse signal",
            "min-l1",
            "Four of 200 unknowns, recovered from 30 equations.",
            samples.generated(_sparse_signal),
            "measurements.csv",
        ),
        options=(RIGHT_HAND_SIDE,),
        evidence=lambda clues: Evidence.FAIR.given(clues.has_side),
    ),
    labels=lambda problem: first_frame(problem, "A", "d"),
    x=_UNKNOWNS,
    solution=_solution(_UNKNOWNS, _EQUATIONS),
    certificate={"": (_EQUATIONS,)},
    iterates={LineIterate: line_iterate(_UNKNOWNS, _EQUATIONS)},
    natural=least_norm(_EQUATIONS),
    tables=_min_l1_tables,
    reason=Reasons(
        "At these prices the equations add up to one with no coefficient above 1 in size, whose "
        "side is at least {bound}, so no solution has a smaller norm.",
        "These multiples of the equations cancel every unknown, but not the right-hand side.",
    ),
    views=_views(_UNKNOWNS, _EQUATIONS),
)
