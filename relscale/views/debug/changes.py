"""What changed from one recorded step to another."""

import numpy as np

from relscale.core.step import Step
from relscale.geometry.rows import largest
from relscale.kinds.parts import Part
from relscale.kinds.report import Report
from relscale.kinds.tables import AnswerTable, Column

_MOST_ROWS = 50


def changed_facts(report: Report, before: Step, step: Step) -> dict[str, str]:
    """All of the step's facts, with the earlier value in front of those that differ."""
    earlier = report.step_facts(before)
    # A bound is printed with as many digits as the other one calls for.
    for name in "lower", "upper":
        if getattr(before, name) == getattr(step, name):
            earlier.pop(name, None)
    return {
        name: text if earlier.get(name, text) == text else f"{earlier[name]} → {text}"
        for name, text in report.step_facts(step).items()
    }


def change_tables(report: Report, before: Step, step: Step) -> list[AnswerTable]:
    """For each vector that moved, the entries that moved most."""
    earlier = {part.name: part.values for part in report.step_parts(before)}
    tables = [
        _changes(part, earlier[part.name])
        for part in report.step_parts(step)
        if part.values.ndim == 1 and part.values.dtype.kind == "f"
        if part.name in earlier and earlier[part.name].shape == part.values.shape
    ]
    return [table for table in tables if table.size]


def _changes(part: Part, before: np.ndarray) -> AnswerTable:
    now = part.values
    moved = np.flatnonzero((now != before) & ~(np.isnan(now) & np.isnan(before)))
    with np.errstate(all="ignore"):
        change = now - before
    sizes = np.nan_to_num(np.abs(change), nan=np.inf)
    rows = moved[largest(sizes[moved], _MOST_ROWS)] if len(moved) else moved
    rows = rows[np.argsort(-sizes[rows], kind="stable")]
    named = {"before": before, "now": now, "change": change}
    columns = [Column(name, values[rows]) for name, values in named.items()]
    note = f"{len(moved):,} of {len(now):,} moved" + ", the most first" * (len(moved) > 1)
    return AnswerTable(f"change in {part.name}", part.axes[0], part.naming, rows, columns, note)
