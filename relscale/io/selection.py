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
from relscale.io.tables import margins
from relscale.io.tables.cells import UNDECIDED
from relscale.io.unread import (
    first_word,
    require_all_read,
    require_no_header,
    require_no_numbered_labels,
)
from relscale.io.wording import find, folded, listed, position, quoted

_LIMIT_NAMES = re.compile(
    r"(?:.*[ _])?(capacity|limit|available|availability|supply|demand|requirement|required|need"
    r"|needed|budget|bound|right[- _]hand[- _]side|(min|max)(imum)?)( ?\(.*\))?"
)


class Selection:
    """First set vectors and rows aside. `matrix` or `whole_matrix` then takes what remains."""

    def __init__(self, contents: Contents, options: Options) -> None:
        self.contents = contents
        self.options = options
        self.notes = list(contents.notes)
        self.labels = Labels()
        self.columns: list[int] = []
        self.rows: Indices | slice = slice(None)
        self.gaps = ""
        """The note on the rows that were left out for their missing values."""
        self.used_words: set[int] = set()
        self._aside: list[int] = []
        self._shared: set[int] = set()
        self._rows_aside: list[int] = []
        self._totals: list[int] = []
        self._naming: set[int] = set()
        self._excused: dict[int, np.ndarray] = {}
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
        names = [
            (c, n) for c, n in enumerate(table.names[:10_000]) if table.spare.get(c) != "blank"
        ]
        # Of B and b, the one that is spelled as asked.
        columns = {folded(name): column for column, name in names} | {n: c for c, n in names}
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

    def side(self, given: Any, usual: Sequence[str], senses: int | None = None) -> Array | None:
        """The right-hand side. A letter such as b may also be a variable, so its place counts."""
        table = self.table
        if given is not None or named_array(table.arrays, *usual):
            return self.vector(given, usual)
        numeric, column = table.numeric, self.column_named(("rhs",))
        if column is None and senses is not None and len(numeric) > 1:
            column = numeric[-1] if numeric[-2] < senses < numeric[-1] else None
            if column is not None and folded(table.names[column]) not in usual:
                self.notes.append(f"Column {quoted(table.names[column])} is the right-hand side.")
        if column is None:
            found = (self.column_named((name,)) for name in usual)
            column = max((each for each in found if each is not None), default=None)
            if column is not None:
                self._require_no_variable(column)
        if column is None and self.options.columns is None:
            column = self._limit_column()
        return None if column is None else self.set_aside(column)

    def excuse(self, rows: np.ndarray, *columns: int) -> None:
        """These rows need no value in these columns, by default those set aside so far."""
        self._excused |= dict.fromkeys(columns or self._aside, rows)

    def set_rows_aside(self, rows: Sequence[int]) -> None:
        self._rows_aside += rows

    def row_values(self, row: int) -> Array:
        """A row that was set aside, in the columns that `matrix` took."""
        table = self.table
        values = np.asarray(table.values[row, self.columns])
        if (gaps := np.flatnonzero(np.isnan(values))).size:
            raise InputError(
                f"Row {table.row_number(row)}, column {quoted(table.names[self.columns[gaps[0]]])} "
                "has no value. Write 0 if it is 0, or name the variables with --columns."
            )
        return values

    def free_columns(self) -> list[int]:
        """Those with numbers that are not set aside."""
        taken = {*self._aside, *self._totals}
        return [column for column in self.table.numeric if column not in taken]

    def wanted_columns(self) -> list[int]:
        """Those of --columns that are not set aside, or else all that are free."""
        table, wanted = self.table, self.options.columns
        if wanted is None:
            return self.free_columns()
        if isinstance(wanted, str):
            is_one = position(wanted, table.names) is not None
            wanted = [wanted] if is_one else [name.strip() for name in wanted.split(",")]
        found = dict.fromkeys(find(name, table.names, "column") for name in wanted)
        return [column for column in found if column in self._shared or column not in self._aside]

    def share_aside(self) -> None:
        """The columns set aside so far may be in the matrix too, if they are named."""
        self._shared = set(self._aside)

    def whole_matrix(self, *, has_senses: bool = False) -> Matrix:
        """For constraints and games, where any cell that is not read could change the problem."""
        table = self.table
        if table.doubts:
            raise InputError(table.doubts[0])
        if 0 not in self._rows_aside:
            require_no_header(table)
        if self.options.columns is None:
            require_all_read(table, {*self._aside, *self.used_words}, has_senses=has_senses)
            require_no_numbered_labels(table, self.free_columns())
            self._leave_out_total()
        return self.matrix(skip_incomplete=False)

    def matrix(self, *, skip_incomplete: bool) -> Matrix:
        """An observation with a missing value can be left out. A constraint or strategy cannot."""
        table = self.table
        self.columns = self._chosen_columns()
        values = _take_columns(table.values, self.columns)
        keep = ~_has_nan(values)
        for column in self._aside:
            keep &= ~np.isnan(table.column(column)) | self._excused.get(column, False)
        keep[self._rows_aside] = True
        if not keep.all():
            self._report_missing(np.flatnonzero(~keep), skip_incomplete and bool(keep.any()))
        keep[self._rows_aside] = False
        if not keep.all():
            self.rows = np.flatnonzero(keep)
            values = values[self.rows]
        self._label()
        return values

    def per_row(self, vector: Array, name: str) -> Array:
        """A vector with an entry for each row of the table, cut to the rows that `matrix` took."""
        height = self.table.values.shape[0]
        if self._rows_aside and len(vector) == height - len(self._rows_aside):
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
            if reason == "blank" or column in {*self._aside, *self.used_words}:
                continue
            if column in self._naming:
                name = quoted(table.names[column])
                self.notes.append(f"The {reason} column {name} labels the rows, and is not data.")
            else:
                by_reason.setdefault(reason, []).append(table.names[column])
        for reason, names in by_reason.items():
            plural = "s" * (len(names) > 1)
            self.notes.append(f"Left out the {reason} column{plural} {listed(names)}.")

    def _limit_column(self) -> int | None:
        """A last column such as `capacity` is the side if only the objective leaves it empty."""
        table, numeric = self.table, self.table.numeric
        names = [folded(table.names[column]) for column in numeric[-2:]]
        if [bool(_LIMIT_NAMES.fullmatch(name)) for name in names] != [False, True]:
            return None
        name = quoted(table.names[numeric[-1]])
        if np.isnan(table.column(numeric[-1])).sum() != 1:
            raise InputError(
                f"Column {name} may be the right-hand side or a variable. Give --vector {name}, or "
                "name the variables with --columns."
            )
        self.notes.append(f"Column {name} is the right-hand side.")
        return numeric[-1]

    def _require_no_variable(self, column: int) -> None:
        """After a column a, column b is the side only if an objective leaves it empty."""
        names = self.table.names
        name = folded(names[column])
        if column - 1 not in self.table.numeric or len(name) != 1:
            return
        is_next = names[column - 1] == chr(ord(names[column][0]) - 1)
        if is_next and not np.isnan(self.table.column(column)).any():
            raise InputError(
                f"Column {quoted(names[column])} follows {quoted(names[column - 1])}, so it may be "
                "a variable. Call the right-hand side rhs, or give it with --vector."
            )

    def _leave_out_total(self) -> None:
        table = self.table
        *others, last = [c for c in table.numeric if c not in self._aside] or [0]
        if len(others) > 1 and margins.is_total_name(table.names[last]):
            sums = margins.sums_along(np.asarray(table.values[:, others]), 1)
            if margins.adds_up(table.column(last), *sums):
                self.notes.append(f"Left out column {quoted(table.names[last])}, which is a total.")
                self._totals.append(last)

    def _chosen_columns(self) -> list[int]:
        table, columns = self.table, self.wanted_columns()
        some = columns[:100] if self.options.columns is None else []
        if kept := [name for c in some if margins.may_number_rows(name := table.names[c])]:
            self.notes.append(f"Kept {listed(kept)} as data: it does not count the rows.")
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
            raise InputError(f"Column {quoted(table.names[column])} {first_word(table, column)}.")

    def _report_missing(self, rows: Indices, may_skip: bool) -> None:
        table = self.table
        some = table.values[rows[:5]]
        gaps = np.isnan(some if isinstance(some, np.ndarray) else some.toarray())
        used = *self.columns, *self._aside
        if may_skip:
            names = [table.names[column] for column in used if gaps[:, column].any()]
            numbers = [table.row_number(row) for row in rows[:5]]
            self.gaps = (
                f"Left out {counted(len(rows), 'row')} with missing values, at "
                f"{listed(numbers)}{', …' * (len(rows) > 5)} (in {listed(names, 3)})."
            )
            self.notes.append(self.gaps)
            return
        excused = {column for column, marks in self._excused.items() if marks[rows[0]]}
        column = next(column for column in used if gaps[0, column] and column not in excused)
        place = f"Row {table.row_number(rows[0])}, column {quoted(table.names[column])}"
        every = " Every row lacks one." if len(rows) == table.values.shape[0] > 1 else ""
        advice = " Write 0 if it is 0." * (not may_skip and column in self.columns)
        advice += " If it is a header, set --header." * (
            table.has_guessed_start and not int(rows[0])
        )
        raise InputError(f"{place} has no value.{every}{advice}")

    def _label(self) -> None:
        table = self.table
        numbers = table.row_numbers
        if numbers is None and not isinstance(self.rows, slice):
            numbers = np.arange(1, table.values.shape[0] + 1)
        # Only a column whose entries differ can tell the rows apart.
        texts = (c for c, words in table.text.items() if len(set(words)) == len(words))
        naming = next((c for c in texts if any(map(str.isalnum, table.text[c][-1]))), None)
        names = np.array(() if naming is None else table.text[naming], dtype=object)
        self._naming = set() if naming is None else {naming}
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
                    self._naming.add(column)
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
