"""The user's names for the rows and columns of their data."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Labels:
    """They come from a file or a data frame. A kind's axes say which part takes which."""

    columns: tuple[str, ...] = ()
    response: str = ""
    row_numbers: Indices | None = None
    row_names: Sequence[Any] = ()
    row_signs: Array | None = None
    """-1 for each constraint that the problem holds as the negative of the user's."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The user's own columns, where the problem's were derived from them."""
    identifiers: Mapping[str, Any] = field(default_factory=dict)
    """A file's own numbering of its rows, such as a column `id`, by its heading."""
    objective: str = ""
    """How the file's objective follows from the problem's value, if they differ."""

    def column(self, index: int) -> str:
        return self.columns[index] if index < len(self.columns) else f"x{index + 1}"

    def row(self, index: int) -> str:
        return label_of(self.row_key(index))

    def row_key(self, index: int) -> Hashable:
        """A name, or the whole number by which the user's file or data frame knows the row."""
        if index < len(self.row_names) and str(self.row_names[index]):
            name: Hashable = self.row_names[index]
            return name
        numbers = self.row_numbers
        is_numbered = numbers is not None and index < len(numbers)
        return int(numbers[index]) if numbers is not None and is_numbered else f"row {index + 1}"

    @property
    def has_rows(self) -> bool:
        return self.row_numbers is not None or len(self.row_names) > 0


def label_of(key: Hashable) -> str:
    return f"row {key}" if isinstance(key, int) else name_of(key)


def name_of(key: Hashable) -> str:
    """An entry of a data frame's index, which may have several levels or hold dates."""
    if isinstance(key, tuple):
        return ", ".join(map(name_of, key))
    return str(key).removesuffix(" 00:00:00") if isinstance(key, datetime) else str(key)


def is_reordered(first: Labels, second: Labels) -> bool:
    """Whether a table and another argument have the same names, but in no shared order."""
    if not (first.columns or second.columns):
        return False
    pairs = [(a, b) for a in _names(first) for b in _names(second) if len(a) == len(b)]
    differing = [(a, b) for a, b in pairs if not np.array_equal(a, b)]
    shared = [set(a) for a, b in pairs if np.array_equal(a, b)] if differing else []
    return any(set(a) == set(b) and set(a) not in shared for a, b in differing)


def _names(labels: Labels) -> list[np.ndarray]:
    rows = labels.row_names if labels.row_numbers is None else labels.row_numbers
    return [np.asarray(names) for names in (labels.columns, rows) if len(names)]


def labels_in(data: Any, *, is_table: bool) -> Labels | None:
    """The names in a data frame or a series, which is recognised without importing pandas.

    The name of a vector is given as the `response`.
    """
    index = getattr(data, "index", None)
    has_index = hasattr(index, "dtype")
    if hasattr(data, "columns") and hasattr(data, "shape"):
        names = tuple(map(str, data.columns))
    elif has_index:
        names = () if data.name is None else (str(data.name),)
    else:
        return None
    rows: dict[str, Any] = {}
    if index is not None and has_index:
        is_counted = index.dtype.kind in "iu" and not index.hasnans
        rows = {"row_numbers": np.asarray(index)} if is_counted else {"row_names": index}
    return Labels(names, **rows) if is_table else Labels((), "".join(names[:1]), **rows)
