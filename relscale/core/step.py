"""What a method yields."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

Lazy: TypeAlias = Callable[[], Any]


@dataclass(frozen=True)
class Known:
    """A `Lazy` whose value exists already."""

    value: Any = None

    def __call__(self) -> Any:
        return self.value


NOTHING = Known()


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration, with `lower <= optimum <= upper` for this iterate alone.

    `snapshot`, `primal` and `dual` are called only when somebody wants them, perhaps much later.
    A method therefore binds them to values (`functools.partial`) that it never changes in place.
    """

    lower: float
    upper: float
    event: str
    snapshot: Lazy = field(default=NOTHING, repr=False)
    """Builds the method's iterate: a frozen dataclass, in the user's coordinates."""
    primal: Lazy = field(default=NOTHING, repr=False)
    """Builds the feasible point that attains one bound, for `Problem.conclude`."""
    dual: Lazy = field(default=NOTHING, repr=False)
    """Builds what proves the other bound, for `Problem.conclude`."""
    stage: str = ""
    """The phase of the method. A recording keeps every step at which it changes."""
    info: Mapping[str, float] = field(default_factory=dict)
    """Scalars about the move that led here. `index` and `step_size` have their usual meanings."""
    route: str = ""
    """The other method or solver at work, if any. `Result.method` then names it."""
    may_stop: bool = field(default=True, repr=False)
    """False while a method runs a fixed budget, so that closed bounds do not end it."""
    k: int = 0
    """The driver numbers the steps, from 0 for the start."""

    @cached_property
    def iterate(self) -> Any:
        iterate = self.snapshot()
        _lock(iterate)
        return iterate

    def but(self, **changes: Any) -> "Step":
        """`dataclasses.replace` for the loops that run at every step, in a fifth of its time."""
        step = object.__new__(type(self))
        vars(step).update(vars(self), **changes)
        vars(step).pop("iterate", None)
        return step


def _lock(value: object) -> None:
    """The arrays may be shared with the running method, so nobody may write to them."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    else:
        for name in getattr(value, "__dataclass_fields__", ()):
            _lock(getattr(value, name))
