"""Finding the table among titles, headers, units and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from relscale.core.errors import InputError
from relscale.io.tables.cells import is_number, is_word
from relscale.io.tables.margins import is_total_name
from relscale.io.wording import listed, quoted

# A header further down than this is not looked for.
_SEARCHED_ROWS = 60
_UNIT = re.compile(
    r"[(\[].*[)\]]|in .*|units?|[-%$€£]|°.?|1/\w+|(?:[kcmµμnMG]?(?:m|g|s|l|L|N|Pa|J|W|V|Hz)"
    r"|h|min|in|ft|lb|K|USD|EUR|pcs|years?|days?)(?:\^?[23²³])?(?:/\w+)?"
)


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]

    @property
    def reach(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell.strip()), default=0)

    def describe(self) -> str:
        return f"row {self.number} ({quoted(' '.join(self.filled))})"


@dataclass(frozen=True)
class Layout:
    header: list[str] | None
    start: int
    """The first row of data, as an index into the rows examined."""
    skipped: Sequence[Row] = ()
    doubtful: Sequence[Row] = ()
    """Those of the skipped rows that could as well be the header, or data with words in it."""
    is_guess: bool = False
    """Whether the first row of data could as well be a header of numbers."""


def find_layout(
    rows: Sequence[Row], header: bool | None, is_aligned: bool, notes: list[str]
) -> Layout:
    """`rows` are the file's first rows that are not blank. If `is_aligned`, spaces split them."""
    rows = rows[: 2 * _SEARCHED_ROWS]
    numeric = _numeric_columns(rows)
    above = [] if header is False else _header_rows(rows, numeric)
    start = above[-1] + 1 if above else 0
    if fitting := [i for i in above if start == len(rows) or _may_head(rows, i, start, is_aligned)]:
        named: int | None = _names_row(rows, fitting)
    else:
        start = next((i for i in range(start, len(rows)) if not _is_title(rows[i], numeric)), start)
        is_header = _is_numbered_header(rows[start:], numeric) if header is None else header
        named = start if is_header else None
        start += is_header
        if header is None:
            verdict = "as the header; if it is data, set --no-header"
            verdict = verdict if is_header else "as data; if it is a header, set --header"
            notes.append(f"Read {rows[start - is_header].describe()} {verdict}.")
    if skipped := [row for i, row in enumerate(rows[:start]) if i != named]:
        more = f" and {len(skipped) - 3} more" if len(skipped) > 3 else ""
        shown = ", ".join(row.describe() for row in skipped[:3])
        notes.append(f"Left out above the data: {shown}{more}.")
    full = [rows[i] for i in fitting if _is_full(rows[i], numeric)]
    header_cells = None if named is None else rows[named].cells
    return Layout(header_cells, start, skipped, full[1:], named is None and header is None)


def is_remark(row: Row, width: int) -> bool:
    filled = row.filled
    return width > 1 and len(filled) == row.reach == 1 and is_word(filled[0])


def is_footer(row: Row, width: int) -> bool:
    """A remark, or a row whose only word calls it a total. A sense would make it a constraint."""
    words = [cell for cell in row.filled if is_word(cell)]
    return is_remark(row, width) or (len(words) == 1 and is_total_name(words[0]))


def _is_full(row: Row, numeric: list[int]) -> bool:
    cells = [cell.strip() for cell in _under(row, numeric)]
    is_units = 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells)
    return len(set(row.filled)) > 1 and all(cells) and not is_units


def _numeric_columns(rows: Sequence[Row]) -> list[int]:
    counts = Counter(i for row in rows for i, cell in enumerate(row.cells) if is_number(cell))
    if not counts:
        raise InputError(f"The table has no numbers; it starts with {rows[0].describe()}.")
    most = max(counts.values())
    return sorted(column for column, count in counts.items() if 2 * count >= most)


def _under(row: Row, columns: list[int]) -> list[str]:
    return [row.cells[column] for column in columns if column < len(row.cells)]


