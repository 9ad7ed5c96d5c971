"""Long calls to HiGHS run on a thread, so that limits and cancelling still work."""

import math
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

from relscale.core.method import Steps
from relscale.core.step import Step
from relscale.geometry.highs_call import STOP

Value = TypeVar("Value")

_INSTANT_ENTRIES = 20_000
_WAIT_SECONDS = 0.2


def waiting_for(
    work: Callable[[Event | None], Value], entries: int, stage: str = ""
) -> Generator[Step, None, Value]:
    """`work` handles a matrix with this many entries, and should end soon once its event is set."""
    if entries <= _INSTANT_ENTRIES:
        return work(None)
    stop, pool = Event(), ThreadPoolExecutor(1)
    try:
        job = pool.submit(_work_until, work, stop)
        while not wait([job], _WAIT_SECONDS).done:
            yield Step(-math.inf, math.inf, "wait", stage=stage)
        return job.result()
    finally:
        stop.set()
        pool.shutdown(wait=False)


def in_background(steps: Steps, entries: int) -> Steps:
    """The same steps, with `waiting_for` around the work on each."""

    def advance(stop: Event | None) -> Step | str | None:
        try:
            return next(steps)
        except StopIteration as end:
            return str(end.value) if end.value else None

    while isinstance(step := (yield from waiting_for(advance, entries)), Step):
        yield step
    return step


def _work_until(work: Callable[[Event | None], Value], stop: Event) -> Value:
    STOP.set(stop)
    return work(stop)
