"""Kinds whose iterate is an `Ellipsoid`, or the weights that give one."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix
from relscale.core.errors import CertificateError, InputError
from relscale.core.problem import Answer, Problem
from relscale.core.result import Result
from relscale.core.step import Known
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.moment import factorize
from relscale.geometry.rows import as_rows
from relscale.kinds.axes import CONSTRAINTS, POINTS, Axis
from relscale.kinds.natural import Appraisal, AuditedIterate, Breach, Natural
from relscale.kinds.naturals.judging import MARGINS, ROUNDING, concluded, numbers_of
from relscale.kinds.naturals.weights import weighed, weights_wanted, worthless
from relscale.rounding.body import covariance_ellipsoid
from relscale.rounding.enclosing import EnclosingEllipsoid
from relscale.rounding.inscribed.problem import InscribedEllipsoid
from relscale.rounding.inscribed.solution import InscribedIterate
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.problem import Rounding
from relscale.rounding.proofs import RoundingCertificate

P = TypeVar("P", bound=Problem)
_MOST_NEWTON_STEPS = 200


def _read_ellipsoid(given: object, n: int) -> Ellipsoid | None:
    """In a file, it is a row: the centre, and then `Ellipsoid.matrix` row by row."""
    if isinstance(given, Ellipsoid):
        rank = np.shape(given.factor)[-1] if np.ndim(given.factor) else 0
        center, factor = numbers_of(given.center, n), numbers_of(given.factor, n, rank)
        return None if center is None or factor is None or rank > n else Ellipsoid(center, factor)
    if (flat := numbers_of(given, n + n * n)) is None:
        return None
    center, matrix = flat[:n], flat[n:].reshape(n, n)
    if not np.isfinite(matrix).all() or np.diag(matrix).min() < 0:
        return Ellipsoid(center, np.full((n, n), np.nan))
    return Ellipsoid.from_matrix(center, (matrix + matrix.T) / 2)


def _either(
    axis: Axis,
    data: Callable[[P], Matrix],
    of_weights: Callable[[P, Array], Appraisal],
    of_ellipsoid: Callable[[P, Ellipsoid, Result], Appraisal],
    role: str = "outer",
) -> Natural[P]:
    def wanted(problem: P) -> str:
        m, n = data(problem).shape
        return f"{weights_wanted(m, axis)}, or an Ellipsoid in {n} dimensions"

    def read(problem: P, given: object) -> AuditedIterate | None:
        m, n = data(problem).shape
        if (weights := numbers_of(given, m)) is not None:
            return AuditedIterate(weights=weights)
        ellipsoid = _read_ellipsoid(given, n)
        return None if ellipsoid is None else AuditedIterate(ellipsoid=ellipsoid)

    def appraise(problem: P, iterate: AuditedIterate, reference: Result) -> Appraisal:
        if iterate.weights is not None:
            return weighed(problem, iterate.weights, axis, of_weights)
        assert iterate.ellipsoid is not None
        return of_ellipsoid(problem, iterate.ellipsoid, reference)

    return Natural(wanted, read, appraise, ellipsoid=role)


def _spread(problem: EnclosingEllipsoid, shares: Array) -> Appraisal:
    """The weights' covariance ellipsoid, grown until it holds every point."""
    rows = problem.local_rows(lifted=True)
    moment = factorize(rows, shares)
    leverages = rows.squared_norms(moment.root)
    squared = max(float(leverages.max()) - 1, 1.0)
    local = covariance_ellipsoid(moment)
    outer = problem.frame.push(local).scaled(math.sqrt(squared))
    return Appraisal(
        problem.log_volume(moment.log_det, squared),
        concluded(problem, local),
        index=int(leverages.argmax()),
        ellipsoid=outer,
        native=Known(EllipsoidIterate(outer.scaled(1 / squared), squared, shares)),
    )


def _around(problem: EnclosingEllipsoid, ellipsoid: Ellipsoid, _: Result) -> Appraisal:
    reach = np.concatenate([ellipsoid.gauge(block) for _, block in problem.rows.blocks()])

    def answers(dual: Array | None) -> Iterator[Answer]:
        """`conclude` would shrink a loose ellipsoid, and so improve it."""
        for margin in MARGINS:
            grown = ellipsoid.scaled(max(1.0, reach.max()) * (1 + margin))
            yield Answer(grown.center, grown, dual, problem.flat_note())

    wording = "{name} lies outside the ellipsoid, by {amount} of its size"
    breach = Breach(wording, POINTS, reach - 1, ROUNDING)
    # Only its centre is known to lie in the hull, if that.
    native = EllipsoidIterate(ellipsoid.scaled(EPS), 1 / EPS, np.zeros(len(reach)))
    index = int(reach.argmax())
    return Appraisal(ellipsoid.log_volume, answers, [breach], index, native=Known(native))


