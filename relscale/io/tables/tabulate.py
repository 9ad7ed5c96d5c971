"""Rows of cells to a `Table`, for text files and spreadsheets alike."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.io.contents import Table
from relscale.io.limits import check_shape
from relscale.io.options import Options
from relscale.io.tables.cells import choose_notation, complaint, is_number, is_word
from relscale.io.tables.layout import Row, find_layout, is_footer
from relscale.io.wording import folded, listed, quoted

HEAD_ROWS = 200
WHITESPACE = " "
_SAMPLE_CELLS = 20_000
_ROW_NAMES = re.compile(r"row[ ._]?(names?|labels?|id|no|number)?|unnamed: ?0|\.\.\.1|id|idx|#")
# These also head measurements: a price index, observed values, nitric oxide.
_COUNTERS = re.compile(r"index|obs|no\.?|nr\.?")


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
        self._notes = notes
        self._header = _fitted_header(layout.header, sample, self._is_aligned)
        self.width = len(self._header)
        cells = (cell for row in sample for cell in row.cells)
        self.notation = choose_notation(cells, options.decimal, separator, notes)
        self.words: dict[int, list[str]] = {c: [] for c in _text_columns(sample, self.width)}
        self._blocks: list[Array] = []
        self._row_numbers: list[Indices] = []
        self._count = 0
        self._faults: dict[int, tuple[int, str]] = {}
        self._head: list[list[str]] = []
        self._comments: list[int] = []

    def add_rows(self, rows: Sequence[Row], *, is_last: bool) -> None:
        rows = list(self._without_comments(rows))
        while is_last and len(rows) + self._count > 1 and rows and is_footer(rows[-1], self.width):
            self._notes.append(f"Left out below the data: {rows.pop().describe()}.")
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
        names = _distinct(self._header)
        faults = {
            column: f"Row {number}, column {quoted(names[column])}: {complaint(cell)}."
            for column, (number, cell) in self._faults.items()
        }
        row_numbers = np.concatenate(self._row_numbers)
        spare = self._spare(values)
        _note_totals(
            np.delete(values, list(spare), axis=1) if len(values) < 5000 else None, self._notes
        )
        return Table(values, names, row_numbers, self.words, faults, spare, self._head)

    def _without_comments(self, rows: Iterable[Row]) -> Iterable[Row]:
        for row in rows:
            first = row.cells[0].strip()
            is_comment = first.startswith("#") and (self._is_aligned or len(row.filled) == 1)
            if is_comment and not re.fullmatch(r"#(N/A|\S+[!?])", first):
                self._comments.append(row.number)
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
            elif is_word(self._faults[column][1]):
                spare[column] = "text"
        used = [column for column in range(self.width) if spare.get(column) != "blank"]
        for column in used if len(used) > 1 else []:
            name = self._header[column]
            is_corner = column == used[0] and not name and any(self._header)
            is_counter = _COUNTERS.fullmatch(folded(name)) and not np.any(values[:, column] % 1 > 0)
            if is_corner or is_counter or _ROW_NAMES.fullmatch(folded(name)):
                spare[column] = "row-name"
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
            balance[column] += -1 if is_number(cell) else is_word(cell)
    return [column for column in range(width) if balance[column] > 0]


def _distinct(header: list[str]) -> tuple[str, ...]:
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
                "The last row is the sum of the others. It is kept; if a total, delete it."
            )
