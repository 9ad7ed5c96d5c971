"""The one loop. It owns stopping, the best bounds, callbacks and recording."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from relscale.core.errors import InputError
from relscale.core.incumbent import Concluding, Incumbent
from relscale.core.method import AT_FLOAT_LIMIT, Steps
from relscale.core.problem import Problem
from relscale.core.recorder import Recorder, Recording, Row
from relscale.core.result import Presenting, Result
from relscale.core.status import Status
from relscale.core.step import Step
from relscale.core.wording import counted

# A gap this small that stops shrinking has met rounding error, not a slow method.
_FLOAT_GAP = 1e-10
_FLOAT_PATIENCE = 2000
_MOST_FAILED_CHECKS = 10


@dataclass(frozen=True)
class Limits:
    delta: float
    max_iter: int | None = None
    time_limit: float | None = None
    cancel: Event | None = None


class Run:
    """Iterate over it for the numbered steps. `result()` gives the best so far at any time."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        steps: Steps,
        limits: Limits,
        recording: Recording | None = None,
        presenter: Presenting | None = None,
        conclude: Concluding | None = None,
        keywords: Mapping[str, Any] | None = None,
        spent: float = 0.0,
    ) -> None:
        self._started = time.perf_counter() - spent
        self._presenter = presenter
        self._problem = problem
        self._method = method
        self._steps = steps
        self._limits = limits
        self._recorder = Recorder(recording, keywords) if recording else None
        self.best = Incumbent(problem, limits.delta, conclude)
        self._k = 0
        self._route = ""
        self._failed_checks = 0
        self._next_check = 0
        self._last_halving = (0, math.inf)
        self._ending: tuple[Status, str] | None = None

    def __iter__(self) -> Iterator[Step]:
        k = 0
        while self._ending is None and (step := self._advance(k)):
            self._note(step)
            yield step
            self._ending = self._reason_to_stop(step)
            k += 1

    def finish(self, callback: Callable[[Step], object] | None = None) -> Result:
        """Run to the end. A callback cancels by returning True or raising `StopIteration`."""
        try:
            for step in self:
                if callback and _is_true(callback(step)):
                    break
        except (KeyboardInterrupt, StopIteration):
            pass
        except InputError as error:
            error.result = self._result_despite_bad_input()
            raise
        return self.result()

    def result(self) -> Result:
        problem, delta = self._problem, self._limits.delta
        checked = self.best.certify()
        lower, upper = checked.bounds
        gap = problem.gap(lower, upper)
        status, message = self._ending or (Status.CANCELLED, "Cancelled.")
        if proved := problem.verdict(lower, upper, delta):
            status, message = proved, problem.proof_message(proved, gap)
        elif math.isfinite(gap):
            message += f" The gap is {gap:.2g}."
        measure = problem.gap_note(lower, upper) if 0 < gap < math.inf else ""
        answer = checked.answer
        remedy = problem.remedy() if status == Status.UNCERTIFIED else ""
        return Result(
            status=status,
            message=" ".join(filter(None, [message, measure, answer.note, remedy])),
            method=f"{self._method}:{self._route}" if self._route else self._method,
            nit=self._k,
            elapsed=self._elapsed(),
            x=answer.x,
            value=lower if problem.maximize else upper,
            lower=lower,
            upper=upper,
            gap=gap,
            delta=delta,
            solution=answer.solution,
            certificate=answer.certificate,
            trace=self._recorder.finish() if self._recorder else None,
            is_rigorous=True,
            presenter=self._presenter,
        )

    def _advance(self, k: int) -> Step | None:
        try:
            return next(self._steps).but(k=k)
        except StopIteration as end:
            self._ending = Status.UNCERTIFIED, end.value or "The method ended with open bounds."
        except (np.linalg.LinAlgError, ArithmeticError) as error:
            self._ending = Status.UNCERTIFIED, f"The method broke down in floating point ({error})."
        return None

    def _note(self, step: Step) -> None:
        self._k, self._route = step.k, step.route or self._route
        best = self.best
        best.offer(step)
        if self._recorder:
            gap = self._problem.gap(best.lower, best.upper)
            scalars = self._elapsed(), best.lower, best.upper, gap
            self._recorder.add(step, Row(step.k, *scalars, step.event, step.stage, step.info))

    def _reason_to_stop(self, step: Step) -> tuple[Status, str] | None:
        limits = self._limits
        if step.may_stop and (status := self._certified_status()):
            return status, ""
        if step.may_stop and self._is_at_float_limit():
            return Status.UNCERTIFIED, AT_FLOAT_LIMIT
        if limits.cancel and limits.cancel.is_set():
            return Status.CANCELLED, "Cancelled."
        if limits.max_iter is not None and step.k >= limits.max_iter:
            return Status.LIMIT, f"Stopped at the limit of {counted(limits.max_iter, 'step')}."
        if limits.time_limit is not None and self._elapsed() >= limits.time_limit:
            return Status.LIMIT, f"Stopped at the time limit of {limits.time_limit:g} s."
        return None

    def _certified_status(self) -> Status | None:
        """The method's own bounds only prompt a check. After a failed one, wait twice as long."""
        verdict, best, delta = self._problem.verdict, self.best, self._limits.delta
        if self._k < self._next_check or not verdict(best.lower, best.upper, delta):
            return None
        status = verdict(*best.certify().bounds, delta)
        if status is None:
            self._next_check = self._k + 2**self._failed_checks
            self._failed_checks += 1
        return status

    def _is_at_float_limit(self) -> bool:
        gap = self._problem.gap(self.best.lower, self.best.upper)
        since, earlier_gap = self._last_halving
        if gap < earlier_gap / 2:
            self._last_halving = self._k, gap
            return False
        is_stuck = 0 < gap < _FLOAT_GAP and self._k > 2 * since + _FLOAT_PATIENCE
        return is_stuck or self._failed_checks >= _MOST_FAILED_CHECKS

    def _result_despite_bad_input(self) -> Result | None:
        self._ending = Status.UNCERTIFIED, "Stopped by an error in the input."
        try:
            return self.result()
        except InputError:
            return None

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started


def _is_true(reply: object) -> bool:
    """Only a real True cancels: `file.write` as a callback returns a count."""
    return isinstance(reply, bool | np.bool_) and bool(reply)
