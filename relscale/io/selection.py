"""Choosing a problem's columns, rows and vectors from a table, and saying what is left out."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices, Matrix, as_vector
from relscale.core.errors import InputError
from relscale.core.labels import Labels
from relscale.core.wording import counted
from relscale.geometry.rows import BlockRows
from relscale.io.contents import Table
from relscale.io.formats import Contents, read_file
from relscale.io.formats.bundles import named_array
from relscale.io.options import Options
from relscale.io.tables.cells import UNDECIDED
from relscale.io.wording import find, folded, listed, position, quoted


class Selection:
    """First set vectors aside with `vector` and `row`. `matrix` then takes what remains."""

    def __init__(self, contents: Contents, options: Options) -> None:
        self.contents = contents
        self.options = options
        self.notes = list(contents.notes)
        self.labels = Labels()
        self.columns: list[int] = []
        self.rows: Indices | slice = slice(None)
        self.used_words: set[int] = set()
        self._aside: list[int] = []
        self._row_aside: int | None = None
        self._used_arrays: set[str] = set()

    @property
    def table(self) -> Table:
        if not isinstance(self.contents.data, Table):
            raise InputError(
                "This file holds linear constraints, not a table. It can be an lp, packing, "
                "covering, inscribe or feasibility problem."
            )
        return self.contents.data

    def column_named(self, usual: Sequence[str]) -> int | None:
        table = self.table
        columns = {folded(name): column for column, name in enumerate(table.names[:10_000])}
        found = (columns[name] for name in map(folded, usual) if name in columns)
        return next((column for column in found if column not in self._aside), None)

    def vector(
        self, given: Any, usual: Sequence[str] = (), option: str = "--vector"
    ) -> Array | None:
        """What the option gives, or else the column or array with one of the `usual` names."""
        table = self.table
        if given is None:
            if (name := named_array(table.arrays, *usual)) is not None:
                return self.array(name)
            column = self.column_named(usual)
            return None if column is None else self.set_aside(column)
        if isinstance(given, str):
            if (name := named_array(table.arrays, given)) or given in table.arrays:
                return self.array(name or given)
            if given in table.names or UNDECIDED.number(given) is None:
                column = position(given, table.names)
                if column is not None:
                    return self.set_aside(column)
        return self.outside_vector(given, option)

    def outside_vector(self, given: Any, option: str) -> Array:
        """Numbers, or another file."""
        if not isinstance(given, str | os.PathLike):
            return as_vector(option, given)
        text = os.fspath(given)
        words = re.split(r"[,;\s]+", text.strip().strip("[]() "))
        numbers = [UNDECIDED.number(word) for word in words]
        if isinstance(given, str) and None not in numbers:
            return as_vector(option, numbers)
        if not (self.contents.is_local and os.path.exists(text)):
            data = self.contents.data
            names = [*data.names, *data.arrays] if isinstance(data, Table) else []
            raise InputError(
                f"{option} {quoted(text)} is not a list of numbers, a file, or a name in this file"
                + (f" ({listed(names)})." if names else ".")
            )
        other = Selection(read_file(text, Options()), Options())
        values = other.matrix(skip_incomplete=False)
        self.notes += [f"{option}: {note}" for note in other.notes]
        return as_vector(option, values)

    def array(self, name: str) -> Array:
        return as_vector(f"Array {quoted(name)}", self.raw_array(name))

    def raw_array(self, name: str) -> Matrix:
        self._used_arrays.add(name)
        return self.table.arrays[name]

    def set_aside(self, column: int) -> Array:
        self._require_numbers(column)
        self._aside.append(column)
        return self.table.column(column)

    def row(self, usual: Sequence[str]) -> tuple[int, str] | None:
        """Set aside the row whose label is one of the `usual`, and give its index and label.

        A row called c that has a right-hand side is only the third of rows a, b, c.
        """
        for words in self.table.text.values():
            for row, label in enumerate(folded(word).rstrip(":") for word in words):
                sides = (self.table.values[row, column] for column in self._aside)
                if label in usual and (label != "c" or all(map(np.isnan, sides))):
                    self._row_aside = row
                    self.notes.append(f"Row {self.table.row_number(row)} is the objective.")
                    return row, label
        return None

    def row_values(self, row: int) -> Array:
        """A row that was set aside, in the columns that `matrix` took."""
        return np.nan_to_num(self.table.values[row, self.columns])

    def matrix(self, *, skip_incomplete: bool) -> Matrix:
        """An observation with a missing value can be left out. A constraint or strategy cannot."""
        table = self.table
        self.columns = self._chosen_columns()
        values = _take_columns(table.values, self.columns)
        keep = ~_has_nan(values)
        for column in self._aside:
            keep &= ~np.isnan(table.column(column))
        if self._row_aside is not None:
            keep[self._row_aside] = True
        if not keep.all():
            self._report_missing(np.flatnonzero(~keep), skip_incomplete and bool(keep.any()))
        if self._row_aside is not None:
            keep[self._row_aside] = False
        if not keep.all():
            self.rows = np.flatnonzero(keep)
            values = values[self.rows]
        self._label()
        return values

    def per_row(self, vector: Array, name: str) -> Array:
        """A vector with an entry for each row of the table, cut to the rows that `matrix` took."""
        height = self.table.values.shape[0]
        if len(vector) == height - 1 and self._row_aside is not None:
            return vector
        if len(vector) != height:
            raise InputError(
                f"{name} has {len(vector):,} entries, but the table has {height:,} rows."
            )
        return vector[self.rows]

    def note_unused(self) -> None:
        table = self.contents.data
        if not isinstance(table, Table):
            return
        if unused := [name for name in table.arrays if name not in self._used_arrays]:
            self.notes.append(f"Left out the arrays {listed(unused)}.")
        if self.options.columns is not None:
            return
        by_reason: dict[str, list[str]] = {}
        for column, reason in table.spare.items():
            if reason != "blank" and column not in {*self._aside, *self.used_words}:
                by_reason.setdefault(reason, []).append(table.names[column])
        for reason, names in by_reason.items():
            plural = "s" * (len(names) > 1)
            self.notes.append(f"Left out the {reason} column{plural} {listed(names)}.")

    def _chosen_columns(self) -> list[int]:
        table, wanted = self.table, self.options.columns
        if wanted is None:
            columns = [column for column in table.numeric if column not in self._aside]
        else:
            if isinstance(wanted, str):
                is_one = position(wanted, table.names) is not None
                wanted = [wanted] if is_one else [name.strip() for name in wanted.split(",")]
            found = dict.fromkeys(find(name, table.names, "column") for name in wanted)
            columns = [column for column in found if column not in self._aside]
        if not columns:
            raise InputError(f"No column of numbers is left among {listed(table.names)}.")
        for column in columns if table.faults or table.text else ():
            self._require_numbers(column)
        return columns

    def _require_numbers(self, column: int) -> None:
        table = self.table
        if column in table.faults:
            raise InputError(table.faults[column])
        if column in table.text:
            row, word = next(((i, w) for i, w in enumerate(table.text[column]) if w), (0, ""))
            raise InputError(
                f"Column {quoted(table.names[column])} holds text, not numbers: "
                f"row {table.row_number(row)} has {quoted(word)}."
            )

    def _report_missing(self, rows: Indices, may_skip: bool) -> None:
        table = self.table
        some = table.values[rows[:5]]
        gaps = np.isnan(some if isinstance(some, np.ndarray) else some.toarray())
        used = *self.columns, *self._aside
        if may_skip:
            names = [table.names[column] for column in used if gaps[:, column].any()]
            numbers = [table.row_number(row) for row in rows[:5]]
            self.notes.append(
                f"Left out {counted(len(rows), 'row')} with missing values, at "
                f"{listed(numbers)}{', …' * (len(rows) > 5)} (in {listed(names, 3)})."
            )
            return
        column = next(column for column in used if gaps[0, column])
        place = f"Row {table.row_number(rows[0])}, column {quoted(table.names[column])}"
        every = " Every row lacks one." if len(rows) == table.values.shape[0] > 1 else ""
        raise InputError(f"{place} has no value.{every}")

    def _label(self) -> None:
        table = self.table
        numbers = table.row_numbers
        if numbers is None and not isinstance(self.rows, slice):
            numbers = np.arange(1, table.values.shape[0] + 1)
        # Only a column whose entries differ can tell the rows apart.
        texts = (words for words in table.text.values() if len(set(words)) == len(words))
        texts = (words for words in texts if any(map(str.isalnum, words[-1])))
        names = np.array(next(texts, ()), dtype=object)
        self.labels = replace(
            self.labels,
            columns=tuple(table.names[column] for column in self.columns),
            row_numbers=None if numbers is None else numbers[self.rows],
            row_names=tuple(names[self.rows]) if len(names) else (),
            identifiers=self._identifiers(),
        )

    def _identifiers(self) -> dict[str, Indices]:
        """The first column of whole numbers that was left out as the rows' names."""
        table, used = self.table, {*self.columns, *self._aside}
        for column, reason in table.spare.items():
            if reason == "row-name" and column not in used:
                values = table.column(column)[self.rows]
                if np.all((np.abs(values) < 2**53) & (values == np.round(values))):
                    name = table.names[column]
                    return {"id" if name == f"x{column + 1}" else name: values.astype(np.int64)}
        return {}


def _take_columns(values: Matrix, columns: list[int]) -> Matrix:
    """Neighbouring columns are a view, so that a mapped file stays mapped."""
    if columns == list(range(values.shape[1])):
        return values
    is_run = columns == list(range(columns[0], columns[-1] + 1))
    if is_run and isinstance(values, np.memmap):
        return values[:, columns[0] : columns[-1] + 1]
    return (
        np.take(values, columns, axis=1) if isinstance(values, np.ndarray) else values[:, columns]
    )


def _has_nan(values: Any) -> np.ndarray:
    if sparse.issparse(values):
        found = np.zeros(values.shape[0], dtype=bool)
        found[
            np.searchsorted(values.indptr, np.flatnonzero(np.isnan(values.data)), "right") - 1
        ] = True
        return found
    spans = BlockRows(values).spans()
    return np.concatenate([np.isnan(values[span]).any(axis=1) for span in spans])
