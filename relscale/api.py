"""`solve`, `iterate` and `methods`."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import Event
from typing import Any

from relscale.catalog import kind_of, presenter_for
from relscale.core.arrays import as_count, as_number
from relscale.core.driver import Limits, Run
from relscale.core.errors import InputError
from relscale.core.incumbent import Concluding
from relscale.core.method import Settings, Steps
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.step import Step


def solve(
    problem: Problem,
    method: str = "auto",
    delta: float = 1e-4,
    max_iter: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    record: bool | Recording = False,
    callback: Callable[[Step], object] | None = None,
    *,
    cancel: Event | None = None,
    **options: Any,
) -> Result:
    """Run `method` until its certificate proves the relative accuracy `delta`, or a limit stops it.

    `callback` sees every step. Returning True from it, setting `cancel`, or Ctrl-C ends the run
    with the best answer so far. Further keywords go to the method.
    """
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of one step, not {callback!r}.")
    recording = record if isinstance(record, Recording) else Recording() if record else None
    planned = plan(problem, method, delta, max_iter, time_limit, seed, options, cancel)
    return planned.start(recording).finish(callback)


def iterate(
    problem: Problem,
    method: str = "auto",
    delta: float = 1e-4,
    max_iter: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    **options: Any,
) -> Iterator[Step]:
    """The steps that `solve` would take, lazily."""
    return iter(plan(problem, method, delta, max_iter, time_limit, seed, options).start())


def methods(problem: Problem) -> list[str]:
    """The names of the methods that apply to this problem, "auto" first."""
    return [method.name for method in kind_of(problem).applicable(problem)]


@dataclass(frozen=True, eq=False)
class Plan:
    """A solve whose arguments are checked, and whose clock stands still until it starts."""

    problem: Problem
    method: str
    steps: Steps
    limits: Limits
    conclude: Concluding | None = None
    keywords: dict[str, Any] | None = None
    spent: float = 0.0
    """The seconds that the method took to set itself up. They count towards the time limit."""

    def start(self, recording: Recording | None = None) -> Run:
        presenter = presenter_for(self.problem)
        return Run(
            self.problem,
            self.method,
            self.steps,
            self.limits,
            recording,
            presenter,
            self.conclude,
            self.keywords,
            self.spent,
        )


def plan(
    problem: Problem,
    method: str,
    delta: float,
    max_iter: int | None,
    time_limit: float | None,
    seed: int,
    options: dict[str, Any],
    cancel: Event | None = None,
) -> Plan:
    limits = limits_of(delta, max_iter, time_limit, cancel)
    settings = Settings(limits.delta, as_count("seed", seed))
    kind, begun = kind_of(problem), time.perf_counter()
    steps = kind.choose(problem, method).start(problem, settings, options)
    keywords = {"seed": settings.seed, **options}
    return Plan(
        problem, method, steps, limits, keywords=keywords, spent=time.perf_counter() - begun
    )


def limits_of(
    delta: float, max_iter: int | None, time_limit: float | None, cancel: Event | None
) -> Limits:
    if time_limit not in (None, 0, float("inf")):
        time_limit = as_number("time_limit", time_limit, above=0)
    most_steps = None if max_iter is None else as_count("max_iter", max_iter)
    return Limits(as_number("delta", delta, above=0), most_steps, time_limit, cancel)
