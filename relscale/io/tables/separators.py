"""Splitting lines of text into cells, and finding out what separates them."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from relscale.core.errors import InputError
from relscale.io.tables.cells import is_number
from relscale.io.tables.layout import Row
from relscale.io.tables.tabulate import WHITESPACE
from relscale.io.wording import quoted

_NAMED = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "whitespace": WHITESPACE}
_ONE_COLUMN = "\x1f"
_WORD = re.compile(r'"([^"]*)"|([^ \t\n]+)')
_DECIMAL_COMMA = re.compile(r"[+-]?\d+([.\u00a0\u202f]\d{3})*(,\d+([eE][+-]?\d+)?)?")


def split_rows(lines: Sequence[str], separator: str, first_number: int = 1) -> list[Row]:
    """The rows that are not blank, numbered by the line on which they start."""
    lines = ["\n" if _is_decoration(line) else line for line in lines]
    if separator == WHITESPACE:
        cells = ([a or b for a, b in _WORD.findall(line)] for line in lines)
        rows = [Row(first_number + index, row) for index, row in enumerate(cells)]
    else:
        rows, done = [], 0
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        try:
            for row in reader:
                if reader.line_num > done + 1:
                    _require_closed_quote(lines[done : reader.line_num], first_number + done)
                rows.append(Row(first_number + done, row))
                done = reader.line_num
        except csv.Error as error:
            raise InputError(f"Row {first_number + done} cannot be read: {error}.") from error
    return [row for row in rows if any(map(str.strip, row.cells))]


def choose_separator(lines: Sequence[str], given: str | None, decimal: str | None) -> str:
    if given is not None:
        separator = _NAMED.get(given, given)
        if len(separator) != 1 or separator in '"\n\r':
            raise InputError(
                f"--separator must be one character, tab or space, not {quoted(given)}."
            )
        return separator
    has_title, written = len(lines) > 1 and not lines[1].strip(), lines
    lines = [line for line in lines[:400] if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    # The later lines are past any title, and a few wide ones are enough.
    data = [line for line in lines if re.search(r"\d", line)] or lines
    data = data[len(data) // 3 :][: 5 + 50_000 // len(lines[-1])] if lines else []
    for separator in "\t;|":
        if _splits(data, separator) and not (separator == "\t" and _is_padded(data)):
            return separator
    if _is_one_column(lines[has_title:], decimal, written):
        return _ONE_COLUMN
    if _splits(data, ",") and not _has_spaced_decimal_commas(lines, data):
        return ","
    return WHITESPACE if _splits(data, WHITESPACE) else ","


def _is_decoration(line: str) -> bool:
    """What surrounds a table that was copied from Markdown."""
    text = line.strip()
    return text.startswith("```") or ("---" in text and not text.strip("|-: "))


def _require_closed_quote(lines: Sequence[str], number: int) -> None:
    if sum(line.count('"') for line in lines) % 2:
        raise InputError(f"Row {number} opens a quotation mark that never closes.")


def _cells(line: str, separator: str) -> list[str]:
    rows = split_rows([line], separator)
    return rows[0].cells if rows else []


def _splits(lines: Sequence[str], separator: str) -> bool:
    rows = (_cells(line, separator) for line in lines)
    return 2 * sum(len(row) > 1 and any(map(is_number, row)) for row in rows) >= max(len(lines), 1)


def _is_padded(lines: Sequence[str]) -> bool:
    """Tabs that only line the columns up, and so vary in number or mix with spaces."""
    tabbed = [line.rstrip("\n").split("\t") for line in lines]
    spaced = Counter(len(line.split()) for line in lines)
    is_mixed = any(re.fullmatch(r"\S*\.\d+ +[-\d.]+.*", cell) for cell in tabbed[-1])
    return len(spaced) == 1 and (is_mixed or len({len(row) for row in tabbed}) > 1)


def _is_one_column(lines: Sequence[str], decimal: str | None, written: Sequence[str]) -> bool:
    """Under a single name, 1,5 is either one number or two."""
    numbers = [line.strip() for line in lines if _DECIMAL_COMMA.fullmatch(line.strip())]
    others = [line for line in lines if not _DECIMAL_COMMA.fullmatch(line.strip())]
    paired = [line for line in numbers if "," in line]
    if not paired or decimal == "." or any("," in line for line in others):
        return False
    if decimal is None and others[:1] == lines[:1] and len(paired) == len(numbers):
        raise InputError(
            f"Row {[line.strip() for line in written].index(paired[0]) + 1}: {quoted(paired[0])} "
            f"under {quoted(others[-1].strip())} may be one number or two. "
            "Set --decimal ',' for one, or --separator ',' for two."
        )
    return decimal == "," or (bool(others) and len(paired) < len(numbers))


def _has_spaced_decimal_commas(lines: Sequence[str], data: Sequence[str]) -> bool:
    rows = [line.split() for line in data]
    if not _splits(data, WHITESPACE) or any(word.endswith(",") for row in rows for word in row):
        return False
    is_header = "," not in lines[0] and len(lines[0].split()) == len(rows[-1])
    return is_header or all(is_number(word) for row in rows for word in row)
