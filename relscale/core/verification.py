"""Checking a result without trusting the method that made it."""

import math
from dataclasses import dataclass

from relscale.core.errors import CertificateError
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.result import Result
from relscale.core.status import Status

# Another machine's BLAS sums in another order.
_TOLERANCE = 1e-9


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
    answer = Answer(result.x, result.solution, result.certificate)
    is_empty = answer.x is None and answer.solution is None and answer.certificate is None
    try:
        proved = Bounds() if is_empty else problem.check(answer)
    except CertificateError as error:
        return Verification((str(error),))
    except (AttributeError, TypeError, ValueError, IndexError) as error:
        return Verification((f"The result does not fit this problem ({error}).",))
    return Verification(tuple(_faults(problem, result, proved)), *map(float, proved))


def _faults(problem: Problem, result: Result, proved: Bounds) -> list[str]:
    faults = []
    value = proved.lower if problem.maximize else proved.upper
    if not _agree(problem, result.value, value):
        faults.append(f"The value is {value:.12g}, not {result.value:.12g}.")
    if not (result.lower <= proved.lower or _agree(problem, result.lower, proved.lower)):
        faults.append(f"The lower bound proved is {proved.lower:.12g}, not {result.lower:.12g}.")
    if not (result.upper >= proved.upper or _agree(problem, result.upper, proved.upper)):
        faults.append(f"The upper bound proved is {proved.upper:.12g}, not {result.upper:.12g}.")
    status = Status(result.status)
    if status.is_proved and problem.verdict(result.lower, result.upper, result.delta) != status:
        faults.append(f"The bounds do not prove the status '{status}' at delta {result.delta:g}.")
    return faults


def _agree(problem: Problem, claimed: float, proved: float) -> bool:
    if not (math.isfinite(claimed) and math.isfinite(proved)):
        return claimed == proved
    return abs(claimed - proved) <= _TOLERANCE * abs(proved) + problem.noise
