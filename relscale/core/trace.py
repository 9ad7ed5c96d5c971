"""A recorded run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from relscale.core.arrays import Array, Indices
from relscale.core.step import Step


@dataclass(frozen=True, eq=False)
class History:
    """The scalars of a run, as columns. `lower`, `upper` and `gap` are the best so far."""

    k: Indices
    elapsed: Array
    lower: Array
    upper: Array
    gap: Array
    event: tuple[str, ...]
    stage: tuple[str, ...]
    info: Mapping[str, Array]
    """A column for each key of `Step.info`, NaN where a step lacks the key."""

    def rows(self, which: Indices) -> "History":
        columns = self.elapsed, self.lower, self.upper, self.gap
        elapsed, lower, upper, gap = (column[which] for column in columns)
        event, stage = (tuple(words[i] for i in which) for words in (self.event, self.stage))
        info = {name: column[which] for name, column in self.info.items()}
        return History(self.k[which], elapsed, lower, upper, gap, event, stage, info)


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Sequence[Step]):
    """The recorded steps with their iterates. `history` has a row for each, and for many more."""

    steps: tuple[Step, ...]
    history: History
    keywords: Mapping[str, Any] = field(default_factory=dict)
    """The seed and the method's options, from which the run can be replayed."""

    def __len__(self) -> int:
        return len(self.steps)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Sequence[Step]:
        return self.steps[index]

    def __repr__(self) -> str:
        return f"Trace({len(self)} iterates, {len(self.history.k)} rows of history)"
