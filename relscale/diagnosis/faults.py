"""Single steps that are wrong in themselves: not finite, or infeasible."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from relscale.core.wording import counted
from relscale.diagnosis.course import Course
from relscale.diagnosis.finding import Finding
from relscale.kinds.natural import AuditedIterate

_MOST_OF_A_KIND = 5
_OPENINGS = {"infeasible": "The iterate is infeasible", "not-finite": "The iterate is not finite"}
_LACKS = {"infeasible": "feasible", "not-finite": "finite"}


def faults(course: Course) -> Iterator[Finding]:
    if course.is_audit:
        for kind in _OPENINGS:
            yield from _stretches(course, kind)
        return
    for step in course.trace:
        place = course.place(step)
        is_lost = place is not None and np.isnan(place).any()
        if is_lost or math.isnan(step.lower) or math.isnan(step.upper):
            yield Finding(step.k, "not-finite", "The iterate or its bounds hold a NaN.")
            return


def _stretches(course: Course, kind: str) -> Iterator[Finding]:
    """One finding for each run of such steps. The recording keeps the first of each."""
    history, steps = course.trace.history, {step.k: step for step in course.trace}
    stretches = []
    for event, rows in groupby(range(len(history.k)), history.event.__getitem__):
        places = list(rows)
        if event == kind and (kept := [k for k in history.k[places].tolist() if k in steps]):
            stretches.append((kept[0], places[-1]))
    for number, (k, row) in enumerate(stretches[:_MOST_OF_A_KIND], 1):
        step = steps[k]
        fault = step.iterate.fault if isinstance(step.iterate, AuditedIterate) else ""
        message = f"{_OPENINGS[kind]}{f': {fault}' if fault else ''}."
        if row == len(history.k) - 1 and history.k[row] > k:
            message += f" No later one is {_LACKS[kind]}."
        elif history.k[row] > k:
            message += f" That lasts until step {history.k[row]:,}."
        if number == _MOST_OF_A_KIND < len(stretches):
            message += f" It happens at least {counted(len(stretches) - number, 'more time')}."
        index = step.info.get("index")
        yield Finding(k, kind, message, None if index is None else int(index))
