"""A recorded run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import overload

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


@dataclass(frozen=True, eq=False, repr=False)
class Trace(Sequence[Step]):
    """The recorded steps with their iterates. `history` has a row for each, and for many more."""

    steps: tuple[Step, ...]
    history: History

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
