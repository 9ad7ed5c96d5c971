"""The best bounds of a run so far, and their certification from the data."""

import math
from dataclasses import dataclass

from relscale.core.errors import CertificateError
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.step import NOTHING, Lazy, Step


@dataclass(frozen=True)
class Checked:
    answer: Answer
    bounds: Bounds


class Incumbent:
    """The best lower and the best upper bound may come from different steps."""

    def __init__(self, problem: Problem) -> None:
        self.lower = -math.inf
        self.upper = math.inf
        self._problem = problem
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

    def certify(self) -> Checked:
        """Recompute the bounds from the data. They replace the method's, which may have drifted."""
        if self._checked is None:
            below, above = self._lower_witness(), self._upper_witness()
            primal, dual = (below, above) if self._maximize else (above, below)
            self._checked = _check(self._problem, primal, dual)
            self.lower, self.upper = self._checked.bounds
        return self._checked


def _check(problem: Problem, primal: object, dual: object) -> Checked:
    """Rounding errors may spoil one witness. The other is then still worth reporting."""
    note = ""
    for witnesses in (primal, dual), (primal, None), (None, dual):
        if all(witness is None for witness in witnesses):
            continue
        try:
            answer = problem.conclude(*witnesses)
            lower, upper = problem.check(answer)
        except CertificateError as error:
            note = note or f"Part of the answer failed its check and is left out: {error}"
            continue
        # Bounds that meet can cross in their last digits. The feasible point's value stands.
        if lower > upper:
            lower = upper = lower if problem.maximize else upper
        answer = Answer(answer.x, answer.solution, answer.certificate, note or answer.note)
        return Checked(answer, Bounds(float(lower), float(upper)))
    return Checked(Answer(note=note), Bounds())
