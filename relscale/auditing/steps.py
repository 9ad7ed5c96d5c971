"""Each iterate as a step: its objective, what it violates, and how it moved."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from relscale.auditing.reference import Reference, reference_for
from relscale.core.arrays import Array
from relscale.core.driver import Limits
from relscale.core.errors import CertificateError
from relscale.core.method import Steps
from relscale.core.problem import Answer, Problem
from relscale.core.step import NOTHING, Known, Step
from relscale.core.verification import proved_bounds
from relscale.core.wording import counted
from relscale.diagnosis.motion import Motion
from relscale.kinds.axes import Axis, Naming
from relscale.kinds.description import Description
from relscale.kinds.natural import Answers, Appraisal, AuditedIterate, Breach

FEASIBLE, INFEASIBLE, NOT_FINITE = "feasible", "infeasible", "not-finite"
# A recording keeps every change of stage, so a run that keeps changing is called mixed.
_MOST_STAGES = 60
_RUNNERS_UP = 3


@dataclass(frozen=True)
class _Fault:
    wording: str
    axis: Axis | None
    index: int
    amount: float

    def sentence(self, naming: Naming) -> str:
        name = self.axis.label(naming, self.index) if self.axis else ""
        return self.wording.format(name=name, amount=f"{self.amount:.3g}")


def first_proved(problem: Problem, primal: Sequence[Answers] | None, dual: Any) -> Answer:
    """In place of `conclude`. The best iterate may be feasible only to within rounding."""
    if primal is None:
        return problem.conclude(None, dual)
    error = CertificateError("No iterate can be proved feasible.")
    for rank, answers in enumerate(primal):
        with suppress(CertificateError), np.errstate(all="ignore"):
            for answer in answers(dual):
                try:
                    proved_bounds(problem, answer)
                except CertificateError as failure:
                    error = failure
                    continue
                note = " The best iterate cannot be proved feasible, so an earlier one counts."
                return replace(answer, note=(answer.note + note * bool(rank)).strip())
    raise error


def audited_steps(
    problem: Problem,
    description: Description[Any],
    iterates: Iterable[AuditedIterate],
    limits: Limits,
    clock: Callable[[], float],
) -> Steps:
    judge = _Judge(problem, description, reference_for(problem, limits))
    stages, count, feasible = _Stages(), 0, 0
    for count, iterate in enumerate(iterates, 1):
        with np.errstate(all="ignore"):
            step = judge.step(count - 1, iterate)
        feasible += step.event == FEASIBLE
        yield replace(step, stage=stages.of(step.event), info={**step.info, "seconds": clock()})
    share = "all" if feasible == count else f"{feasible:,}" if feasible else "none"
    return f"Audited {counted(count, 'iterate')}, {share} feasible.{judge.reference.note}"


class _Stages:
    def __init__(self) -> None:
        self._entered: list[str] = []

    def of(self, event: str) -> str:
        entered = self._entered
        if len(entered) >= _MOST_STAGES and event in entered:
            return "mixed"
        if entered[-1:] != [event]:
            entered.append(event)
        return event


class _Judge:
    def __init__(
        self, problem: Problem, description: Description[Any], reference: Reference
    ) -> None:
        self.reference, self._problem, self._description = reference, problem, description
        assert description.natural is not None
        self._natural = description.natural
        self._naming = Naming(problem, description.labels_of(problem))
        self._motion = Motion()
        self._sign = -1 if problem.maximize else 1
        self._best: list[tuple[float, Answers]] = []

    def step(self, k: int, iterate: AuditedIterate) -> Step:
        natural, reference = self._natural, self.reference
        parts = list(self._parts(iterate))
        place = np.concatenate([values.ravel() for values, _ in parts])
        if not np.isfinite(place).all():
            return self._rejected(NOT_FINITE, iterate, _first_not_finite(parts), {})
        appraisal = natural.appraise(self._problem, iterate, reference.result)
        iterate = replace(iterate, ellipsoid=iterate.ellipsoid or appraisal.ellipsoid)
        value = reference.result.value if appraisal.value is None else appraisal.value
        bound = reference.bound if appraisal.bound is None else appraisal.bound
        target = reference.optimum if appraisal.bound is None else bound
        objective = bound if appraisal.value is None else value
        fault, violation = _worst(appraisal.breaches)
        info = {"objective": objective, "violation": violation, "error": abs(value - target)}
        info |= self._motion.follow(k, place)
        if fault:
            return self._rejected(INFEASIBLE, iterate, fault, info)
        if math.isnan(value) or self._sign * value == -math.inf:
            overflow = _Fault("its objective overflows", None, 0, math.nan)
            return self._rejected(NOT_FINITE, iterate, overflow, {})
        if appraisal.index is not None:
            info["index"] = appraisal.index
        info["error"] = float(np.maximum(self._sign * (value - target), 0.0))
        # Rounding errors may carry an optimal iterate past the bound.
        value = self._sign * max(self._sign * value, self._sign * bound)
        dual = reference.dual if appraisal.bound is None else appraisal.dual
        primal = self._candidates(value, appraisal)
        return self._step(value, bound, FEASIBLE, Known(iterate), primal, Known(dual), info=info)

    def _step(self, value: float, bound: float, *fields: Any, info: dict[str, float]) -> Step:
        lower, upper = (value, bound) if self._problem.maximize else (bound, value)
        return replace(Step(lower, upper, *fields), info=info, may_stop=False)

    def _rejected(
        self, event: str, iterate: AuditedIterate, fault: _Fault, info: dict[str, float]
    ) -> Step:
        if fault.axis is self._description.views.items:
            info["index"] = fault.index
        snapshot = partial(_with_fault, iterate, fault, self._naming)
        # A run that brings its own dual is not helped to a better one by its faulty steps.
        is_own = self._natural.is_two_sided and iterate.reply is not None
        bound = -self._sign * math.inf if is_own else self.reference.bound
        dual = NOTHING if is_own else Known(self.reference.dual)
        return self._step(self._sign * math.inf, bound, event, snapshot, NOTHING, dual, info=info)

    def _candidates(self, value: float, appraisal: Appraisal) -> Known:
        """This iterate, and then some earlier bests in case its check fails."""
        cost, best = self._sign * value, self._best
        if cost == math.inf:
            return NOTHING
        earlier = [answers for _, answers in best]
        if not best or cost < best[0][0]:
            self._best = [(cost, appraisal.answers), *best[: _RUNNERS_UP - 1]]
        return Known((appraisal.answers, *earlier))

    def _parts(self, iterate: AuditedIterate) -> Iterator[tuple[Array, Axis | None]]:
        description = self._description
        if iterate.point is not None:
            yield iterate.point, description.x
        elif iterate.weights is not None:
            yield iterate.weights, description.views.items
        elif iterate.ellipsoid is not None:
            yield iterate.ellipsoid.center, description.views.space
            yield iterate.ellipsoid.matrix, None
        if iterate.reply is not None:
            yield iterate.reply, self._natural.reply


def _with_fault(iterate: AuditedIterate, fault: _Fault, naming: Naming) -> AuditedIterate:
    return replace(iterate, fault=fault.sentence(naming))


def _first_not_finite(parts: list[tuple[Array, Axis | None]]) -> _Fault:
    values, axis = next(part for part in parts if not np.isfinite(part[0]).all())
    index = int(np.isfinite(values).argmin())
    wording = "the entry for {name} is {amount}" if axis else "the ellipsoid's shape holds {amount}"
    return _Fault(wording, axis, index, float(values.flat[index]))


def _worst(breaches: Sequence[Breach]) -> tuple[_Fault | None, float]:
    """The greatest failure beyond rounding, if any, and the greatest of all."""
    fault, violation = None, 0.0
    for wording, axis, amounts, room in breaches:
        if (most := float(amounts.max(initial=0.0))) <= 0:
            continue
        # An overflow is no proof of feasibility.
        failures = np.where(amounts <= room, 0.0, np.nan_to_num(amounts, nan=np.inf, posinf=np.inf))
        index = int(failures.argmax())
        violation = max(violation, float(failures[index]), most)
        if failures[index] > (fault.amount if fault else 0.0):
            fault = _Fault(wording, axis, index, float(failures[index]))
    return fault, violation