def _header_rows(rows: Sequence[Row], numeric: list[int]) -> list[int]:
    """The last run of rows, before the data, that have words over the columns of numbers."""
    found: list[int] = []
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        cells = _under(row, numeric)
        words, numbers = sum(map(is_word, cells)), sum(map(is_number, cells))
        is_names = words > numbers and 2 * words >= len(numeric) and not _is_title(row, numeric)
        follows = bool(found) and row.number == rows[found[-1]].number + 1
        if follows and (numbers or _is_spoilt_data(cells)):
            break
        if is_names and not (numbers and _is_spoilt_data(cells)):
            found = [*found, index] if follows else [index]
        elif follows and (words or set(row.filled) == {"-"}) and not numbers:
            found.append(index)
        elif numbers and not (_is_detail(row) and _has_names_below(rows, index, numeric)):
            break
    return found


def _may_head(rows: Sequence[Row], index: int, start: int, is_aligned: bool) -> bool:
    """A title splits into cells too, but seldom into as many as the data."""
    row, data = rows[index], rows[start]
    spare = len(row.cells) - (row.cells[0] in ("#", "%")) - len(data.cells)
    if spare < 0 and rows[index + 1].number > row.number + 1:
        return False
    return not is_aligned or spare in (0, -1) or len(row.cells) == len(data.cells)


def _is_spoilt_data(cells: list[str]) -> bool:
    """Words such as "about 15" or "#DIV/0!" stand where a number was meant."""
    spoilt = re.compile(r"#\S+[!?]|[+-]?inf(inity)?|(about|approx\.?|ca\.?|[~<>≈]) ?[\d.,-]+", re.I)
    return any(spoilt.fullmatch(cell.strip()) for cell in cells)


def _is_detail(row: Row) -> bool:
    """A line such as "Exported, 2024", or a comment."""
    filled = row.filled
    return is_word(filled[0]) and (len(filled) <= 2 or filled[0].startswith("#"))


def _has_names_below(rows: Sequence[Row], index: int, numeric: list[int]) -> bool:
    for above, row in pairwise(rows[index : index + 12]):
        cells = _under(row, numeric)
        if len(cells) == len(numeric) and all(map(is_word, cells)) and not _is_spoilt_data(cells):
            return len(row.filled) > 2 or row.number > above.number + 1 or len(numeric) > 1
        if not _is_detail(row):
            break
    return False


def _is_title(row: Row, numeric: list[int]) -> bool:
    filled = row.filled
    if filled[0].startswith("#") and any(map(is_number, filled)):
        return not _is_spoilt_data(filled[:1])
    if len(numeric) == 1:
        return not any(cell.strip() for cell in _under(row, numeric)) and len(filled) == 1
    is_alone = len(filled) == 1 and is_word(filled[0])
    # A header may leave the corner above the row names empty.
    return is_alone and (row.cells[0].strip() != "" or len(numeric) > 2)


def _names_row(rows: Sequence[Row], above: list[int]) -> int:
    """Group names above the header repeat or leave gaps. Units below it look like units."""

    def merit(index: int) -> tuple[bool, int, int]:
        filled = rows[index].filled
        is_units = index != above[0] and 2 * sum(bool(_UNIT.fullmatch(c)) for c in filled) > len(
            filled
        )
        return not is_units, len(set(filled)), index

    return max(above, key=merit)


def _is_numbered_header(rows: Sequence[Row], numeric: list[int]) -> bool:
    """Years, or counting from an empty corner, head a table. Words among numbers are unclear."""
    first = rows[0]
    counts = [int(cell) for cell in first.filled if cell.isdecimal() and len(cell) < 9]
    counts_up = len(counts) > 1 and all(b == a + 1 for a, b in pairwise(counts))
    if counts_up and len(rows) > 1 and len(counts) == first.reach - 1:
        corner = first.cells[0].strip()
        if not corner or (is_word(corner) and 1900 <= counts[0] <= 2100):
            return True
    # Only a header leaves the corner above the rows' labels empty.
    labels = [row.cells[0].strip() for row in rows[1:]]
    is_labelled = bool(labels) and (all(map(is_word, labels)) or labels == first.filled)
    if is_labelled and not first.cells[0].strip():
        return True
    # pandas numbers unnamed columns from 0, and writes a point in every float.
    is_floats = all("." in cell for row in rows[1:] for cell in row.filled if "e" not in cell)
    if counts_up and len(rows) > 1 and counts == list(range(first.reach)) and is_floats:
        return True
    cells = _under(first, numeric)
    if (words := [cell for cell in cells if is_word(cell)]) and not _is_spoilt_data(words):
        raise InputError(
            f"Row {first.number} has {listed(words)} among numbers, so it may be a header or hold "
            "a bad cell. Set --header, or mend the cell."
        )
    return False
