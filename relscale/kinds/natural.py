"""A kind's natural iterate: what a user's own algorithm produces, and how it is judged."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from relscale.core.arrays import Array
from relscale.core.problem import Answer, Problem
from relscale.core.result import Result
from relscale.core.step import NOTHING, Lazy
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.kinds.axes import Axis

P_contra = TypeVar("P_contra", bound=Problem, contravariant=True)
Answers: TypeAlias = Callable[[Any], Iterable[Answer]]
"""From a dual witness to answers that hold the iterate. The first to pass the check is used."""


@dataclass(frozen=True, eq=False)
class AuditedIterate:
    """One of the user's own iterates. It may be infeasible, or not finite."""

    point: Array | None = None
    """As `Result.x`."""
    weights: Array | None = None
    ellipsoid: Ellipsoid | None = None
    """The user's, or the one that their weights give."""
    reply: Array | None = None
    """A second vector: the column player's strategy, or the forces in the bars."""
    fault: str = ""
    """What is wrong with it, in the user's names."""

    @property
    def is_drawable(self) -> bool:
        """Whether its ellipsoid, if it has one, is finite."""
        oval = self.ellipsoid
        return not isinstance(oval, Ellipsoid) or bool(
            np.isfinite(oval.center + oval.factor.sum(axis=1)).all()
        )


class Breach(NamedTuple):
    """By how much each entry along `axis` fails one rule. It may fail by `room`."""

    wording: str
    """With `{name}` for the entry and `{amount}`."""
    axis: Axis | None
    amounts: Array
    room: Array | float = 0.0


@dataclass(frozen=True, eq=False)
class Appraisal:
    """An iterate against the data, in floating point. Only an answer's check proves anything."""

    value: float | None
    """Its objective, feasible or not. None if it only bounds the optimum from the other side."""
    answers: Answers
    breaches: Sequence[Breach] = ()
    index: int | None = None
    """The one of the `Views.items` that decides the value."""
    ellipsoid: Ellipsoid | None = None
    """What weights give."""
    bound: float | None = None
    """The other bound, if the iterate has its own, with the `dual` witness of it."""
    dual: Any = None
    native: Lazy = NOTHING
    """Builds the iterate as the kind's methods yield it, for the drawing pages."""


@dataclass(frozen=True)
class Natural(Generic[P_contra]):
    wanted: Callable[[P_contra], str]
    """What an iterate is, with its sizes."""
    read: Callable[[P_contra, object], AuditedIterate | None]
    """A copy of what the user gave, or None if it has the wrong shape."""
    appraise: Callable[[P_contra, AuditedIterate, Result], Appraisal]
    """Of a finite iterate. The result is that of `auto`."""
    reply: Axis | None = None
    """What `AuditedIterate.reply` runs over."""
    ellipsoid: str = "ellipsoid"
    """The name of `AuditedIterate.ellipsoid` in a `Glance`."""
    is_two_sided: bool = False
    """Whether `AuditedIterate.reply` proves the other bound, in place of `auto`."""


def is_audit(result: Result) -> bool:
    return result.trace is not None and any(
        isinstance(step.iterate, AuditedIterate) for step in result.trace[:1]
    )
