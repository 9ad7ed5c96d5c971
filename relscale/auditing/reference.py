"""The run of `auto` that the iterates are held against."""

import math
from dataclasses import dataclass
from typing import Any

from relscale.api import plan
from relscale.core.driver import Limits
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.status import Status

# Its bound must be closer than the accuracy that the iterates are asked for.
_FINER, _FINEST = 100, 1e-10
_MORE_STEPS = 50


@dataclass(frozen=True, eq=False)
class Reference:
    result: Result
    dual: Any
    bound: float
    """What no feasible point can beat."""
    optimum: float
    """The best estimate: the bound, unless that is far from the best known point."""

    @property
    def note(self) -> str:
        if self.result.status == Status.UNBOUNDED:
            return " The method auto proves that the objective is unbounded."
        if self.optimum == self.bound or self.result.status.is_proved:
            return ""
        return f" The method auto could not close its own bounds; it reached {self.optimum:.6g}."


def reference_for(problem: Problem, limits: Limits) -> Reference:
    """Once it reaches `delta`, it may take as many steps again to do better."""
    delta = limits.delta
    finer = min(delta, max(delta / _FINER, _FINEST))
    seconds = limits.time_limit and limits.time_limit / 2
    run = plan(problem, "auto", finer, None, seconds, 0, {}, limits.cancel).start()
    last = math.inf
    for step in run:
        if last == math.inf and problem.verdict(run.best.lower, run.best.upper, delta):
            last = 2 * step.k + _MORE_STEPS
        if step.k >= last:
            break
    result = run.result()
    bound = result.upper if problem.maximize else result.lower
    is_close = problem.gap(result.lower, result.upper) <= delta and result.gap != 0
    return Reference(result, run.best.witnesses()[1], bound, bound if is_close else result.value)
