"""What a kind reads from a file, and the options that apply."""

from collections.abc import Callable, Set
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Literal

from relscale.kinds.samples import Sample

if TYPE_CHECKING:
    from relscale.io.reader import Reader


@dataclass(frozen=True)
class Option:
    """A keyword of `load`, which is also a flag of the command line and a control of the app."""

    name: str
    label: str
    form: Literal[
        "choice", "flag", "number", "exact", "vector", "response", "column", "formula", "direction"
    ]
    """An "exact" number keeps all its digits if it is whole."""
    choices: tuple[str, ...] = ()
    default: Any = None
    hint: str = ""
    on_models: bool = True
    """False if a model file, such as MPS, has its own."""
    when: tuple[str, Any] | None = None
    """Another option, and the only value of it with which this one applies."""
    is_alias: bool = False
    """Whether it is only another name for one of the others."""
    unless: tuple[str, ...] = ()
    """Earlier options, each of which settles this one if it is set."""


def vector(label: str, name: str = "vector", **more: Any) -> Option:
    return Option(name, label, "vector", hint="1, 0, 2 or a name", **more)


RIGHT_HAND_SIDE = vector("Right-hand side", on_models=False)
COST = vector("Cost", "cost")
DIRECTION = (
    Option("maximize", "Direction", "direction"),
    Option("minimize", "Direction", "direction", is_alias=True),
)


@dataclass(frozen=True)
class Clues:
    """What a table says of itself."""

    names: Set[str]
    """Of its columns and arrays, in lower case."""
    width: int
    """Its columns of numbers."""
    has_objective: bool
    has_goal: bool
    """Whether the objective says that it is to be minimised or maximised."""
    has_side: bool
    has_senses: bool
    has_radii: bool
    has_response: bool


class Evidence(IntEnum):
    """That a table is of some kind. Only what is decisive lets the user leave the kind out."""

    NONE = 0
    SLIGHT = 1
    FAIR = 2
    STRONG = 3
    DECISIVE = 4

    def given(self, holds: bool) -> "Evidence":
        return self if holds else Evidence.NONE


@dataclass(frozen=True, eq=False)
class Reading:
    arguments: Callable[["Reader"], dict[str, Any]] | None
    """The keywords of the problem's class. None if it comes only from a JSON file."""
    template: Sample
    example: Sample
    options: tuple[Option, ...] = ()
    """Besides `columns` and the options that say how to read a file."""
    takes_models: bool = False
    """Whether a file of linear constraints, such as MPS, can be this problem."""
    is_whole: bool = field(default=False, kw_only=True)
    """Whether any array in the file could be a part of the problem, as it could in a model."""
    evidence: Callable[[Clues], Evidence] = lambda clues: Evidence.NONE
