"""Ellipsoids around points: `enclose` and `round`."""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.core.digits import interval, settled
from relscale.core.result import Result
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import Rows, as_rows
from relscale.kinds import samples
from relscale.kinds.axes import COORDINATES, POINTS, Naming, first_frame, numbered, places_in
from relscale.kinds.description import Description, Facts, Iterate, Reasons, Tables
from relscale.kinds.naturals.ellipsoids import ENCLOSING, ROUNDING_PAIR
from relscale.kinds.reading import Option, Reading
from relscale.kinds.samples import SOME_POINTS, Sample, template
from relscale.kinds.sights.distances import enclosing_sights, rounding_sights
from relscale.kinds.tables import (
    AnswerTable,
    Column,
    binding,
    by_weight,
    ellipsoid_tables,
    optional,
    own_columns,
    some_of,
)
from relscale.kinds.views import Glance, Scenery, Views
from relscale.rounding import methods
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.problem import Rounding

_MOVES = numbered("move")


def volume_facts(result: Result) -> Facts:
    """For a value that is the logarithm of a volume, if floating point can hold the volume."""
    bounds = result.lower, result.upper
    if not all(abs(bound) < 700 for bound in bounds):
        return {}
    return {"volume": settled(*map(math.exp, bounds))}


def _touching(
    points: Rows, ellipsoid: Ellipsoid, weights: Array | None, naming: Naming
) -> AnswerTable:
    reach = np.concatenate([ellipsoid.gauge(block) for _, block in points.blocks()])
    farthest = reach.max(initial=0.0, where=np.isfinite(reach)) or 1.0
    rows = by_weight(binding(weights, 1 - reach / farthest), weights)
    columns = [*optional("weight", weights, rows), Column("reach", reach[rows])]
    columns += own_columns(points.take(rows), COORDINATES, naming)
    return AnswerTable("touching rows", POINTS, naming, rows, columns, some_of(rows, len(reach)))


def _enclosing_tables(problem: EnclosingEllipsoid, result: Result, naming: Naming) -> Tables:
    if (ellipsoid := result.solution) is not None:
        yield from ellipsoid_tables(ellipsoid, naming)
        yield _touching(as_rows(problem.points), ellipsoid, result.certificate, naming)


def _rounding_tables(problem: Rounding, result: Result, naming: Naming) -> Tables:
    """They describe the outer ellipsoid. The weights prove the inner one, so they are left out."""
    if result.solution is not None:
        yield from ellipsoid_tables(result.solution.outer, naming)
        yield _touching(as_rows(problem.points), result.solution.outer, None, naming)


def _glance(iterate: EllipsoidIterate) -> Glance:
    inner: Ellipsoid | EllipsoidSketch = iterate.inner
    ratio = iterate.ratio
    if isinstance(inner, EllipsoidSketch):
        grown = EllipsoidSketch(inner.center, inner.half_widths * ratio, inner.shadow.scaled(ratio))
        return Glance(None, {"inner": inner, "outer": grown}, iterate.weights)
    return Glance(None, {"inner": inner, "outer": iterate.outer}, iterate.weights)


def _scenery(problem: EnclosingEllipsoid | Rounding, *, is_symmetric: bool = False) -> Scenery:
    return Scenery(problem.points.shape[1], as_rows(problem.points), is_symmetric)


def _sensors(rng: np.random.Generator) -> samples.Generated:
    factors = rng.normal(size=(5000, 3)) @ rng.normal(size=(3, 50))
    return samples.names("sensor", 50), factors + rng.standard_t(8, size=(5000, 50))


_ITERATES: dict[type, Iterate] = {
    EllipsoidIterate: Iterate({"inner": (COORDINATES,), "weights": (POINTS,)}, _glance)
}

ENCLOSE = Description[EnclosingEllipsoid](
    kind=methods.ENCLOSE,
    title="Enclosing ellipsoid",
    statement="Minimise the volume of an ellipsoid that holds every point.",
    value_name="log of the least volume",
    reading=Reading(
        lambda read: read.points(),
        template("enclose", "One point on each row.", SOME_POINTS),
        Sample(
            "Cloud in 50 dimensions",
            "enclose",
            "The least ellipsoid around 5,000 readings of 50 sensors.",
            samples.generated(_sensors),
            "sensors.csv",
            is_featured=True,
        ),
    ),
    labels=lambda problem: first_frame(problem, "points"),
    x=COORDINATES,
    solution={"": (COORDINATES,)},
    certificate={"": (POINTS,)},
    iterates=_ITERATES,
    natural=ENCLOSING,
    tables=_enclosing_tables,
    facts=volume_facts,
    reason=Reasons(
        "Any ellipsoid around the points must hold their spread under these weights, "
        "which takes a log volume of at least {bound}."
    ),
    views=Views(
        scenery=_scenery,
        sights=enclosing_sights,
        final=lambda result: Glance(None, {"outer": result.solution}, result.certificate),
        space=COORDINATES,
        items=POINTS,
        path=COORDINATES,
        weights=lambda result: result.certificate,
    ),
)

ROUND = Description[Rounding](
    kind=methods.ROUND,
    title="Rounding",
    statement="Find an ellipsoid E and a small ρ with E ⊆ hull of the points ⊆ ρE.",
    value_name="ratio of outer to inner ellipsoid",
    reading=Reading(
        lambda read: read.points(),
        template("round", "One point on each row.", SOME_POINTS),
        Sample(
            "Body in 12 dimensions",
            "round",
            "Ellipsoids inside and around the hull of ± 400 points.",
            samples.generated(samples.random_vectors),
            "body.csv",
        ),
        options=(
            Option("symmetry", "Symmetry", "choice", ("central", "general", "sign"), "central"),
            Option("gamma", "Gamma", "number", hint="1.1"),
        ),
    ),
    labels=lambda problem: first_frame(problem, "points"),
    x=COORDINATES,
    solution={"inner": (COORDINATES,), "outer": (COORDINATES,)},
    certificate={
        "weights": (POINTS,),
        "moves": (places_in(POINTS, "move"),),
        "step_sizes": (_MOVES,),
        "diagonal": (COORDINATES,),
    },
    iterates=_ITERATES,
    natural=ROUNDING_PAIR,
    tables=_rounding_tables,
    # The ratio of this pair is what was asked for. The best ratio is not sought.
    value=lambda result: interval(-math.inf, result.upper),
    reason=Reasons(
        "The outer ellipsoid was checked against every point; shrunk by the ratio it is made of "
        "averages of points of the body, so it lies inside."
    ),
    views=Views(
        scenery=lambda problem: _scenery(problem, is_symmetric=problem.symmetry == "central"),
        sights=rounding_sights,
        final=lambda result: Glance(None, {"inner": result.solution and result.solution.inner}),
        space=COORDINATES,
        items=POINTS,
        path=COORDINATES,
        weights=lambda result: result.certificate and result.certificate.weights,
    ),
)
