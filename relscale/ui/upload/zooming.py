"""A stretch of a run at full detail: from the record if it is all there, else by a replay."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from relscale.auditing.replaying import replay_plan, replayed
from relscale.core.errors import InputError
from relscale.core.recorder import Recording
from relscale.core.trace import Trace
from relscale.ui.jobs import Ending, Job, Request
from relscale.ui.upload.orders import Outcome


@dataclass(frozen=True, eq=False)
class Zoom:
    outcome: Outcome
    first: int
    last: int

    def recorded(self) -> Outcome | None:
        """The stretch, if the record lacks none of its steps."""
        trace = self.outcome.run.result.trace
        steps = tuple(step for step in trace or () if self.first <= step.k <= self.last)
        if trace is None or len(steps) <= self.last - self.first:
            return None
        rows = np.flatnonzero((trace.history.k >= self.first) & (trace.history.k <= self.last))
        return self._of(Trace(steps, trace.history.rows(rows)))

    def job(self) -> Job:
        problem, result, order = (
            self.outcome.run.problem,
            self.outcome.run.result,
            self.outcome.order,
        )
        if problem is None:
            raise InputError("This run was saved without its data, so it cannot be replayed.")
        if order and order.attached and not order.attached.is_run:
            return order.job(problem, (self.first, self.last))
        planner = partial(replay_plan, problem, result, self.first, self.last)
        return Job(problem, Request(), planner=planner, recording=Recording(first=self.first))

    def replayed(self, ending: Ending) -> Outcome:
        if ending.error or ending.result is None:
            raise InputError(ending.error or "The replay was cancelled.")
        return self._of(replayed(ending.result, self.last))

    def _of(self, trace: Trace) -> Outcome:
        whole = self.outcome
        run = replace(whole.run, result=replace(whole.run.result, trace=trace))
        return Outcome(run, whole.verification, whole.order, whole=whole)
