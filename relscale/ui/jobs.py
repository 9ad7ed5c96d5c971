"""Solving in the background, within limits that protect a shared server.

A job belongs to the visitor whose session holds it. Visitors share only the count of free slots.
"""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from threading import Event, Lock, Semaphore, Thread
from typing import Any

from relscale.api import Plan, plan
from relscale.core.driver import Run
from relscale.core.errors import InputError
from relscale.core.method import Steps
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.verification import Verification, verify
from relscale.io.limits import from_environment

# How long a cancelled job may take to end by itself.
_GRACE_SECONDS = 0.3
_QUEUE_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class ServerLimits:
    seconds: float
    upload_mb: float
    parallel_jobs: int

    @classmethod
    def from_environment(cls) -> "ServerLimits":
        return cls(
            from_environment("RELSCALE_MAX_SECONDS", 600),
            from_environment("RELSCALE_MAX_UPLOAD_MB", 2048),
            math.ceil(from_environment("RELSCALE_MAX_JOBS", 4)),
        )


@dataclass(frozen=True)
class Request:
    """The keywords of `solve`."""

    method: str = "auto"
    delta: float = 1e-4
    max_iter: int | None = None
    time_limit: float | None = None
    seed: int = 0
    options: tuple[tuple[str, Any], ...] = ()
    """The method's own."""


@dataclass(frozen=True)
class Progress:
    """The method's own best bounds. The result's are recomputed from the data."""

    k: int = 0
    lower: float = -math.inf
    upper: float = math.inf
    stage: str = ""


@dataclass(frozen=True)
class Ending:
    """A job that was cancelled while it waited, or that failed at once, has no result."""

    result: Result | None = None
    verification: Verification | None = None
    error: str = ""


@cache
def _slots(count: int) -> Semaphore:
    return Semaphore(count)


class Job:
    """Starts on construction. `ending` is None until it is over."""

    def __init__(
        self,
        problem: Problem,
        request: Request,
        *,
        planner: Callable[[float, Event], Plan] | None = None,
        recording: Recording | None = None,
        **options: Any,
    ) -> None:
        """A `planner` takes the place of the request's method. It gets the job's limits."""
        self._recording = recording or Recording()
        server = ServerLimits.from_environment()
        self.problem = problem
        self.seconds = min(server.seconds, request.time_limit or math.inf)
        self.progress = Progress()
        self.ending: Ending | None = None
        self.started: float | None = None
        self._cancel = Event()
        # Held by the worker except while the method computes a step.
        self._between_steps = Lock()
        self._run: Run | None = None
        limits = request.delta, request.max_iter, self.seconds
        if planner:
            planned = planner(self.seconds, self._cancel)
        else:
            planned = plan(problem, request.method, *limits, request.seed, options, self._cancel)
        self.delta = planned.limits.delta
        work = _slots(server.parallel_jobs), replace(planned, steps=self._watched(planned.steps))
        self._worker = Thread(target=self._work, args=work, daemon=True)
        self._worker.start()

    def wait(self, seconds: float) -> Ending | None:
        self._worker.join(seconds)
        return self.ending

    @property
    def is_cancelled(self) -> bool:
        return self._cancel.is_set()

    def abandon(self) -> None:
        """Stop when nobody wants the result any more."""
        self._cancel.set()

    def cancel(self) -> None:
        """Ends with the best result so far, even in the middle of a long step."""
        self._cancel.set()
        if self.wait(_GRACE_SECONDS) is None:
            with self._between_steps:
                self._end(self._run.result() if self._run else None)

    def _work(self, slots: Semaphore, planned: Plan) -> None:
        while not slots.acquire(timeout=_QUEUE_POLL_SECONDS):
            if self._cancel.is_set():
                self._end(None)
                return
        with self._between_steps:
            try:
                self.started = time.monotonic()
                self._run = planned.start(self._recording)
                self._end(self._run.finish())
            except InputError as error:
                self._end(error.result, str(error))
            except MemoryError:
                self._end(None, "The problem does not fit in the server's memory.")
            except Exception:
                logging.getLogger(__name__).exception("Method %s failed", planned.method)
                self._end(None, "The method failed. The server's log has the details.")
            finally:
                self._run = None
                slots.release()

    def _watched(self, steps: Steps) -> Steps:
        while True:
            self._between_steps.release()
            try:
                step = next(steps)
            except StopIteration as end:
                reason: str | None = end.value
                return reason
            finally:
                self._between_steps.acquire()
            if self.ending is not None:
                return None
            best = self.progress
            bounds = max(best.lower, step.lower), min(best.upper, step.upper)
            self.progress = Progress(best.k + 1, *bounds, step.stage)
            yield step

    def _end(self, result: Result | None, error: str = "") -> None:
        if self.ending is None:
            self.ending = Ending(result, verify(self.problem, result) if result else None, error)
