"""The columns that a table of constraints or a game may leave unread."""

import re

import numpy as np

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.tables import margins
from relscale.io.tables.cells import is_number
from relscale.io.wording import folded, quoted

_LABEL_NAMES = re.compile(r"(\w+[ _])?(name|label|constraint|resource|strategy|row|id)s?")


def require_all_read(table: Table, taken: set[int]) -> None:
    """One column may label the rows, and one may number them."""
    spare = sorted(c for c in table.spare if table.spare[c] != "blank" and c not in taken)
    label = next((column for column in spare if _labels_rows(table, column)), None)
    number = next((column for column in spare if _numbers_rows(table, column)), None)
    if unread := [column for column in spare if column not in (label, number)]:
        column = unread[0]
        what = "is empty" if table.spare[column] == "empty" else "may only number the rows"
        if column in table.faults:
            raise InputError(f"{table.faults[column]} To leave it out, set --columns.")
        if column in table.text:
            what = first_word(table, column)
        raise InputError(
            f"Column {quoted(table.names[column])} {what}, and leaving it out could change the "
            "problem. Name the columns to use with --columns."
        )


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
