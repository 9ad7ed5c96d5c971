"""A linear program without structure goes to HiGHS, on scaled rows and columns."""

import math
import sys
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from relscale.applications.lp.exact import exact_outcome, is_small
from relscale.applications.lp.problem import LinearCertificate, LinearProgram, Vertex, unless_zero
from relscale.applications.lp.rounded import allowance, dual_region, nearly_feasible
from relscale.core.errors import CertificateError
from relscale.core.method import Settings, Steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.highs import Outcome, descent_ray, outcomes
from relscale.geometry.scaling import Scaling, equilibrate
from relscale.geometry.waiting import in_background, waiting_for
from relscale.rigorous.parts import parts_dot


def highs(problem: LinearProgram, settings: Settings) -> Steps:
    yield Step(-math.inf, math.inf, "start")
    yield from solving(problem)
    return "HiGHS gave no answer that proves this accuracy."


def solving(problem: LinearProgram) -> Generator[Step, None, None]:
    yield from in_background(_steps(problem), problem.region.A.size)
    if is_small(problem.region):
        work = partial(exact_outcome, problem.region, problem.cost)
        outcome = yield from waiting_for(work, sys.maxsize)
        yield replace(_outcome_step(problem, outcome), route="exact")


def _steps(problem: LinearProgram) -> Generator[Step, None, None]:
    region = problem.region
    yield from _refining(problem, region.scaling)
    # Entries that are only rounding error can mislead the scaling of the columns.
    rows_only = equilibrate(region.A, region.b, problem.bounds, columns=False)
    yield from _refining(problem, rows_only)


def _refining(problem: LinearProgram, scaling: Scaling) -> Iterator[Step]:
    """The data are read as rounded only once refinement has ended without an exact optimum."""
    latest, proof = None, None
    for outcome in outcomes(problem.region, problem.cost, scaling):
        if outcome.is_empty or outcome.ray is not None:
            proof = outcome
        elif outcome.is_stalled:
            # Before the search for a contradiction in the last places, which can take long.
            with suppress(CertificateError):
                yield _rounded_optimum(problem, outcome)
        else:
            yield _outcome_step(problem, latest := outcome)
    with suppress(CertificateError):
        if latest is None and (proof is None or proof.is_empty):
            yield from _rounded_unbounded(problem, scaling)
    if proof is not None:
        yield _outcome_step(problem, proof)


def _outcome_step(problem: LinearProgram, outcome: Outcome) -> Step:
    """The step for those parts of an outcome that are repaired, or can be."""
    region, least, found = problem.region, -math.inf, math.inf
    primal = dual = NOTHING
    x, y, empty = outcome.x, outcome.multipliers, outcome.is_empty
    if x is not None:
        with suppress(CertificateError):
            rest = outcome.x_correction
            parts = region.beside(x, is_rough=True).parts if rest is None else np.vstack([x, rest])
            found = float(parts_dot(problem.cost, parts)) if outcome.ray is None else -math.inf
            primal = Known(
                Vertex(
                    parts[0],
                    ray=outcome.ray,
                    correction=parts[1:],
                    ray_correction=outcome.correction,
                )
            )
    if y is not None:
        rest = outcome.correction
        with suppress(CertificateError):
            if rest is not None and outcome.x_correction is not None:
                least = found
            else:
                least = region.value_bound(problem.cost, y, proves_empty=empty, correction=rest)
            dual = Known(LinearCertificate(y, empty, correction=unless_zero(rest)))
    return Step(*problem.in_own_sense(least, found), "solve", primal=primal, dual=dual)


def _rounded_optimum(problem: LinearProgram, latest: Outcome) -> Step:
    region, cost, x, y = problem.region, problem.cost, latest.x, latest.multipliers
    assert x is not None
    assert y is not None
    step = _outcome_step(problem, latest)
    if step.primal is NOTHING:
        x = nearly_feasible(region, x)
        step = replace(step, primal=Known(Vertex(x, is_rounded=True)))
    if step.dual is NOTHING:
        y = nearly_feasible(dual_region(region, cost), y)
        step = replace(step, dual=Known(LinearCertificate(y, is_rounded=True)))
    lower, upper = problem.check(problem.conclude(step.primal(), step.dual()))
    return replace(step, lower=lower, upper=upper)


def _rounded_unbounded(problem: LinearProgram, scaling: Scaling) -> Iterator[Step]:
    region, n = problem.region, len(problem.c)
    if not allowance(region, scaling.columns).any():
        return
    if (x := next(outcomes(region, np.zeros(n), scaling), Outcome()).x) is not None:
        x = nearly_feasible(region, x)
        if (ray := descent_ray(region, problem.cost, scaling)) is not None:
            primal = Known(Vertex(x, ray=ray, is_rounded=True))
            yield Step(*problem.in_own_sense(-math.inf, -math.inf), "solve", primal=primal)
