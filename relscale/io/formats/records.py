"""Tables in JSON: records, one record a line, and the layouts that pandas writes."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.limits import check_shape, check_unpacked_size
from relscale.io.options import Options
from relscale.io.source import parsing
from relscale.io.tables.typed import Column, typed_table
from relscale.io.wording import listed

_OUR_KEYS = {"nodes", "page", "certificate"}
_PANDAS_KEYS = {"columns", "index", "schema"}
_EXACT = 2**53

Named = tuple[list[str], list[list[Any]]]


def parse_json(text: str) -> Any:
    """One value, or else the list of the objects that stand one on each line."""
    with parsing("JSON"):
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or not re.match(r"\s*\{", text):
                raise InputError(f"Line {error.lineno} is not JSON: {error.msg}.") from error
        records = []
        for number, line in enumerate(text.split("\n"), 1):
            try:
                records += [json.loads(line)] if line.strip() else []
            except json.JSONDecodeError as error:
                raise InputError(f"Line {number} is not a JSON record: {error.msg}.") from error
        return records


def json_table(value: Any, options: Options, notes: list[str]) -> Table | None:
    """None if this is no table."""
    unread: list[str] = []
    with parsing("JSON"):
        if not isinstance(value, dict):
            named = _rows(value, None)
        elif _OUR_KEYS & value.keys():
            named = None
        elif len(keys := [key for key, part in value.items() if _is_rows(part)]) == 1:
            named = _split(value, keys[0])
            unread = [key for key in value if key != keys[0] and key not in _PANDAS_KEYS]
            # Beside a matrix, they are a problem's other arrays.
            if unread and isinstance(value[keys[0]][0], list):
                named = None
        else:
            named = _by_column(value)
        if named is None:
            return None
        columns = list(map(_cells, named[1]))
    table = typed_table(named[0], columns, options, notes)
    if not unread:
        return table
    notes.append(f"Left out the keys {listed(unread)}.")
    doubt = f"The keys {listed(unread)} could change the problem. Save the records on their own."
    return replace(table, doubts=[doubt])


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and {type(row) for row in value} in ({dict}, {list})


def _split(value: dict[str, Any], key: str) -> Named | None:
    named = _rows(value[key], value.get("columns"))
    index = value.get("index")
    if named and isinstance(index, list) and len(index) == len(value[key]):
        return ["", *named[0]], [index, *named[1]]
    return named


def _rows(rows: Any, header: Any) -> Named | None:
    if not _is_rows(rows):
        return None
    if isinstance(rows[0], dict):
        records = [dict(_flat(record)) for record in rows]
        names = list(dict.fromkeys(key for record in records for key in record))
        # Records that share no keys would fill a square.
        check_shape(len(rows), len(names))
        check_unpacked_size(16 * len(rows) * len(names))
        return names, [[record.get(name) for record in records] for name in names]
    if header is None and all(isinstance(cell, str) for cell in rows[0]):
        header, rows = rows[0], rows[1:]
    header = [""] * len(rows[0]) if header is None else list(map(str, header))
    for number, row in enumerate(rows, 1):
        if len(row) != len(header):
            raise InputError(f"Row {number} has {len(row)} cells, not {len(header)}.")
    return header, list(map(list, zip(*rows, strict=True)))


def _by_column(value: dict[str, Any]) -> Named | None:
    parts = list(value.values())
    kinds = {type(part) for part in parts}
    if kinds == {list} and len(set(map(len, parts))) == 1 and not any(map(_is_rows, parts)):
        return list(value), parts
    if kinds != {dict} or any(part.keys() != parts[0].keys() for part in parts):
        return None
    if all(map(str.isdecimal, value)) != all(map(str.isdecimal, parts[0])):
        if all(map(str.isdecimal, value)):
            return _rows(parts, None)
        return list(value), [[part[key] for key in parts[0]] for part in parts]
    # A column holds either words or numbers, so a row that has both shows which is which.
    down = [[part[key] for key in parts[0]] for part in parts]
    across = [list(cells) for cells in zip(*down, strict=True)]
    if (is_by_row := _is_mixed(down)) != _is_mixed(across):
        if is_by_row:
            return ["", *parts[0]], [list(value), *across]
        return ["", *value], [list(parts[0]), *down]
    raise InputError(
        f"The keys {listed(list(value), 3)} may be rows or columns. Save the table as records."
    )


def _is_mixed(lists: list[list[Any]]) -> bool:
    return any(len({isinstance(c, str) for c in cells if c is not None}) > 1 for cells in lists)


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, cell in record.items():
        if isinstance(cell, dict):
            yield from _flat(cell, f"{prefix}{key}.")
        else:
            yield prefix + key, cell


def _cells(cells: list[Any]) -> Column:
    """A long whole number goes as text, which keeps its digits."""
    if all(c is None or type(c) is float or (type(c) is int and abs(c) < _EXACT) for c in cells):
        return np.array(cells, dtype=float)
    nested = "(several values)"
    return ["" if c is None else nested if isinstance(c, list | dict) else str(c) for c in cells]
