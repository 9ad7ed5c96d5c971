"""Named columns to a `Table`, for the formats that store each column's name and type."""

from collections.abc import Collection, Sequence
from typing import TypeAlias

import numpy as np

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.limits import check_shape
from relscale.io.options import Options
from relscale.io.tables import margins
from relscale.io.tables.cells import choose_notation, complaint, is_number, is_word
from relscale.io.tables.tabulate import HEAD_ROWS, distinct_names, with_row_names
from relscale.io.wording import quoted

Column: TypeAlias = "np.ndarray | list[str]"
"""Numbers with NaN for the missing ones, or cells of text, which may spell numbers too."""

_SAMPLE = 2000


def typed_table(
    header: Sequence[str],
    columns: Sequence[Column],
    options: Options,
    notes: list[str],
    categories: Collection[int] = (),
) -> Table:
    """The same rules hold as for a text table. `categories` stay text, whatever they spell."""
    if unused := options.given("header", "separator"):
        raise InputError(f"--{next(iter(unused))} is for text tables; this file names its columns.")
    if not columns or not len(columns[0]):
        raise InputError("The table has no rows of data.")
    check_shape(height := len(columns[0]), len(columns))
    header = [" ".join(name.split()) for name in header]
    names, values = distinct_names(header), np.full((height, len(columns)), np.nan)
    written = {c: cells for c, cells in enumerate(columns) if isinstance(cells, list)}
    text = {
        column: [cell.strip() for cell in cells]
        for column, cells in written.items()
        if column in categories or _is_text(cells[:_SAMPLE])
    }
    sample = (cell for c, cells in written.items() if c not in text for cell in cells[:_SAMPLE])
    notation = choose_notation(sample, options.decimal, "", notes)
    spare, faults, strays = dict.fromkeys(text, "text"), {}, {}
    for column, cells in enumerate(columns):
        if column in text:
            continue
        values[:, column] = notation.numbers(cells) if isinstance(cells, list) else cells
        if (bad := np.flatnonzero(np.isinf(values[:, column]))).size:
            cause = complaint(str(cells[bad[0]]).strip())
            faults[column] = f"Row {bad[0] + 1}, column {quoted(names[column])}: {cause}."
            strays[column] = {row: str(cells[row]).strip() for row in bad.tolist()}
            values[bad, column] = np.nan
        elif np.isnan(values[:, column]).all():
            spare[column] = "empty"
    spare = with_row_names(spare, header, values)
    if _ends_with_total(values, text, [c for c in range(len(names)) if c not in spare]):
        notes.append(f"Left out row {height}, which is a total.")
        values, text = values[:-1], {column: words[:-1] for column, words in text.items()}
    head = list(zip(*(_spelled(cells[:HEAD_ROWS]) for cells in columns), strict=True))
    return Table(values, names, None, text, faults, spare, head, strays=strays)


def _is_text(cells: list[str]) -> bool:
    return sum(map(is_word, cells)) > sum(map(is_number, cells))


def _ends_with_total(values: np.ndarray, text: dict[int, list[str]], used: list[int]) -> bool:
    words = [cells[-1] for cells in text.values() if is_word(cells[-1])]
    if len(words) != 1 or not margins.is_total_name(words[0]):
        return False
    return margins.adds_up(values[-1, used], *margins.sums_along(values[:-1, used], 0))


def _spelled(cells: Column) -> list[str]:
    return cells if isinstance(cells, list) else ["" if v != v else str(v) for v in cells.tolist()]
