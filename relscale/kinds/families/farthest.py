"""The farthest point of a convex set: `farthest`, `inclusion` and `farthest-polytope`."""

from functools import partial

import numpy as np

from relscale.balls import methods
from relscale.balls.polytope.methods import POLYTOPE
from relscale.balls.polytope.outline import Obstruction
from relscale.balls.polytope.problem import PolytopeFarthestPoint
from relscale.balls.problems import BallCertificate, FarthestPoint
from relscale.balls.progress import FarthestIterate
from relscale.core.arrays import Array
from relscale.core.result import Result
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import CONSTRAINTS, COORDINATES, Naming, first_frame, rows
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import (
    CONTRADICTION,
    binding_table,
    conflict_table,
    ray_table,
)
from relscale.kinds.naturals.points import IN_POLYTOPE, in_balls
from relscale.kinds.panes import Sights
from relscale.kinds.reading import Clues, Evidence, Option, Reading, vector
from relscale.kinds.samples import SOME_BALLS, SOME_HALF_SPACES, Sample, template
from relscale.kinds.sights.sets import ball_set, polytope, set_sights
from relscale.kinds.tables import AnswerTable, Column, binding, some_of, whole
from relscale.kinds.views import Glance, Scenery, Views

_BALLS = rows("ball")
_POINT, _RADIUS = vector("Point"), Option("radius", "Radius", "number", hint="Optional")
_VECTORS = "point", "witness", "cover_center", "ellipsoid", "subgradient"
_ITERATES: dict[type, Iterate] = {
    FarthestIterate: Iterate(
        dict.fromkeys(_VECTORS, (COORDINATES,)),
        lambda at: Glance(at.point, {"ellipsoid": at.ellipsoid}),
    )
}
_NO_COMMON_POINT = "An average of these balls, which must hold all that they share, is empty."


def _point_table(x: Array, origin: Array, naming: Naming) -> AnswerTable:
    scale = float(np.abs(x - origin).max())
    columns = Column("value", x, scale), Column("offset", x - origin, scale)
    return whole("farthest point", COORDINATES, naming, *columns)


def _ball_tables(problem: FarthestPoint, result: Result, naming: Naming) -> Tables:
    if result.x is not None:
        yield _point_table(result.x, problem.point, naming)
        depths = problem.radii - np.linalg.norm(problem.centers - result.x, axis=1)
        # The point is no nearer to its corner than the bounds are to each other.
        margin = min(result.upper - result.lower, 1e-3 * result.lower)
        near = binding(None, (depths - margin) / problem.radii)
        columns = [
            Column("radius", problem.radii[near], is_data=True),
            Column("depth", depths[near], problem.radii[near]),
        ]
        note = some_of(near, len(depths))
        yield AnswerTable("touching balls", _BALLS, naming, near, columns, note)
    elif result.upper == -np.inf:
        yield conflict_table(result.certificate.weights, naming, _BALLS)


def _polytope_tables(problem: PolytopeFarthestPoint, result: Result, naming: Naming) -> Tables:
    proof = result.certificate
    if isinstance(proof, Obstruction) and proof.ray is not None:
        yield ray_table(proof.ray, COORDINATES, naming)
    elif isinstance(proof, Obstruction) and proof.multipliers is not None:
        yield conflict_table(proof.multipliers, naming)
    elif result.x is not None:
        yield _point_table(result.x, problem.point, naming)
        yield binding_table(problem.A, problem.b, -np.ones(len(problem.b)), result.x, None, naming)


def _ball_reason(result: Result) -> str:
    if result.upper == -np.inf:
        return _NO_COMMON_POINT
    if result.certificate is not None and result.certificate.enumerated:
        listed = "Every corner and far side of the intersection was listed, and none is beyond"
        return Reasons(listed + " {bound}.")(result)
    covered = "An average of the balls holds their intersection, and reaches no farther than"
    return Reasons(covered + " {bound}.")(result)


def _polytope_reason(result: Result) -> str:
    bound = (
        "Every vertex was listed, and none is farther than {bound}."
        if isinstance(result.certificate, BallCertificate) and result.certificate.vertices
        else "The polytope lies within a known margin of an intersection of balls, and within a "
        "box, so no point of it is farther than {bound}."
    )
    return Reasons(bound, CONTRADICTION, "The polytope goes on for ever in this direction.")(result)


def _inclusion_reason(result: Result) -> str:
    if result.solution is not None and result.solution.included is False:
        return "This point lies in all the balls, and outside the one that should hold it."
    return _ball_reason(result)


def _inclusion_facts(result: Result) -> Facts:
    included = result.solution.included
    return {"included": "not decided" if included is None else included}


def _polytope_sights(problem: PolytopeFarthestPoint, result: Result) -> Sights:
    region, proof = polytope(problem.A, problem.b), result.certificate
    slacks = np.ones(0) if result.x is None else region.slacks(result.x)
    tight = np.flatnonzero(slacks <= 1e-4 * slacks.max(initial=0.0))
    ray = proof.ray if isinstance(proof, Obstruction) else None
    return set_sights(region, point=problem.point, ray=ray, marked=tight)


