"""Rows of cells to a `Table`, for text files and spreadsheets alike."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.io.contents import Table
from relscale.io.limits import check_shape
from relscale.io.options import Options
from relscale.io.tables import margins
from relscale.io.tables.cells import (
    choose_notation,
    complaint,
    fraction,
    is_error,
    is_number,
    is_word,
)
from relscale.io.tables.layout import Row, find_layout, is_footer, is_remark
from relscale.io.wording import listed, quoted

HEAD_ROWS = 200
WHITESPACE = " "
_SAMPLE_CELLS = 20_000
_HEADING = re.compile(r"(subject to|such that|s\.t\.|constraints):?", re.IGNORECASE)


class Tabulator:
    """Finds the layout in the file's first rows, and then takes the data a block at a time."""

    def __init__(
        self, first: Sequence[Row], options: Options, notes: list[str], separator: str = ""
    ) -> None:
        if not first:
            raise InputError("The file is empty: it has only blank rows.")
        self._is_aligned = separator == WHITESPACE
        layout = find_layout(first, options.header, self._is_aligned, notes)
        self.first_rows = first[layout.start :]
        if not self.first_rows:
            raise InputError("The table has a header but no rows of data.")
        sample = self.first_rows[: 2 + _SAMPLE_CELLS // len(self.first_rows[0].cells)]
        self._notes, self._is_guess = notes, layout.is_guess
        self._header = _fitted_header(layout.header, sample, self._is_aligned)
        self.width = len(self._header)
        cells = [cell for row in sample for cell in row.cells]
        if ratio := next((c for c in cells if "/" in c and fraction(c) is not None), None):
            notes.append(f"Cells such as {quoted(ratio.strip())} are read as fractions.")
        self._remarks = [" ".join(row.filled) for row in layout.skipped]
        self._doubts = [
            f"Above the numbers, {row.describe()} may be a second header, or data with words for "
            "numbers. Keep one header, or mend the row."
            for row in layout.doubtful
        ]
        self.notation = choose_notation(cells, options.decimal, separator, notes)
        self.words: dict[int, list[str]] = {c: [] for c in _text_columns(sample, self.width)}
        self._blocks: list[Array] = []
        self._row_numbers: list[Indices] = []
        self._count = 0
        self._faults: dict[int, tuple[int, str]] = {}
        self._strays: dict[int, dict[int, str]] = {}
        self._head: list[list[str]] = []
        self._comments: list[int] = []

    def add_rows(self, rows: Sequence[Row], *, is_last: bool) -> None:
        rows = list(self._without_comments(rows))
        end = len(rows)
        while is_last and end and end + self._count > 1 and is_footer(rows[end - 1], self.width):
            end -= 1
        self._add(rows[:end])
        for row in rows[end:]:
            if is_remark(row, self.width) or self._adds_up(row):
                self._remarks.append(" ".join(row.filled))
                if len(row.cells) == self.width and re.fullmatch(r"\w+", self._remarks[-1]):
                    self._doubts.append(f"The cells of {row.describe()} have no values.")
                self._notes.append(f"Left out below the data: {row.describe()}.")
            else:
                self._notes.append(f"Kept {row.describe()}, which is not the sum of the others.")
                self._add([row])

    def _adds_up(self, row: Row) -> bool:
        # A table without labels has no column for this one.
        cells = row.cells[row.reach > self.width and is_word(row.cells[0]) :]
        claimed = self.notation.numbers((cells + [""] * self.width)[: self.width])
        claimed[np.isinf(claimed)] = np.nan
        name = self._header[0]
        is_numbered = margins.may_number_rows(name) or margins.is_index_name(name) or not name
        if is_numbered and any(self._header) and claimed[0] == self._blocks[-1][-1, 0] + 1:
            claimed[0] = np.nan
        parts = [margins.sums_along(block, 0) for block in self._blocks]
        return margins.adds_up(claimed, *np.sum(parts, axis=0))

    def _add(self, rows: Sequence[Row]) -> None:
        if not rows:
            return
        check_shape(self._count + len(rows), self.width)
        grid = [row.cells if len(row.cells) == self.width else self._fitted(row) for row in rows]
        self._head += grid[: HEAD_ROWS - len(self._head)]
        block = np.full((len(rows), self.width), np.nan)
        for column, cells in enumerate(zip(*grid, strict=True)):
            if column in self.words:
                self.words[column] += (cell.strip() for cell in cells)
                continue
            block[:, column] = self.notation.numbers(cells)
            if (bad := np.flatnonzero(np.isinf(block[:, column]))).size:
                self._faults.setdefault(column, (rows[bad[0]].number, cells[bad[0]].strip()))
                strays = {self._count + row: cells[row].strip() for row in bad.tolist()}
                self._strays.setdefault(column, {}).update(strays)
                block[bad, column] = np.nan
        self.add_numbers(block, np.array([row.number for row in rows], dtype=np.intp))

    def add_numbers(self, block: Array, row_numbers: Indices) -> None:
        self._count += len(block)
        check_shape(self._count, self.width)
        self._blocks.append(block)
        self._row_numbers.append(row_numbers)

    def table(self) -> Table:
        if not self._count:
            raise InputError("The table has no rows of data.")
        if self._comments:
            count = counted(len(self._comments), "comment")
            self._notes.append(
                f"Left out {count} among the data, in rows {listed(self._comments)}."
            )
        values = self._joined()
        names = distinct_names(self._header)
        faults = {
            column: f"Row {number}, column {quoted(names[column])}: {complaint(cell)}."
            for column, (number, cell) in self._faults.items()
        }
        row_numbers = np.concatenate(self._row_numbers)
        spare = self._spare(values)
        _note_totals(
            np.delete(values, list(spare), axis=1) if len(values) < 5000 else None, self._notes
        )
        table = Table(
            values, names, row_numbers, self.words, faults, spare, self._head, strays=self._strays
        )
        return replace(
            table, remarks=self._remarks, doubts=self._doubts, has_guessed_start=self._is_guess
        )

    def _without_comments(self, rows: Iterable[Row]) -> Iterable[Row]:
        for row in rows:
            first = row.cells[0].strip()
            is_comment = first.startswith("#") and (self._is_aligned or len(row.filled) == 1)
            is_comment = is_comment or (bool(_HEADING.fullmatch(first)) and len(row.filled) == 1)
            if is_comment and not re.fullmatch(r"#(N/A|\S+[!?])", first):
                self._comments.append(row.number)
                if len(row.filled) == self.width > 1 and all(map(is_number, row.filled[1:])):
                    self._doubts.append(f"The comment in {row.describe()} may be data. Mend it.")
            else:
                yield row

    def _fitted(self, row: Row) -> list[str]:
        """Without separators, nothing says which cell of a short row is the missing one."""
        if row.reach > self.width or self._is_aligned:
            raise InputError(
                f"Row {row.number} has {counted(row.reach, 'cell')}, but the table has "
                f"{counted(self.width, 'column')}: {quoted(' | '.join(row.filled))}."
            )
        return (row.cells + [""] * self.width)[: self.width]

    def _joined(self) -> Array:
        """Each block is freed once it is copied, so the table is never in memory twice."""
        values, end = np.empty((self._count, self.width)), self._count
        while self._blocks:
            block = self._blocks.pop()
            values[end - len(block) : end] = block
            end -= len(block)
        return values

    def _spare(self, values: Array) -> dict[int, str]:
        spare = dict.fromkeys(self.words, "text")
        for column in np.flatnonzero(np.isnan(values[0])).tolist():
            if column in spare or not np.isnan(values[:, column]).all():
                continue
            if column not in self._faults:
                spare[column] = "empty" if self._header[column] else "blank"
            elif is_word(first := self._faults[column][1]) and not is_error(first):
                spare[column] = "text"
        return with_row_names(spare, self._header, values)


def with_row_names(spare: dict[int, str], header: Sequence[str], values: Array) -> dict[int, str]:
    """`spare`, with the columns that only name or number the rows."""
    used = [column for column in range(len(header)) if spare.get(column) != "blank"]
    for column in used if len(used) > 1 else []:
        name = header[column]
        is_index = (column == used[0] and not name and any(header)) or margins.is_index_name(name)
        if is_index or (
            margins.may_number_rows(name)
            and (spare.get(column) == "text" or margins.numbers_rows(name, values[:, column]))
        ):
            spare = {**spare, column: "row-name"}
    return spare


def _fitted_header(header: list[str] | None, sample: Sequence[Row], is_aligned: bool) -> list[str]:
    """One name, perhaps empty, for each column."""
    usual = Counter(len(row.cells) for row in sample).most_common(1)[0][0]
    if header is None:
        return [""] * usual
    names = [" ".join(cell.split()) for cell in header]
    if names[0] in ("#", "%") and len(names) > usual:
        names = names[1:]
    names[0] = re.sub(r"^[#%] ?(?=.)", "", names[0])
    reach = Counter(row.reach for row in sample).most_common(1)[0][0]
    if len(names) == reach - 1 and _are_row_names([row.cells[0] for row in sample]):
        # R writes no name above its row names.
        names = ["", *names]
    if len(names) < reach or (is_aligned and len(names) != usual):
        raise InputError(
            f"The header has {counted(len(names), 'name')}, but row {sample[0].number} and those "
            f"below have {counted(reach, 'cell')}. Check --separator and --decimal."
        )
    return names + [""] * (usual - len(names))


def _are_row_names(cells: list[str]) -> bool:
    counts = [int(cell) for cell in cells if cell.strip().isdecimal() and len(cell) < 12]
    return all(map(is_word, cells)) or (len(counts) == len(cells) and counts == sorted(set(counts)))


def _text_columns(sample: Sequence[Row], width: int) -> list[int]:
    """Where words outnumber numbers. In any other column a word is a bad cell."""
    balance = [0] * width
    for row in sample:
        for column, cell in enumerate(row.cells[:width]):
            balance[column] += -1 if is_number(cell) or is_error(cell) else is_word(cell)
    return [column for column in range(width) if balance[column] > 0]


def distinct_names(header: Sequence[str]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for column, name in enumerate(header):
        unique = name or f"x{column + 1}"
        while unique in names:
            unique += f" ({column + 1})"
        names[unique] = None
    return tuple(names)


def _note_totals(values: Array | None, notes: list[str]) -> None:
    if values is None or len(values) < 5 or not np.nan_to_num(values[-1]).any():
        return
    with np.errstate(over="ignore", invalid="ignore"):
        if np.allclose(np.nansum(values[:-1], axis=0), values[-1], rtol=1e-9, atol=0):
            notes.append(
                "The last row is the sum of the others. It is kept; if a total, label it so."
            )
