"""What a table of constraints or a game may leave unread, and what it may not take for data."""

import re

import numpy as np

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.tables import margins
from relscale.io.tables.cells import is_number
from relscale.io.wording import folded, quoted

_LABEL_NAMES = re.compile(r"(\w+[ _])?(name|label|constraint|resource|strategy|row|id)s?")
_REMARK_NAMES = re.compile(r"(note|remark|comment|description|meaning|unit|source|reference)s?")
_RELATION = r"([<>=≤≥]|\b(at least|at most|exactly|(more|less|fewer) than|up to)\b)"
_DIRECTION = r"\b(min|max)(imum|\.)?\b"


def require_all_read(table: Table, taken: set[int], *, has_senses: bool) -> None:
    """One column may label the rows, and one may number them. Others may only hold remarks."""
    spare = sorted(c for c in table.spare if table.spare[c] != "blank" and c not in taken)
    spare = [column for column in spare if not _holds_remarks(table, column, has_senses)]
    label = next((column for column in spare if _labels_rows(table, column)), None)
    number = next((column for column in spare if _numbers_rows(table, column)), None)
    if unread := [column for column in spare if column not in (label, number)]:
        column = unread[0]
        what = "is empty" if table.spare[column] == "empty" else "may only number the rows"
        if column in table.faults:
            raise InputError(f"{table.faults[column]} {_choice(table, column)}")
        if column in table.text:
            what = first_word(table, column)
        raise InputError(
            f"Column {quoted(table.names[column])} {what}, and leaving it out could change the "
            f"problem. {_choice(table, column)}"
        )


def require_no_header(table: Table) -> None:
    """A header of numbers, such as price,10,20, would pass for a strategy or a constraint."""
    if not table.has_guessed_start or table.values.shape[0] < 3 or len(table.numeric) < 2:
        return
    values = np.asarray(table.values[:1000, table.numeric])
    first, width = values[0], len(table.numeric)
    if list(table.text) == [0]:
        corner, *labels = table.text[0]
        # Labels such as r1, r2 or U, M, D are all of one sort.
        sorts = [re.sub(r"\d+|\b\w\b", "_", label) for label in (corner, *labels[:100])]
        is_doubtful = first[0] >= 0 and np.all(np.diff(first) > 0) and sorts[0] not in sorts[1:]
    else:
        # pandas numbers unnamed columns from 0. A symmetric table has no header.
        is_counted = width > 2 and np.array_equal(first, np.arange(width))
        is_counted = is_counted and not np.array_equal(first, values[:, 0])
        is_shape = first.tolist() == [table.values.shape[0] - 1, width]
        is_doubtful = not table.text and (is_counted or is_shape)
    if is_doubtful:
        raise InputError(
            f"Row {table.row_number(0)} ({quoted(' '.join(table.head[0]))}) may be a header or "
            "data. Set --header or --no-header."
        )


def require_no_numbered_labels(table: Table, columns: list[int]) -> None:
    """Numbers may name the rows too: under "strategy", or in the corner of a header of numbers."""
    if len(columns) < 2 or columns[0] > 0:
        return
    name, *others = (folded(table.names[column]) for column in columns[:100])
    is_headed = _LABEL_NAMES.fullmatch(name) and not any(map(_LABEL_NAMES.fullmatch, others))
    is_corner = not is_number(name) and all(map(is_number, others))
    if (is_headed and not margins.may_number_rows(name)) or is_corner:
        values = table.column(0)
        if len(np.unique(values)) == len(values):
            what = f"Column {quoted(table.names[0])} may only name the rows."
            raise InputError(f"{what} {_choice(table, 0)}")


def _choice(table: Table, column: int) -> str:
    name = table.names[column]
    handle = name if re.fullmatch(r"[^\W\d]\w*", name) else column + 1
    is_garbled = any(len(w) < 4 and not w.isascii() for w in table.text.get(column, ())[:100])
    return " ".join(
        ["If its signs are garbled, set --encoding."] * is_garbled
        + [f"To do without it, give --ignore {handle}; or name the columns to use with --columns."]
    )


def _holds_remarks(table: Table, column: int, has_senses: bool) -> bool:
    """Headed so, with no cell that is a number or a limit, or that could be the row's sense."""
    if column in table.faults or not _REMARK_NAMES.fullmatch(folded(table.names[column])):
        return False
    limit = re.compile(rf"({_RELATION}|{_DIRECTION})" + r"\s*[-+]?\d" * has_senses)
    return not any(is_number(w) or limit.search(folded(w)) for w in table.text.get(column, ()))


def first_word(table: Table, column: int) -> str:
    cells = [(row, word) for row, word in enumerate(table.text.get(column, ())) if word]
    row, word = next((cell for cell in cells if not is_number(cell[1])), (0, ""))
    return f"holds text, not numbers (row {table.row_number(row)} has {quoted(word)})"


def _labels_rows(table: Table, column: int) -> bool:
    if column not in table.text:
        return False
    words, name = table.text[column], folded(table.names[column])
    if table.spare[column] == "row-name" or _LABEL_NAMES.fullmatch(name):
        return True
    is_leading = all(column < other for other in table.numeric)
    return is_leading and not any(map(is_number, words))


def _numbers_rows(table: Table, column: int) -> bool:
    if table.spare[column] != "row-name" or column in table.text:
        return False
    if any(other < column for other in (*table.numeric, *table.text)):
        return False
    values, name = table.column(column), table.names[column]
    values = values[~np.isnan(values)]
    if not margins.may_number_rows(name):
        return len(np.unique(values)) == len(values)
    # A strategy called No may well pay 1 and 2.
    return margins.counts(values) and (folded(name) != "no" or len(values) > 4)
