"""What an axis of an array runs over. Every label follows from that, never from a length."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from relscale.core.labels import Labels, label_of, name_of
from relscale.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Naming:
    """What names are drawn from."""

    problem: Any = None
    """None for a result that was saved without its data."""
    labels: Labels = field(default_factory=Labels)


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    """Of one entry: "observation", "bar"."""
    key: Callable[[Naming, int], Hashable]
    """An entry's name, or the whole number of its row in the user's file or data frame."""
    holds: "Axis | None" = None
    """If the entries are themselves places along another axis: that axis."""
    is_rows: bool = False
    """Whether it runs down the user's table."""
    is_optional: bool = False
    """Whether an array may lack this, its first axis. If it has it, each entry is a part."""

    @property
    def identity(self) -> str:
        """Tells the axes of one problem apart, also outside Python."""
        return self.name + " in a row" * self.is_rows

    def label(self, naming: Naming, index: int) -> str:
        return label_of(self.key(naming, int(index)))


Layout: TypeAlias = Mapping[str, tuple[Axis, ...]]
"""The axes of each array in a record, by its path: "weights", "search.point", or "" for the
record itself. An ellipsoid has one axis, that of its centre. Numbers need no entry."""


def rows(name: str) -> Axis:
    """An axis that runs down the user's table."""
    return Axis(name, lambda naming, index: naming.labels.row_key(index), is_rows=True)


def columns(name: str) -> Axis:
    """An axis that runs across the user's table."""
    return Axis(name, lambda naming, index: naming.labels.column(index))


def numbered(name: str, first: int = 1) -> Axis:
    """An axis for which the user has no names."""
    return Axis(name, lambda _, index: f"{name} {index + first}")


def places_in(axis: Axis, name: str = "entry") -> Axis:
    """For an array of indices, such as a support."""
    return Axis(name, numbered(name).key, axis)


POINTS, COORDINATES = rows("point"), columns("coordinate")
CONSTRAINTS, VARIABLES = rows("constraint"), columns("variable")
ENTRIES, SEMI_AXES = numbered("entry"), numbered("axis")
CORRECTIONS = numbered("correction")
"""Vectors below the last place of another, which add up with it to an exact one."""
ENDS = Axis("end", lambda _, index: ("low", "high")[index])


def first_frame(problem: Problem, *fields: str) -> Labels:
    """The names that came with the first of these arguments to have any."""
    found = (problem.given(name) for name in fields)
    return next((labels for labels in found if isinstance(labels, Labels)), Labels())


def along(vector: Labels) -> tuple[str, ...]:
    """The index of a series that runs across the columns, such as a cost, as their names."""
    return tuple(map(name_of, vector.row_names))
