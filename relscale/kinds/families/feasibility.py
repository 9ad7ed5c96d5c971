"""A common point of convex sets: `feasibility`."""

from dataclasses import replace

import numpy as np

from relscale.balls.feasibility import methods
from relscale.balls.feasibility.problem import ConvexFeasibility, FeasibilityIterate
from relscale.core.arrays import Array
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.geometry.rows import as_rows
from relscale.geometry.shapes import Ball, HalfSpace
from relscale.geometry.slices import ConvexSet
from relscale.kinds import samples
from relscale.kinds.axes import (
    CONSTRAINTS,
    COORDINATES,
    Naming,
    along,
    first_frame,
    numbered,
    places_in,
)
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import conflict_table
from relscale.kinds.naturals.points import COMMON
from relscale.kinds.panes import Sights
from relscale.kinds.reading import RIGHT_HAND_SIDE, Evidence, Option, Reading
from relscale.kinds.samples import SOME_BALLS, Sample, template
from relscale.kinds.sights.sets import set_sights
from relscale.kinds.tables import AnswerTable, Column, by_weight, some_of, whole
from relscale.kinds.views import Glance, Scenery, Views

_TANGENTS = numbered("tangent")


def _tables(problem: ConvexFeasibility, result: Result, naming: Naming) -> Tables:
    if result.status == Status.INFEASIBLE:
        tangents, size = result.certificate, len(problem.constraints)
        totals = np.bincount(tangents.indices, tangents.multipliers, size).astype(float)
        yield conflict_table(totals, Naming(problem, replace(naming.labels, row_signs=None)))
    if (solution := result.solution) is None:
        return
    yield whole("point", COORDINATES, naming, Column("value", solution.point))
    if (violations := solution.violations).any():
        rows = by_weight(np.flatnonzero(violations), violations)
        columns, note = [Column("violation", violations[rows])], some_of(rows, len(violations))
        yield AnswerTable("violated constraints", CONSTRAINTS, naming, rows, columns, note)


def _scenery(problem: ConvexFeasibility) -> Scenery:
    sets, n = problem.constraints, problem.system.dimension
    balls = [each for each in sets if isinstance(each, Ball)]
    if len(balls) == len(sets):
        centers = np.array([ball.center for ball in balls])
        return Scenery(n, as_rows(centers), radii=np.array([ball.radius for ball in balls]))
    halves = [each for each in sets if isinstance(each, HalfSpace)]
    normals = np.array([half.normal for half in halves]).reshape(-1, n)
    return Scenery(n, sides=(normals, np.array([half.offset for half in halves])))


def _sights(problem: ConvexFeasibility, result: Result) -> Sights:
    sets = problem.system

    def holds(x: Array) -> bool:
        places = np.broadcast_to(x, (len(sets.functions_at), len(x)))
        return bool(sets.at_each(sets.functions_at, places).values.max() <= 0)

    centers, radii = (sets.balls.centers, sets.balls.radii) if sets.balls_at.size else (None, None)
    region = ConvexSet(sets.polyhedron, centers, radii, holds if sets.functions_at.size else None)
    return set_sights(region, places=np.append(sets.halves_at, sets.balls_at), size=sets.size)


FEASIBILITY = Description[ConvexFeasibility](
    kind=methods.FEASIBILITY,
    title="Feasibility",
    statement="Find a point in every ball, half-space and set {x : g(x) ≤ 0}.",
    value_name="least total violation",
    reading=Reading(
        lambda read: read.feasibility(),
        template(
            "feasibility", "One ball on each row, or half-spaces as for inscribe.", SOME_BALLS
        ),
        Sample(
            "A point in 200 balls",
            "feasibility",
            "Whether 200 balls in 10 dimensions meet.",
            samples.generated(samples.random_balls),
            "sets.csv",
        ),
        options=(
            RIGHT_HAND_SIDE,
            Option("radius", "Radius", "number", hint="Optional", on_models=False),
        ),
        takes_models=True,
        evidence=lambda clues: Evidence.FAIR.given(clues.has_side or clues.has_radii),
    ),
    labels=lambda problem: Labels(along(first_frame(problem, "start"))),
    x=COORDINATES,
    solution={"point": (COORDINATES,), "violations": (CONSTRAINTS,)},
    certificate={
        "indices": (places_in(CONSTRAINTS, "tangent"),),
        "points": (_TANGENTS, COORDINATES),
        "multipliers": (_TANGENTS,),
    },
    iterates={
        FeasibilityIterate: Iterate(
            dict.fromkeys(("point", "ellipsoid", "subgradient"), (COORDINATES,)),
            lambda at: Glance(at.point, {"ellipsoid": at.ellipsoid}),
        )
    },
    natural=COMMON,
    tables=_tables,
    reason=Reasons(
        "The point was checked against every set, and no total violation is below 0.",
        "Each of these sets lies behind a tangent plane, and no point lies behind them all.",
    ),
    views=Views(scenery=_scenery, sights=_sights, space=COORDINATES, items=CONSTRAINTS),
)
