"""Recording a run within a memory budget."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from relscale.core.arrays import as_count
from relscale.core.sketch import byte_size, sketched
from relscale.core.step import NOTHING, Known, Step
from relscale.core.trace import History, Trace

_ROW_BYTES = 600
_MOST_ROWS = 20_000
# An array larger than this share of the budget is recorded as a sketch.
_PART_SHARE = 256


@dataclass(frozen=True)
class Recording:
    """Pass one as `record=` to set the budget that `record=True` leaves at these defaults."""

    max_bytes: int = 64 * 2**20
    max_iterates: int = 1000
    first: int = 0
    """Earlier steps are not recorded."""
    is_lazy: bool = False
    """Build an iterate only when it is read. For small problems: `max_bytes` does not count it."""

    def __post_init__(self) -> None:
        as_count("max_bytes", self.max_bytes, least=2**16)
        as_count("max_iterates", self.max_iterates, least=8)
        as_count("first", self.first)


class Row(NamedTuple):
    k: int
    elapsed: float
    lower: float
    upper: float
    gap: float
    event: str
    stage: str
    info: Mapping[str, float]


class _Thinning:
    """Keeps the first quarter of `capacity` steps, then every `stride`-th."""

    def __init__(self, capacity: int, first: int) -> None:
        self.first = first
        self.capacity = capacity
        self.head = capacity // 4
        self.stride = 1

    def wants(self, k: int) -> bool:
        return k - self.first < self.head or (k - self.first) % self.stride == 0


class Recorder:
    """A quarter of the budget holds scalars, the rest iterates. A full part doubles its stride."""

    def __init__(self, budget: Recording, keywords: Mapping[str, Any] | None = None) -> None:
        self._keywords = keywords or {}
        self._budget = budget
        self._iterate_bytes = budget.max_bytes * 3 // 4
        self._row_rule = _Thinning(
            min(_MOST_ROWS, budget.max_bytes // 4 // _ROW_BYTES), budget.first
        )
        self._step_rule = _Thinning(budget.max_iterates, budget.first)
        self._rows: list[Row] = []
        self._steps: list[tuple[Step, Row, int]] = []
        self._bytes = 0
        self._stage_changes: set[int] = set()
        self._last: tuple[Step, Row] | None = None

    def add(self, step: Step, row: Row) -> None:
        if step.k < self._budget.first:
            return
        if self._last is None or step.stage != self._last[0].stage:
            self._stage_changes.add(step.k)
        self._last = step, row
        if self._row_rule.wants(step.k):
            self._rows.append(row)
            if len(self._rows) > self._row_rule.capacity:
                self._row_rule.stride *= 2
                self._rows = [row for row in self._rows if self._row_rule.wants(row.k)]
        if self._is_kept(step.k):
            self._keep(step, row)

    def finish(self) -> Trace:
        if self._last and self._steps[-1][0].k != self._last[0].k:
            self._stage_changes.add(self._last[0].k)
            self._keep(*self._last)
        rows = {row.k: row for row in self._rows} | {row.k: row for _, row, _ in self._steps}
        history = _columns([rows[k] for k in sorted(rows)])
        return Trace(tuple(step for step, _, _ in self._steps), history, self._keywords)

    def _is_kept(self, k: int) -> bool:
        return k in self._stage_changes or self._step_rule.wants(k)

    def _keep(self, step: Step, row: Row) -> None:
        if self._budget.is_lazy:
            self._steps.append((step.but(primal=NOTHING, dual=NOTHING), row, 0))
            self._make_room(step.k)
            return
        iterate = step.iterate
        size, limit = byte_size(iterate), self._budget.max_bytes // _PART_SHARE
        if step.k == self._budget.first:
            # Large iterates are slow to build, even if only a sketch is kept, so take fewer.
            affordable = max(16, self._iterate_bytes // size)
            self._step_rule = _Thinning(min(self._budget.max_iterates, affordable), step.k)
        if size > limit:
            size = byte_size(iterate := sketched(iterate, limit))
        kept = step.but(snapshot=Known(iterate), primal=NOTHING, dual=NOTHING)
        self._steps.append((kept, row, size))
        self._bytes += size
        self._make_room(step.k)

    def _make_room(self, k: int) -> None:
        rule = self._step_rule
        while self._is_full() and rule.stride <= k:
            rule.stride *= 2
            self._steps = [entry for entry in self._steps if self._is_kept(entry[0].k)]
            self._bytes = sum(size for _, _, size in self._steps)
        # Stage changes alone can fill the budget. They then keep their scalars only.
        position = len(self._steps) - 2
        while self._bytes > self._iterate_bytes and position > 0:
            step, row, size = self._steps[position]
            self._steps[position] = step.but(snapshot=NOTHING), row, 0
            self._bytes -= size
            position -= 1

    def _is_full(self) -> bool:
        thinnable = len(self._steps) - len(self._stage_changes)
        return thinnable >= self._step_rule.capacity or self._bytes > self._iterate_bytes


def _columns(rows: list[Row]) -> History:
    keys = dict.fromkeys(key for row in rows for key in row.info)
    return History(
        k=np.array([row.k for row in rows], dtype=np.intp),
        elapsed=np.array([row.elapsed for row in rows]),
        lower=np.array([row.lower for row in rows]),
        upper=np.array([row.upper for row in rows]),
        gap=np.array([row.gap for row in rows]),
        event=tuple(row.event for row in rows),
        stage=tuple(row.stage for row in rows),
        info={key: np.array([row.info.get(key, np.nan) for row in rows], float) for key in keys},
    )
