"""Kinds whose iterate is a point, as in `Result.x`."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import numpy as np

from relscale.applications.chance.problem import ChanceConstrained
from relscale.applications.fits.problems import Fit
from relscale.applications.lp.problem import LinearProgram
from relscale.applications.packing.problems import PositiveProgram, PositiveSolution
from relscale.applications.packing.steps import PositiveIterate
from relscale.applications.sublinear.function import SublinearFunction
from relscale.balls.feasibility.problem import ConvexFeasibility, FeasibilityIterate
from relscale.balls.polytope.problem import PolytopeFarthestPoint
from relscale.balls.problems import FarthestPoint
from relscale.balls.progress import FarthestIterate
from relscale.balls.subset.problem import SubsetSum
from relscale.core.arrays import EPS, Array, Matrix
from relscale.core.errors import CertificateError
from relscale.core.problem import Answer, Problem
from relscale.core.step import Known
from relscale.core.wording import counted
from relscale.kinds.axes import CONSTRAINTS, VARIABLES, Axis
from relscale.kinds.natural import Appraisal, AuditedIterate, Breach, Natural
from relscale.kinds.naturals.judging import MARGINS, ROUNDING, concluded, numbers_of
from relscale.line.problems import MinL1
from relscale.localsearch.level_set import LevelSet
from relscale.localsearch.oracle_set import OracleSet
from relscale.localsearch.report import Found
from relscale.sublinear.problem import SublinearMin
from relscale.sublinear.section import SublinearIterate

P = TypeVar("P", bound=Problem)
_VIOLATED = "{name} is violated by {amount}"


def point(
    size: Callable[[P], int], appraise: Callable[[P, Array], Appraisal], about: str = ""
) -> Natural[P]:
    def read(problem: P, given: object) -> AuditedIterate | None:
        x = numbers_of(given, size(problem))
        return None if x is None else AuditedIterate(x)

    return Natural(
        lambda problem: f"x, a vector of {counted(size(problem), 'number')}{about}",
        read,
        lambda problem, iterate, _: appraise(problem, np.asarray(iterate.point)),
    )


def _rows(axis: Axis, failures: Array, magnitudes: Matrix, x: Array, sides: Array) -> Breach:
    """Each row may fail by the rounding of its own terms."""
    terms = magnitudes @ np.abs(x) + np.abs(sides)
    room = np.minimum(ROUNDING * terms, ROUNDING * np.abs(sides) + 1e4 * EPS * terms)
    return Breach(_VIOLATED, axis, failures, room)


def _negative(x: Array) -> Breach:
    return Breach("{name} is negative by {amount}", VARIABLES, -x, 64 * EPS * np.abs(x).max())


def _loss(fit: Fit, x: Array) -> Appraisal:
    return _norm_of(fit, x, fit.loss.shares(fit.observations.dot(fit.argument(x))))


def _norm_of(problem: Fit | SublinearMin, x: Array, sizes: Array, *breaches: Breach) -> Appraisal:
    """No single row decides a sum."""
    index = int(sizes.argmax()) if problem.norm == "max" else None
    value = sizes.sum() if index is None else sizes[index]
    native = Known(SublinearIterate(x))
    return Appraisal(float(value), concluded(problem, x), breaches, index, native=native)


FIT: Natural[Fit] = point(
    lambda fit: fit.rows.shape[1] - 1, _loss, ": the intercept, if any, and the coefficients"
)


def _unmet(equations: Axis, problem: SublinearMin | SublinearFunction, x: Array) -> Breach:
    return _rows(equations, np.abs(problem.C @ x - problem.e), abs(problem.C), x, problem.e)


def on_subspace(equations: Axis) -> Natural[SublinearMin]:
    def appraise(problem: SublinearMin, x: Array) -> Appraisal:
        return _norm_of(problem, x, np.abs(problem.rows.dot(x)), _unmet(equations, problem, x))

    return point(lambda problem: problem.rows.shape[1], appraise)


def function_on_subspace(equations: Axis) -> Natural[SublinearFunction]:
    def appraise(problem: SublinearFunction, x: Array) -> Appraisal:
        breaches, native = (_unmet(equations, problem, x),), Known(SublinearIterate(x))
        return Appraisal(problem.cut(x).value, concluded(problem, x), breaches, native=native)

    return point(lambda problem: len(problem.metric), appraise)


def least_norm(equations: Axis) -> Natural[MinL1]:
    def appraise(problem: MinL1, x: Array) -> Appraisal:
        breach = _rows(equations, np.abs(problem.A @ x - problem.d), abs(problem.A), x, problem.d)
        return Appraisal(float(np.abs(x).sum()), concluded(problem, x), [breach])

    return point(lambda problem: problem.A.shape[1], appraise)


def _linear(problem: LinearProgram, x: Array) -> Appraisal:
    region, room = problem.region, 64 * EPS * np.abs(x).max()
    breaches = [
        _rows(CONSTRAINTS, region.excess(x), region.magnitudes, x, region.b),
        Breach("{name} is below its lower bound by {amount}", VARIABLES, region.low - x, room),
        Breach("{name} is above its upper bound by {amount}", VARIABLES, x - region.high, room),
    ]
    found = Found(np.clip(x, region.low, region.high))
    return Appraisal(float(problem.c @ x + problem.offset), concluded(problem, found), breaches)


def _positive(problem: PositiveProgram, x: Array) -> Appraisal:
    sign = 1 if problem.maximize else -1

    def answers(dual: Array | None) -> Iterator[Answer]:
        """`conclude` would scale a slack x up to its limits, and so improve it."""
        proof = problem.conclude(None, dual).certificate
        for margin in MARGINS:
            inside = np.maximum(x, 0) * (1 - sign * margin)
            yield Answer(inside, PositiveSolution(inside, proof), proof)

    rows = _rows(CONSTRAINTS, sign * (problem.A @ x - problem.b), problem.A, x, problem.b)
    native = Known(PositiveIterate(x, np.zeros(len(problem.b))))
    return Appraisal(float(problem.c @ x), answers, [rows, _negative(x)], native=native)


def _chance(certain_rows: Axis, problem: ChanceConstrained, x: Array) -> Appraisal:
    def answers(dual: Any) -> Iterator[Answer]:
        for margin in MARGINS:
            factor = 1 - margin if problem.maximize else 1 + margin
            yield problem.conclude(Found(problem.settled(np.maximum(x, 0) * factor)), dual)

    lack = np.array([problem.level - problem.probability(x)])
    short = Breach("the probability falls short of the level by {amount}", None, lack, 1e-12)
    rows = problem.certain
    certain = _rows(certain_rows, rows.excess(x), rows.magnitudes, x, rows.b)
    return Appraisal(float(problem.c @ x), answers, [short, certain, _negative(x)])


def _level(problem: LevelSet, x: Array) -> Appraisal:
    breach = Breach("F exceeds the level by {amount}", None, np.array([problem.excess(x)]))
    return Appraisal(float(problem.c @ x), concluded(problem, Found(x)), [breach])


def _member(problem: OracleSet, x: Array) -> Appraisal:
    breach = Breach("x is not in the set", None, np.array([float(not problem.holds(x))]))
    return Appraisal(float(problem.c @ x), concluded(problem, Found(x)), [breach])


def _violations(problem: ConvexFeasibility, x: Array) -> Appraisal:
    """The objective is the sum of the violations, so every point has one."""
    violations = problem.violations(x)
    worst = int(violations.argmax()) if violations.any() else None
    native = Known(FeasibilityIterate(x))
    return Appraisal(float(violations.sum()), concluded(problem, x), index=worst, native=native)


def _in_polytope(problem: PolytopeFarthestPoint, x: Array) -> Appraisal:
    region = problem.region
    breach = _rows(CONSTRAINTS, region.excess(x), region.magnitudes, x, region.b)
    return Appraisal(math.dist(x, problem.point), concluded(problem, x), [breach])


def in_balls(balls: Axis) -> Natural[FarthestPoint]:
    def answers(problem: FarthestPoint, x: Array, dual: Any) -> Iterator[Answer]:
        for margin in MARGINS:
            with suppress(CertificateError):
                yield problem.conclude(x + margin * (problem.heart.point - x), dual)

    def appraise(problem: FarthestPoint, x: Array) -> Appraisal:
        beyond = np.linalg.norm(problem.centers - x, axis=1) - problem.radii
        breach = Breach("x lies outside {name} by {amount}", balls, beyond, 1e-12 * problem.radii)
        cover = problem.balls.smallest()
        native = Known(FarthestIterate(x, None, cover.center, cover.radius))
        reach = math.dist(x, problem.point)
        return Appraisal(reach, partial(answers, problem, x), [breach], native=native)

    return point(lambda problem: len(problem.point), appraise)


def subset(items: Axis) -> Natural[SubsetSum]:
    def appraise(problem: SubsetSum, x: Array) -> Appraisal:
        taken = tuple(np.flatnonzero(x > 0.5).tolist())
        miss = min(abs(sum(problem.weights[i] for i in taken) - problem.target), 10**308)
        breaches = [
            Breach("{name} is {amount} away from 0 or 1", items, np.minimum(abs(x), abs(x - 1))),
            Breach("the sum misses the target by {amount}", None, np.array([float(miss)])),
        ]
        return Appraisal(0.0, concluded(problem, taken), breaches)

    return point(lambda problem: len(problem.weights), appraise, ", 1 for each item taken")


def likely_enough(certain_rows: Axis) -> Natural[ChanceConstrained]:
    return point(_variables, partial(_chance, certain_rows))


def _variables(problem: Any) -> int:
    return len(problem.c)


LINEAR: Natural[LinearProgram] = point(_variables, _linear)
POSITIVE: Natural[PositiveProgram] = point(_variables, _positive)
LEVEL: Natural[Any] = point(_variables, _level)
MEMBER: Natural[Any] = point(_variables, _member)
COMMON: Natural[ConvexFeasibility] = point(lambda problem: problem.system.dimension, _violations)
IN_POLYTOPE: Natural[PolytopeFarthestPoint] = point(lambda p: len(p.point), _in_polytope)
