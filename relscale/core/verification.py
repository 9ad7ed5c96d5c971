"""Checking a result without trusting the method that made it."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS
from relscale.core.errors import CertificateError, require
from relscale.core.precision import sharply
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.result import Result
from relscale.core.status import Status

# Another machine's BLAS sums in another order, which moves the last places of a proved bound.
_LAST_PLACES = 64 * EPS
# What a cheap error bound may give away, and what the first release meant by "up to rounding".
_ROUNDING = 1e-9
# At an optimum of 0 it left more than the data's last places.
_RELEASED_NOISE = 64


@dataclass(frozen=True)
class Verification:
    """Truthy when the result holds. `lower` and `upper` are recomputed from the data."""

    reasons: tuple[str, ...]
    lower: float = -math.inf
    upper: float = math.inf

    def __bool__(self) -> bool:
        return not self.reasons


def verify(problem: Problem, result: Result) -> Verification:
    """Recompute both bounds from the data and the result's `x`, solution and certificate."""
    answer = Answer(result.x, result.solution, result.certificate, is_rigorous=result.is_rigorous)
    if verification := _verify(problem, result, answer):
        return verification
    with sharply():
        return _verify(problem, result, answer)


def proved_bounds(problem: Problem, answer: Answer) -> Bounds:
    """`Problem.check`, whose bounds must not cross. An overflow in it is no cause for a warning."""
    with np.errstate(all="ignore"):
        lower, upper = map(float, problem.check(answer))
    require(lower <= upper, f"The answer's bounds cross: {lower:.17g} and {upper:.17g}.")
    return Bounds(lower + 0.0, upper + 0.0)


def _verify(problem: Problem, result: Result, answer: Answer) -> Verification:
    is_empty = answer.x is None and answer.solution is None and answer.certificate is None
    try:
        proved = Bounds() if is_empty else proved_bounds(problem, answer)
        faults = _bound_faults(problem, result, proved) or _status_faults(problem, result, proved)
    except CertificateError as error:
        return Verification((str(error),))
    except (ArithmeticError, AttributeError, TypeError, ValueError, IndexError) as error:
        return Verification((f"The result does not fit this problem ({error}).",))
    return Verification(tuple(faults), *proved)


def _bound_faults(problem: Problem, result: Result, proved: Bounds) -> list[str]:
    noise = problem.noise * (1 if result.is_rigorous else _RELEASED_NOISE)

    def room(bound: float, share: float = _LAST_PLACES) -> float:
        share = share if result.is_rigorous else _ROUNDING
        return share * abs(bound) + noise if math.isfinite(bound) else 0.0

    faults = []
    value, worse = (proved.lower, -1) if problem.maximize else (proved.upper, 1)
    loss = 0.0 if result.value == value else worse * (result.value - value)
    # A value that parts from its own bound was not made by another machine's rounding.
    is_own = result.value == (result.lower if problem.maximize else result.upper)
    unearned = 0.0 if is_own or not (result.is_rigorous and math.isfinite(value)) else noise
    if not unearned - room(value) <= loss <= room(value, _ROUNDING) - unearned:
        faults.append(f"The value is {value:.16g}, not {result.value:.16g}.")
    if not result.lower <= proved.lower + room(proved.lower):
        faults.append(f"The lower bound proved is {proved.lower:.16g}, not {result.lower:.16g}.")
    if not result.upper >= proved.upper - room(proved.upper):
        faults.append(f"The upper bound proved is {proved.upper:.16g}, not {result.upper:.16g}.")
    if result.lower > result.upper:
        faults.append(f"The bounds cross: {result.lower:.17g} is above {result.upper:.17g}.")
    elif not (faults or result.lower <= result.value <= result.upper):
        faults.append(f"The value {result.value:.17g} lies outside the bounds.")
    return faults


def _status_faults(problem: Problem, result: Result, proved: Bounds) -> list[str]:
    status, delta = Status(result.status), result.delta
    if not 0 < delta < math.inf:
        return [f"delta must be a positive number, not {delta}."]
    claimed = Bounds(result.lower, result.upper)
    gap = problem.gap(*claimed)
    verdicts = {problem.verdict(*claimed, delta)}
    is_true = math.isclose(result.gap, gap, rel_tol=_ROUNDING)
    if not result.is_rigorous:
        # Its rounding errors may have left open what the check now closes.
        least = min(problem.released_gap(*claimed), problem.released_gap(*proved)) / (1 + _ROUNDING)
        verdicts.add(problem.verdict(*proved, delta))
        if least <= delta and problem.released_gap(*claimed) < gap:
            verdicts.add(Status.SOLVED)
        if max(map(abs, [*claimed, *proved])) < _RELEASED_NOISE * problem.noise:
            verdicts.add(Status.SOLVED)
            least = 0.0
        is_true = is_true or least <= max(result.gap, delta)
    faults = []
    if status.is_proved and status not in verdicts:
        faults.append(f"The bounds do not prove the status '{status}' at delta {delta:g}.")
    if not is_true:
        faults.append(f"The gap is {gap:.3g}, not {result.gap:.3g}.")
    return faults
