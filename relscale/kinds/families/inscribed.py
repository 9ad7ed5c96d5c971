"""The greatest ellipsoid in a polytope: `inscribe`."""

from collections.abc import Mapping

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.labels import Labels
from relscale.core.result import Result
from relscale.geometry.rows import as_rows
from relscale.kinds import samples
from relscale.kinds.axes import CONSTRAINTS, COORDINATES, Naming, along, first_frame
from relscale.kinds.description import Description, Iterate, Reasons, Tables
from relscale.kinds.families.constraints import (
    CONTRADICTION,
    conflict_table,
    ray_table,
)
from relscale.kinds.families.ellipsoids import volume_facts
from relscale.kinds.naturals.ellipsoids import INSCRIBED
from relscale.kinds.panes import Sights
from relscale.kinds.reading import RIGHT_HAND_SIDE, Evidence, Reading
from relscale.kinds.samples import SOME_HALF_SPACES, Sample, template
from relscale.kinds.sights.prices import conflict_sights
from relscale.kinds.sights.sets import polytope, set_sights
from relscale.kinds.tables import (
    AnswerTable,
    Column,
    binding,
    by_weight,
    ellipsoid_tables,
    optional,
    some_of,
)
from relscale.kinds.views import Glance, Scenery, Views
from relscale.rounding.inscribed import methods
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.inscribed.solution import InscribedCertificate, InscribedIterate


def _labels(problem: InscribedEllipsoid) -> Labels:
    own, equal = first_frame(problem, "A", "b"), first_frame(problem, "A_eq", "b_eq")
    count, bounds = problem.added
    if bounds is None:
        return own
    labels = Labels(own.columns or equal.columns or along(first_frame(problem, "bounds")))
    equations = [
        equal.row(i) if len(equal.row_names) else f"equation {i + 1}" for i in range(count)
    ]
    upper, lower = (
        [f"{side} bound on {labels.column(j)}" for j in map(int, np.flatnonzero(np.isfinite(ends)))]
        for side, ends in (("upper", bounds[:, 1]), ("lower", bounds[:, 0]))
    )
    added = [*equations, *equations, *upper, *lower]
    m = len(problem.b) - len(added)
    signs = np.repeat([1.0, -1.0, 1.0, -1.0], [m + count, count, len(upper), len(lower)])
    return Labels(labels.columns, row_names=[*map(own.row, range(m)), *added], row_signs=signs)


def _touching(problem: InscribedEllipsoid, result: Result) -> tuple[Indices, Array, Array | None]:
    """Those rows, and every row's reach and weight. A row of reach 1 touches the ellipsoid."""
    ellipsoid, sides = result.solution, as_rows(problem.A)
    extents = np.sqrt(sides.squared_norms(ellipsoid.factor))
    room = problem.b - sides.dot(ellipsoid.center)
    proof = result.certificate or InscribedCertificate()
    # A flat polytope lies within some rows, which hold the ellipsoid in no direction.
    is_side = (room > 0) & (True if proof.equalities is None else proof.equalities == 0)
    reach = np.divide(extents, room, out=np.zeros(len(room)), where=is_side)
    shares = None if proof.weights is None else proof.weights * extents**2
    weights = None if shares is None else shares / (shares.sum() or 1.0)
    return by_weight(binding(weights, 1 - reach / (reach.max() or 1.0)), weights), reach, weights


def _tables(problem: InscribedEllipsoid, result: Result, naming: Naming) -> Tables:
    proof = result.certificate or InscribedCertificate()
    if proof.contradiction is not None:
        yield conflict_table(proof.contradiction, naming)
    elif proof.ray is not None:
        yield ray_table(proof.ray, COORDINATES, naming)
    elif result.solution is not None:
        yield from ellipsoid_tables(result.solution, naming)
        rows, reach, weights = _touching(problem, result)
        columns = [*optional("weight", weights, rows), Column("reach", reach[rows])]
        note = some_of(rows, len(reach))
        yield AnswerTable("touching rows", CONSTRAINTS, naming, rows, columns, note)


def _contacts(problem: InscribedEllipsoid, result: Result) -> Mapping[str, Array]:
    """Where the ellipsoid reaches furthest towards each side that holds it."""
    if (ellipsoid := result.solution) is None:
        return {}
    pulls = as_rows(problem.A).take(_touching(problem, result)[0]) @ ellipsoid.factor
    lengths = np.linalg.norm(pulls, axis=1, keepdims=True)
    offsets = pulls / np.where(lengths > 0, lengths, 1.0) @ ellipsoid.factor.T
    return {"contacts with the sides": ellipsoid.center + offsets}


def _sights(problem: InscribedEllipsoid, result: Result) -> Sights:
    if result.certificate and result.certificate.contradiction is not None:
        return conflict_sights(result.certificate.contradiction)
    touching = None if result.solution is None else _touching(problem, result)[0]
    ray = result.certificate and result.certificate.ray
    return set_sights(polytope(problem.A, problem.b), ray=ray, marked=touching)


INSCRIBE = Description[InscribedEllipsoid](
    kind=methods.INSCRIBE,
    title="Inscribed ellipsoid",
    statement="Maximise the volume of an ellipsoid inside {x : Ax ≤ b}.",
    value_name="log of the greatest volume",
    reading=Reading(
        lambda read: read.polytope(),
        template("inscribe", "One half-space a·x ≤ b on each row.", SOME_HALF_SPACES),
        Sample(
            "Polytope in 20 dimensions",
            "inscribe",
            "The greatest ellipsoid inside 300 half-spaces.",
            samples.generated(samples.random_polytope),
            "polytope.csv",
            is_featured=True,
        ),
        options=(RIGHT_HAND_SIDE,),
        takes_models=True,
        evidence=lambda clues: Evidence.FAIR.given(clues.has_side),
    ),
    labels=_labels,
    x=COORDINATES,
    solution={"": (COORDINATES,)},
    certificate={
        "weights": (CONSTRAINTS,),
        "equalities": (CONSTRAINTS,),
        "contradiction": (CONSTRAINTS,),
        "ray": (COORDINATES,),
    },
    iterates={
        InscribedIterate: Iterate(
            {"ellipsoid": (COORDINATES,), "inner": (COORDINATES,), "weights": (CONSTRAINTS,)},
            lambda at: Glance(None, {"ellipsoid": at.ellipsoid, "inner": at.inner}, at.weights),
        )
    },
    natural=INSCRIBED,
    tables=_tables,
    facts=lambda result: {
        **volume_facts(result),
        "growth that holds the polytope": result.solution.ratio,
    },
    reason=Reasons(
        "Under these weights the sides press in from every direction, and leave room for a log "
        "volume of at most {bound}.",
        CONTRADICTION,
        "The polytope goes on for ever in this direction, and so can an ellipsoid inside it.",
    ),
    views=Views(
        scenery=lambda problem: Scenery(problem.A.shape[1], sides=(problem.A, problem.b)),
        sights=_sights,
        final=lambda result: Glance(result.x, {"inner": result.solution}),
        space=COORDINATES,
        items=CONSTRAINTS,
        weights=lambda result: result.certificate and result.certificate.weights,
        marks=_contacts,
    ),
)
