"""`replay`: a stretch of a thinned run, run again at full detail."""

import math
from dataclasses import replace
from itertools import count
from threading import Event

from relscale.api import Plan, plan
from relscale.core.arrays import as_count
from relscale.core.errors import InputError
from relscale.core.method import Steps
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.reduction import map_steps
from relscale.core.result import Result
from relscale.core.step import Step
from relscale.core.trace import Trace
from relscale.kinds.natural import is_audit


def replay(problem: Problem, result: Result, first: int, last: int | None = None) -> Trace:
    """The steps from `first` to `last` of a recorded run, which is run again from its seed.

    A stretch of more than 1,000 steps is thinned like any recording.
    """
    last = first if last is None else last
    planned = replay_plan(problem, result, first, last)
    return replayed(planned.start(Recording(first=first)).finish(), last)


def replay_plan(
    problem: Problem,
    result: Result,
    first: int,
    last: int,
    time_limit: float | None = None,
    cancel: Event | None = None,
) -> Plan:
    if not result.trace:
        raise InputError("The result has no steps to replay. Solve with record=True.")
    if not as_count("first", first) <= as_count("last", last) <= result.nit:
        raise InputError(f"The run has steps 0 to {result.nit:,}, not {first:,} to {last:,}.")
    if is_audit(result):
        raise InputError(
            "An audit keeps only some of its iterates. Audit them again with "
            f"record=Recording(first={first}) and max_iter={last}."
        )
    options = dict(result.trace.keywords)
    method, seed = result.method.partition(":")[0], options.pop("seed", 0)
    planned = plan(problem, method, result.delta, last, time_limit, seed, options, cancel)
    return replace(planned, steps=_retracing(planned.steps, result.trace))


def replayed(result: Result, last: int) -> Trace:
    if not result.trace or result.nit < last:
        raise InputError(f"The replay ended at step {result.nit:,}. {result.message}")
    return result.trace


def _retracing(steps: Steps, trace: Trace) -> Steps:
    """Another run must never pass for this one, so each recorded step has to come again."""
    recorded, counter = {step.k: step for step in trace}, count()

    def checked(step: Step) -> Step:
        known = recorded.get(next(counter))
        if known and not _is_same(known, step):
            raise InputError(
                f"The run does not repeat itself at step {known.k:,}. It came from other data, "
                "options or arithmetic, so it cannot be replayed."
            )
        # It went on past these steps the first time.
        return replace(step, may_stop=False)

    return map_steps(steps, checked)


def _is_same(known: Step, step: Step) -> bool:
    pairs = (known.lower, step.lower), (known.upper, step.upper)
    is_close = all(math.isclose(*pair, rel_tol=1e-9, abs_tol=1e-300) for pair in pairs)
    return is_close and known.event == step.event
