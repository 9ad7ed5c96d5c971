"""What the readers make of a file, before it becomes a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns: from a text table, a sheet, an array, a mesh or a game."""

    values: Matrix
    """NaN where a cell is missing or holds no number."""
    names: tuple[str, ...]
    row_numbers: Indices | None = None
    """Each row's place in the file, as an editor or a spreadsheet counts. By default 1, 2, ..."""
    text: Mapping[int, Sequence[str]] = field(default_factory=dict)
    """The columns of words."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """The first bad cell of a column of numbers. It is an error only if the column is used."""
    spare: Mapping[int, str] = field(default_factory=dict)
    """Columns that are used only if named, each with what it is: "text", "row-name", "empty"."""
    head: Sequence[Sequence[str]] = ()
    """The first rows as they were written."""
    arrays: Mapping[str, Matrix] = field(default_factory=dict)
    """The file's other arrays."""
    unread: tuple[str, ...] = field(default=(), kw_only=True)
    """Those of its arrays that are neither plain numbers nor labels."""
    suggests: tuple[str, ...] = ()
    """The kinds of problem that the format is made for."""
    remarks: Sequence[str] = ()
    """The titles and footers that were left out."""
    doubts: Sequence[str] = ()
    """Why a row that was left out may be data. It is an error where every row counts."""
    has_guessed_start: bool = field(default=False, kw_only=True)
    """Whether the first row is data only because nothing showed it to be a header."""
    strays: Mapping[int, Mapping[int, str]] = field(default_factory=dict, kw_only=True)
    """All the bad cells of each column in `faults`, by row."""

    @property
    def numeric(self) -> list[int]:
        """The columns that are used by default."""
        return [column for column in range(len(self.names)) if column not in self.spare]

    def without(self, columns: set[int]) -> "Table":
        """As if these columns were blank. The others keep their numbers."""
        text = {column: words for column, words in self.text.items() if column not in columns}
        return replace(self, text=text, spare={**self.spare, **dict.fromkeys(columns, "blank")})

    def as_words(self, column: int) -> "Table":
        """With a column of codes, such as 1, 2 and 2b, read as text."""
        strays = self.strays[column]
        words = [
            strays.get(row, "" if number != number else repr(number).removesuffix(".0"))
            for row, number in enumerate(self.column(column).tolist())
        ]
        faults = {other: fault for other, fault in self.faults.items() if other != column}
        return replace(self, text={**self.text, column: words}, faults=faults)

    def row_number(self, row: int) -> int:
        return row + 1 if self.row_numbers is None else int(self.row_numbers[row])

    def column(self, column: int) -> Array:
        if isinstance(self.values, np.ndarray):
            return np.array(self.values[:, column], dtype=float)
        return np.asarray(self.values[:, [column]].toarray()[:, 0], dtype=float)


@dataclass(frozen=True, eq=False)
class LinearModel:
    """row_lower <= A x <= row_upper and lower <= x <= upper, perhaps with an objective."""

    A: sparse.csr_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    cost: Array | None = None
    sense: str = "min"
    offset: float = 0.0
    names: tuple[str, ...] = ()
    row_names: tuple[str, ...] = ()
    suggests: tuple[str, ...] = ("lp",)
    sense_source: str = "since the file gives no direction"
    """Why `sense` is what it is, to end a sentence."""


@dataclass(frozen=True, eq=False)
class Document:
    """A JSON object: a scene, a truss, or a saved result with its arrays."""

    fields: dict[str, Any]
    arrays: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_result(self) -> bool:
        return "status" in self.fields and "certificate" in self.fields


Data: TypeAlias = Table | LinearModel | Document


def numbered(count: int) -> tuple[str, ...]:
    """Names for columns that have none."""
    return tuple(f"x{index + 1}" for index in range(count))
