"""A recorded run as the series that a diagnosis reads, whether it was audited or solved."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.sketch import widened
from relscale.core.step import Step
from relscale.core.trace import Trace
from relscale.diagnosis.motion import Motion
from relscale.kinds.axes import Naming
from relscale.kinds.description import Description
from relscale.kinds.natural import is_audit


@dataclass(frozen=True, eq=False)
class Course:
    problem: Problem
    description: Description[Any]
    result: Result
    trace: Trace

    @property
    def is_audit(self) -> bool:
        return is_audit(self.result)

    @property
    def measure(self) -> str:
        """What `errors` are called. Those of our own methods hold the other bound's error too."""
        return "error" if self.is_audit else "gap"

    @cached_property
    def naming(self) -> Naming:
        return Naming(self.problem, self.description.labels_of(self.problem))

    @cached_property
    def errors(self) -> tuple[Indices, Array]:
        """The steps that have one, and each one's own distance from the optimum, at most."""
        if self.is_audit:
            ks, errors = self.trace.history.k, self.column("error")
            # An infeasible iterate may hit the optimal value by chance. It counts only in a run
            # that has left the set for good.
            is_feasible = np.array(self.trace.history.event) == "feasible"
            if is_feasible[ks >= 0.75 * ks[-1]].any():
                ks, errors = ks[is_feasible], errors[is_feasible]
        else:
            ks = np.array([step.k for step in self.trace])
            errors = np.array([step.upper - step.lower for step in self.trace])
        return ks[np.isfinite(errors)], errors[np.isfinite(errors)]

    @cached_property
    def best_errors(self) -> tuple[Indices, Array]:
        """The least so far."""
        if self.is_audit:
            return self.errors[0], np.minimum.accumulate(self.errors[1])
        history = self.trace.history
        is_finite = np.isfinite(history.lower) & np.isfinite(history.upper)
        return history.k[is_finite], history.upper[is_finite] - history.lower[is_finite]

    @cached_property
    def tolerance(self) -> float:
        """An error that is small enough, in the objective's units."""
        result = self.result
        sizes = [abs(bound) for bound in (result.lower, result.upper) if np.isfinite(bound)]
        return max(result.delta * min(sizes, default=0.0), self.problem.noise)

    @property
    def ends_well(self) -> bool:
        """Our methods stop at a proof. The user's may pass the optimum, and leave it again."""
        if not self.is_audit:
            return self.result.status.is_proved
        last, errors = self.trace[-1], self.errors[1]
        if self.problem.verdict(last.lower, last.upper, self.result.delta):
            return True
        return last.event == "feasible" and bool(errors.size and errors[-1] <= self.tolerance)

    def column(self, name: str) -> Array:
        """One of an audit's measures, for each row of the history."""
        history = self.trace.history
        return history.info.get(name, np.full(len(history.k), np.nan))

    def motion(self, name: str) -> tuple[Indices, Array]:
        """A measure of `Motion`, over the steps at which it is known whether there is one."""
        if self.is_audit:
            known = np.isfinite(self.column("move"))
            return self.trace.history.k[known], self.column(name)[known]
        ks = np.array(list(self._moves), np.intp)
        return ks, np.array([move.get(name, np.nan) for move in self._moves.values()])

    @cached_property
    def _moves(self) -> dict[int, dict[str, float]]:
        """A thinned recording has only its first steps in a row."""
        motion, moves = Motion(), {}
        for k, step in enumerate(self.trace, self.trace[0].k):
            if step.k != k:
                break
            if (place := self.place(step)) is not None and np.isfinite(place).all():
                with np.errstate(all="ignore"):
                    moves[k] = motion.follow(k, place)
        return {k: move for k, move in moves.items() if "move" in move}

    def place(self, step: Step) -> Array | None:
        declared = self.description.iterate_of(step.iterate)
        if declared is None:
            return None
        glance = declared.glance(widened(step.iterate))
        parts = glance.point, glance.weights
        known = [np.ravel(part) for part in parts if part is not None]
        return np.concatenate(known) if known else None

    def deciding(self, since: int, most: int = 3) -> tuple[int | None, str]:
        """The item that the steps chose most often from then on, and the names of the usual few."""
        chosen = self.column("index")[self.trace.history.k >= since]
        items, counts = np.unique(chosen[chosen >= 0].astype(np.intp), return_counts=True)
        order = np.argsort(-counts, kind="stable")[:most]
        if not len(items) or counts[order].sum() < 0.9 * len(chosen):
            return None, ""
        names = [self.description.views.items.label(self.naming, item) for item in items[order]]
        return int(items[order[0]]), " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
