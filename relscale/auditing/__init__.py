"""`audit`: the user's own iterates as a recorded run, with proved bounds."""

from collections.abc import Iterable, Sized
from dataclasses import replace
from itertools import chain
from threading import Event
from typing import Any

from relscale.api import Plan, limits_of
from relscale.auditing.reading import Source
from relscale.auditing.steps import audited_steps, first_proved
from relscale.catalog import describe
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result


def audit(
    problem: Problem,
    iterates: Iterable[Any],
    *,
    name: str = "yours",
    delta: float = 1e-4,
    max_iter: int | None = None,
    time_limit: float | None = None,
    record: Recording | None = None,
) -> Result:
    """Judge each iterate against the data. Step k is the k-th, from 0.

    `value` is that of the best feasible one, and the other bound comes from `auto`. All iterates
    are read, unless a limit or Ctrl-C ends the audit first.
    """
    planned = audit_plan(problem, iterates, name, delta, max_iter, time_limit)
    recording = record if isinstance(record, Recording) else Recording()
    return as_audit(problem, planned.start(recording).finish())


def audit_plan(
    problem: Problem,
    iterates: Iterable[Any],
    name: str,
    delta: float,
    max_iter: int | None = None,
    time_limit: float | None = None,
    cancel: Event | None = None,
) -> Plan:
    """The first iterate is read at once, so that a wrong shape costs no solve."""
    description = describe(problem)
    if description.natural is None:
        raise InputError(f"The kind {description.name} has no iterate that could be audited.")
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"name must be some text, not {name!r}.")
    limits = limits_of(delta, max_iter, time_limit, cancel)
    source = Source(problem, description.natural, iterates)
    if (first := next(source, None)) is None:
        raise InputError("There are no iterates. A generator can be read only once.")
    clock = (lambda: 0.0) if isinstance(iterates, Sized) else (lambda: source.seconds)
    steps = audited_steps(problem, description, chain([first], source), limits, clock)
    return Plan(problem, name, steps, limits, first_proved)


def as_audit(problem: Problem, result: Result) -> Result:
    """The history's times become those spent in the user's generator, 0 for a list. Open bounds
    are the iterates' doing, so the problem's remedy for them does not apply."""
    result = replace(result, message=result.message.removesuffix(problem.remedy()).strip())
    if result.trace is None or "seconds" not in (history := result.trace.history).info:
        return result
    history = replace(history, elapsed=history.info["seconds"])
    return replace(result, trace=replace(result.trace, history=history))
