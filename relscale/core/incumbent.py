"""The best bounds of a run so far, and their certification from the data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from relscale.core.errors import CertificateError
from relscale.core.method import Settings
from relscale.core.precision import sharply
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.step import NOTHING, Lazy, Step
from relscale.core.verification import proved_bounds

Concluding: TypeAlias = Callable[[Problem, Any, Any], Answer]
"""Stands in for `Problem.conclude`, for a run whose witnesses are of another sort."""


@dataclass(frozen=True)
class Checked:
    answer: Answer
    bounds: Bounds


class Incumbent:
    """The best lower and the best upper bound may come from different steps."""

    def __init__(
        self, problem: Problem, delta: float = Settings.delta, conclude: Concluding | None = None
    ) -> None:
        self._conclude = conclude or type(problem).conclude
        self.lower = -math.inf
        self.upper = math.inf
        self._problem = problem
        self._delta = delta
        self._maximize = problem.maximize
        self._lower_witness: Lazy = NOTHING
        self._upper_witness: Lazy = NOTHING
        self._checked: Checked | None = None

    def offer(self, step: Step) -> None:
        """Ties go to the later step, so a run with no feasible point yet keeps its latest try."""
        below, above = (step.primal, step.dual) if self._maximize else (step.dual, step.primal)
        if step.lower > self.lower or (step.lower == self.lower and below is not NOTHING):
            self.lower, self._lower_witness, self._checked = step.lower, below, None
        if step.upper < self.upper or (step.upper == self.upper and above is not NOTHING):
            self.upper, self._upper_witness, self._checked = step.upper, above, None

    def witnesses(self) -> tuple[Any, Any]:
        """The best primal and the best dual."""
        below, above = self._lower_witness(), self._upper_witness()
        return (below, above) if self._maximize else (above, below)

    def certify(self) -> Checked:
        """Recompute the bounds from the data. They replace the method's, which may have drifted."""
        if self._checked is None:
            primal, dual = self.witnesses()
            checked = _check(self._problem, self._conclude, primal, dual)
            if self._is_too_coarse(checked.bounds):
                with sharply():
                    checked = _check(self._problem, self._conclude, primal, dual)
            self._checked = checked
            self.lower, self.upper = checked.bounds
        return self._checked

    def _is_too_coarse(self, proved: Bounds) -> bool:
        """Whether cheap error bounds may have cost a status, or a good part of the accuracy."""
        verdict, gap = self._problem.verdict, self._problem.gap
        if verdict(*proved, self._delta):
            return False
        if self.lower >= self.upper or verdict(self.lower, self.upper, self._delta):
            return True
        is_lost = any(map(math.isinf, set(proved) - {self.lower, self.upper}))
        return is_lost or gap(*proved) > 1.01 * gap(self.lower, self.upper)


def _check(problem: Problem, conclude: Concluding, primal: object, dual: object) -> Checked:
    """Rounding errors may spoil one witness. The other is then still worth reporting."""
    note = ""
    for witnesses in (primal, dual), (primal, None), (None, dual):
        if all(witness is None for witness in witnesses):
            continue
        try:
            answer = conclude(problem, *witnesses)
            bounds = proved_bounds(problem, answer)
        except CertificateError as error:
            note = note or f"Part of the answer failed its check and is left out: {error}"
            continue
        return Checked(replace(answer, note=f"{note} {answer.note}".strip()), bounds)
    return Checked(Answer(note=note), Bounds())
