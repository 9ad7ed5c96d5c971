"""A linear program without structure goes to HiGHS, on scaled rows and columns."""

import math
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event

from relscale.applications.lp.problem import LinearCertificate, LinearProgram
from relscale.core.errors import CertificateError
from relscale.core.method import Settings, Steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.highs import Outcome, minimize
from relscale.geometry.scaling import Scaling, equilibrate
from relscale.localsearch.report import Found

# With more entries than this, HiGHS runs on a thread, so that limits and cancelling still work.
_INSTANT_ENTRIES = 20_000
_WAIT_SECONDS = 0.2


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
    if problem.region.A.size <= _INSTANT_ENTRIES:
        return minimize(problem.region, problem.cost, scaling)
    stop, pool = Event(), ThreadPoolExecutor(1)
    try:
        job = pool.submit(minimize, problem.region, problem.cost, scaling, stop)
        while not wait([job], _WAIT_SECONDS).done:
            yield Step(-math.inf, math.inf, "wait")
        return job.result()
    finally:
        stop.set()
        pool.shutdown(wait=False)
