"""A linear program without structure goes to HiGHS, on scaled rows and columns."""

import math
from collections.abc import Generator
from functools import partial

from relscale.applications.lp.problem import LinearCertificate, LinearProgram
from relscale.core.errors import CertificateError
from relscale.core.method import Settings, Steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.highs import Outcome, minimize
from relscale.geometry.scaling import Scaling, equilibrate
from relscale.geometry.waiting import waiting_for
from relscale.localsearch.report import Found


def highs(problem: LinearProgram, settings: Settings) -> Steps:
    yield Step(-math.inf, math.inf, "start")
    region = problem.region
    yield outcome_step(problem, (yield from _solve(problem, region.scaling)))
    # Entries that are only rounding error can mislead the scaling of the columns.
    rows_only = equilibrate(region.A, region.b, problem.bounds, columns=False)
    yield outcome_step(problem, (yield from _solve(problem, rows_only)))
    return "HiGHS gave no answer that proves this accuracy."


def outcome_step(problem: LinearProgram, outcome: Outcome) -> Step:
    """The step for those parts of an outcome that pass their checks."""
    region, least, found = problem.region, -math.inf, math.inf
    primal = dual = NOTHING
    if outcome.x is not None and region.contains(outcome.x):
        found = float(problem.cost @ outcome.x) if outcome.ray is None else -math.inf
        primal = Known(Found(outcome.x, ray=outcome.ray))
    if outcome.multipliers is not None:
        try:
            empty = outcome.is_empty
            least = region.value_bound(problem.cost, outcome.multipliers, proves_empty=empty)
            dual = Known(LinearCertificate(outcome.multipliers, empty))
        except CertificateError:
            pass
    lower, upper = problem.in_own_sense(least, found)
    return Step(lower, upper, "solve", primal=primal, dual=dual)


def _solve(problem: LinearProgram, scaling: Scaling) -> Generator[Step, None, Outcome]:
    work = partial(minimize, problem.region, problem.cost, scaling)
    return waiting_for(work, problem.region.A.size)