def _weights(result: Result) -> Array | None:
    return result.certificate.weights if isinstance(result.certificate, BallCertificate) else None


def _evidence(clues: Clues) -> Evidence:
    return Evidence.FAIR.given(clues.has_radii)


def _ball_scenery(problem: FarthestPoint) -> Scenery:
    return Scenery(
        len(problem.point),
        as_rows(problem.centers),
        radii=problem.radii,
        direction=problem.point - problem.centers.mean(axis=0),
        point=problem.point,
    )


_BALL_VIEWS = Views[FarthestPoint](
    scenery=_ball_scenery,
    sights=lambda p, result: set_sights(ball_set(p.centers, p.radii), _BALLS, point=p.point),
    space=COORDINATES,
    items=_BALLS,
    weights=_weights,
)

FARTHEST = Description[FarthestPoint](
    kind=methods.FARTHEST,
    title="Farthest point",
    statement="Maximise ‖x − point‖ over the intersection of some balls.",
    value_name="greatest distance",
    reading=Reading(
        lambda read: read.farthest(),
        template(
            "farthest", "One ball on each row. The point is typed.", SOME_BALLS, vector="0,20"
        ),
        Sample(
            "Balls in 10 dimensions",
            "farthest",
            "The far side of the intersection of 200 balls.",
            samples.generated(samples.random_balls),
            "balls.csv",
            {"vector": "9" + ",0" * 9},
            is_featured=True,
        ),
        options=(_POINT, _RADIUS),
        evidence=_evidence,
    ),
    labels=lambda problem: first_frame(problem, "centers", "radii"),
    x=COORDINATES,
    solution=dict.fromkeys(("point", "correction"), (COORDINATES,)),
    certificate={"weights": (_BALLS,)},
    iterates=_ITERATES,
    natural=in_balls(_BALLS),
    tables=_ball_tables,
    reason=_ball_reason,
    views=_BALL_VIEWS,
)

INCLUSION = Description[FarthestPoint](
    kind=methods.INCLUSION,
    title="Ball inclusion",
    statement="Decide whether the intersection of some balls lies within a given ball.",
    value_name="greatest distance",
    reading=Reading(
        lambda read: read.inclusion(),
        template(
            "inclusion",
            "One ball on each row. The point and its radius are typed.",
            SOME_BALLS,
            vector="0,0",
            target=4.5,
        ),
        Sample(
            "A ball around an intersection",
            "inclusion",
            "Whether a ball of radius 12 holds what 200 others share.",
            samples.generated(samples.random_balls),
            "inner-balls.csv",
            {"vector": "9" + ",0" * 9, "target": 12},
        ),
        options=(_POINT, _RADIUS, Option("target", "Target", "exact", hint="A number")),
        evidence=_evidence,
    ),
    labels=lambda problem: first_frame(problem, "centers", "radii"),
    x=COORDINATES,
    solution=dict.fromkeys(("witness", "correction"), (COORDINATES,)),
    certificate={"weights": (_BALLS,)},
    iterates=_ITERATES,
    natural=in_balls(_BALLS),
    tables=_ball_tables,
    facts=_inclusion_facts,
    reason=_inclusion_reason,
    views=_BALL_VIEWS,
)

FARTHEST_POLYTOPE = Description[PolytopeFarthestPoint](
    kind=POLYTOPE,
    title="Farthest point of a polytope",
    statement="Maximise ‖x − point‖ with Ax ≤ b.",
    value_name="greatest distance",
    reading=Reading(
        lambda read: read.farthest_in_polytope(),
        template(
            "farthest-polytope",
            "Half-spaces as for inscribe. The point is typed.",
            SOME_HALF_SPACES,
            vector="-5,-2",
        ),
        Sample(
            "Far corner",
            "farthest-polytope",
            "The farthest corner of a solid with 20 faces.",
            samples.generated(partial(samples.random_polytope, m=20, n=3)),
            "solid.csv",
            {"vector": "9,0,0"},
        ),
        options=(_POINT, _RADIUS),
        takes_models=True,
    ),
    labels=lambda problem: first_frame(problem, "A", "b"),
    x=COORDINATES,
    solution=dict.fromkeys(("point", "correction"), (COORDINATES,)),
    certificate={
        "weights": (CONSTRAINTS,),
        "multipliers": (CONSTRAINTS,),
        "origin": (COORDINATES,),
        "ray": (COORDINATES,),
    },
    iterates=_ITERATES,
    natural=IN_POLYTOPE,
    tables=_polytope_tables,
    reason=_polytope_reason,
    views=Views(
        scenery=lambda p: Scenery(len(p.point), sides=(p.A, p.b), point=p.point),
        sights=_polytope_sights,
        space=COORDINATES,
        items=CONSTRAINTS,
        weights=_weights,
    ),
)