def _ratio(problem: Rounding, build: Callable[[], Answer], weights: Array) -> Appraisal:
    try:
        answer = build()
    except CertificateError:
        return worthless(problem)
    pair = answer.solution
    native = Known(EllipsoidIterate(pair.inner, pair.ratio, weights))
    return Appraisal(pair.ratio, lambda _: [answer], ellipsoid=pair.outer, native=native)


def _rounded(problem: Rounding, shares: Array) -> Appraisal:
    return _ratio(problem, partial(problem.conclude, RoundingCertificate(shares), None), shares)


def _shaped(problem: Rounding, ellipsoid: Ellipsoid, reference: Result) -> Appraisal:
    """Its size is free. The certificate of `auto` proves which copy of it lies in the body."""
    if reference.certificate is None:
        return worthless(problem)
    build = partial(problem.rounded_by, ellipsoid, reference.certificate)
    appraisal = _ratio(problem, build, np.zeros(problem.rows.shape[0]))
    offset = np.abs(ellipsoid.center).max(keepdims=True) * (not problem.is_centered)
    breach = Breach("the centre misses the origin by {amount}", None, offset)
    return replace(appraisal, breaches=[breach])


def _within(problem: InscribedEllipsoid, ellipsoid: Ellipsoid, _: Any = None) -> Appraisal:
    sides = as_rows(problem.A)
    extents = np.sqrt(sides.squared_norms(ellipsoid.factor))
    beyond = sides.dot(ellipsoid.center) + extents - problem.b
    room = ROUNDING * extents + 64 * EPS * (abs(problem.A) @ np.abs(ellipsoid.center))
    breach = Breach("the ellipsoid crosses {name} by {amount}", CONSTRAINTS, beyond, room)

    def answers(dual: Any) -> Iterator[Answer]:
        yield problem.conclude(ellipsoid, dual, may_grow=False)

    # One that is flatter than the polytope has no volume in it.
    is_flat = ellipsoid.rank < ellipsoid.dimension and ellipsoid.rank < _rank_of(problem)
    native = Known(InscribedIterate(ellipsoid, ellipsoid, np.zeros(len(beyond))))
    value = -math.inf if is_flat else ellipsoid.log_volume
    return Appraisal(value, answers, [breach], native=native)


def _rank_of(problem: InscribedEllipsoid) -> int:
    with suppress(CertificateError, InputError):
        return int(problem.directions(problem.hull).shape[1])
    return int(problem.A.shape[1])


def _centered(problem: InscribedEllipsoid, shares: Array) -> Appraisal:
    """Dikin's ellipsoid at the weighted analytic centre, sized to touch the nearest side."""
    sides, center = as_rows(problem.A), problem.halfspaces.interior.point
    if center is None:
        return worthless(problem)
    used = shares > 0
    for _ in range(_MOST_NEWTON_STEPS):
        slacks = problem.b - sides.dot(center)
        if not slacks[used].min() > 0:
            break
        inverse = np.divide(1, slacks, out=np.zeros(len(slacks)), where=used)
        root = np.linalg.inv(np.linalg.cholesky(sides.gram(shares * inverse**2))).T
        pull = sides.combine(shares * inverse) @ root
        if pull @ pull > 1e-20:
            move = -root @ pull
            center = center + move / max(1.0, 2 * (sides.dot(move) * inverse).max())
        elif slacks.min() > 0:
            reach = np.sqrt(sides.squared_norms(root)) / slacks
            inner = Ellipsoid(center, root / reach.max())
            native = Known(InscribedIterate(inner, inner, shares))
            appraisal = _within(problem, inner)
            return replace(appraisal, index=int(reach.argmax()), ellipsoid=inner, native=native)
        else:
            break
    return worthless(problem)


ENCLOSING: Natural[EnclosingEllipsoid] = _either(POINTS, lambda p: p.points, _spread, _around)
ROUNDING_PAIR: Natural[Rounding] = _either(POINTS, lambda p: p.points, _rounded, _shaped)
INSCRIBED: Natural[InscribedEllipsoid] = _either(
    CONSTRAINTS, lambda p: p.A, _centered, _within, "inner"
)
