"""The tables of an answer, and the choice of their rows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.kinds.axes import COORDINATES, SEMI_AXES, Axis, Naming

if TYPE_CHECKING:
    from pandas import DataFrame

DATA_DIGITS = 8
# A constraint with less room than this, beside its own size, holds with equality.
_TIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: Any
    """One for each of the table's rows."""
    scale: Array | float | None = None
    """The size beside which an entry's digits count, if not its own."""
    is_data: bool = False
    """The user's own numbers are shown in full, whatever the accuracy of the answer."""

    def text(self, row: int, digits: int) -> str:
        value = self.values[row]
        if not isinstance(value, float | np.floating):
            return str(value)
        scale = 0.0 if self.scale is None else np.broadcast_to(self.scale, len(self.values))[row]
        if self.is_data or not 0 < scale < math.inf:
            return number(value, DATA_DIGITS if self.is_data else digits)
        return number(round(float(value), digits - 1 - math.floor(math.log10(scale))), 15)


@dataclass(frozen=True, eq=False)
class AnswerTable:
    title: str
    axis: Axis
    naming: Naming
    rows: Indices
    """Their places along the axis."""
    columns: Sequence[Column]
    note: str = ""
    precision: int = DATA_DIGITS
    """The significant digits that are worth showing. The report sets it from the bounds."""
    is_handout: bool = False
    """Whether it is of no use in part, so that a terminal prints it all."""

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def header(self) -> list[str]:
        """The user may have a column of the same name as one of the answer's, which keeps it."""
        taken = {column.name for column in self.columns if not column.is_data}
        return [
            f"{c.name} (data)" if c.is_data and c.name in taken else c.name for c in self.columns
        ]

    @property
    def digits(self) -> dict[str, int]:
        pairs = zip(self.header, self.columns, strict=True)
        return {name: DATA_DIGITS if c.is_data else self.precision for name, c in pairs}

    def identified(self) -> "AnswerTable":
        """With the file's own numbering of these rows in front."""
        known = self.naming.labels.identifiers if self.axis.is_rows else {}
        first = [Column(name, np.asarray(v)[self.rows], is_data=True) for name, v in known.items()]
        return replace(self, columns=[*first, *self.columns])

    def labels(self, most: int | None = None) -> list[str]:
        return [self.axis.label(self.naming, row) for row in self.rows[:most]]

    def cells(self, most: int | None = None, widest: int | None = None) -> list[list[str]]:
        """The first rows and columns as text, each row after its label."""
        return [
            [label, *(column.text(row, self.precision) for column in self.columns[:widest])]
            for row, label in enumerate(self.labels(most))
        ]

    def records(self) -> list[dict[str, Any]]:
        """Each row by its headings, in plain numbers and words."""
        header = [f"{name} (data)" if name == self.axis.name else name for name in self.header]
        columns = (np.asarray(column.values).tolist() for column in self.columns)
        rows = zip(self.labels(), *columns, strict=True)
        return [dict(zip((self.axis.name, *header), row, strict=True)) for row in rows]

    def frame(self, most: int | None = None) -> "DataFrame":
        """With every digit."""
        import pandas as pd

        keys = [self.axis.key(self.naming, row) for row in self.rows[:most].tolist()]
        values = {place: column.values[:most] for place, column in enumerate(self.columns)}
        index = pd.Index(keys)
        if index.nlevels == 1:
            # Row 7 of a file is seldom its seventh observation.
            index.name = "row" if index.dtype.kind in "iu" else self.axis.name
        return pd.DataFrame(values, index).set_axis(self.header, axis="columns")


def number(value: Any, digits: int) -> str:
    """Up to a billion, 12350 reads better than 1.235e+04."""
    text = f"{float(value) + 0.0:.{digits}g}"
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e9 else text


def whole(title: str, axis: Axis, naming: Naming, *columns: Column, note: str = "") -> AnswerTable:
    """A table with a row for every entry of the axis."""
    return AnswerTable(title, axis, naming, np.arange(len(columns[0].values)), columns, note)


def some_of(rows: Indices, size: int) -> str:
    """A table's note."""
    return f"{len(rows):,} of {size:,}"


def heaviest(weights: Array, gap: float) -> Indices:
    """The entries that carry the weight, heaviest first.

    A method that stops at this gap has not yet cleared a share of about that size from the others.
    """
    used = np.flatnonzero(weights)
    used = used[np.argsort(-np.abs(weights[used]), kind="stable")]
    remaining = np.cumsum(np.abs(weights[used[::-1]]))[::-1]
    return used[: np.count_nonzero(remaining > np.clip(10 * gap, 1e-9, 1e-3) * remaining[:1].sum())]


def carrying(rows: Indices, weights: Array) -> str:
    """The note of a table that lists only these rows, which owns up to the weight left out."""
    rest = np.abs(np.delete(weights, rows)).sum()
    share = f"; the others hold {rest / np.abs(weights).sum():.1g} of the total" if rest else ""
    return some_of(rows, len(weights)) + share


def binding(weights: Array | None, slacks: Array) -> Indices:
    """The constraints that hold with equality at the optimum, given their relative slacks.

    There, each has no weight or no slack. Near it, whichever is smaller is on its way to 0.
    """
    shares = np.zeros(len(slacks)) if weights is None else np.abs(weights)
    shares = shares / (shares.sum() or 1.0)
    return np.flatnonzero(slacks <= np.maximum(shares, _TIGHT))


def by_weight(rows: Indices, weights: Array | None) -> Indices:
    return rows if weights is None else rows[np.argsort(-np.abs(weights[rows]), kind="stable")]


def optional(name: str, values: Array | None, rows: Indices) -> list[Column]:
    """A column of a part that an early stop may leave out."""
    return [] if values is None else [Column(name, values[rows])]


def own_columns(values: Array, axis: Axis, naming: Naming) -> list[Column]:
    """Some rows of the user's table, under its names."""
    return [
        Column(axis.label(naming, place), column, is_data=True)
        for place, column in enumerate(values.T)
    ]


def ellipsoid_tables(
    ellipsoid: Ellipsoid, naming: Naming, axis: Axis = COORDINATES
) -> Iterator[AnswerTable]:
    widths = np.hypot.reduce(ellipsoid.factor, axis=1, initial=0.0)
    centre = Column("centre", ellipsoid.center, scale=widths)
    yield whole("centre", axis, naming, centre, Column("half-width", widths))
    if ellipsoid.rank:
        headings = (
            Column(axis.label(naming, place), column, scale=1.0)
            for place, column in enumerate(ellipsoid.axes.T)
        )
        lengths = Column("semi-axis", ellipsoid.radii)
        yield whole("axes", SEMI_AXES, naming, lengths, *headings, note="lengths and directions")
