"""XYZ: a scanner's three coordinates a line, or a chemist's count, title and atoms."""

import io
import re
from dataclasses import replace

import numpy as np

from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.io.contents import Table
from relscale.io.formats.delimited import read_delimited
from relscale.io.formats.vertices import KINDS, Line, require_promised
from relscale.io.formats.words import is_count
from relscale.io.options import Options
from relscale.io.source import Source
from relscale.io.tables import margins
from relscale.io.tables.cells import is_number
from relscale.io.tables.text import read_text

_ELEMENTS = 118
_PROPERTIES = re.compile(r"properties=\"?([\w:]+)", re.IGNORECASE)


def read_xyz(source: Source, options: Options, notes: list[str]) -> Table:
    lines = read_text(source, options.encoding, notes).split("\n")
    title, promised = None, None
    if is_count(lines[0].strip()):
        promised = int(lines[0])
        title, lines = _atom_lines(lines, promised, notes)
        options = replace(options, header=options.header or False)
    body = Source(io.BytesIO("\n".join(lines).encode()), "")
    table = read_delimited(body, replace(options, encoding="utf-8"), notes)
    if promised is not None:
        require_promised(Line(1, []), promised, table.values.shape[0], "points")
    spare = {**table.spare}
    if options.columns is None:
        first = _first_coordinate(table, title)
        spare |= dict.fromkeys(table.numeric[:first], "atom-number")
        spare |= dict.fromkeys(table.numeric[first + 3 :], "colour or normal")
    return replace(table, spare=spare, suggests=KINDS)


def _atom_lines(lines: list[str], size: int, notes: list[str]) -> tuple[str | None, list[str]]:
    """The title if there is one, and the lines with all but the atoms blanked."""
    filled = [index for index, line in enumerate(lines[2:], 2) if line.strip()]
    is_alike = bool(filled) and _shape(lines[1]) == _shape(lines[filled[0]])
    following = filled[:size]
    has_room = len(following) == size and len({len(_shape(lines[i])) for i in following}) == 1
    has_title = len(lines) < 2 or (bool(filled) and (has_room or not is_alike))
    filled = filled if has_title else [1, *filled]
    atoms, rest = filled[:size], filled[size:]
    if rest and atoms and _shape(lines[rest[0]]) == _shape(lines[atoms[-1]]):
        raise InputError(f"Line 1 promises {size:,} points, but line {rest[0] + 1} has another.")
    if rest:
        frames = " Only the first frame is read." * (lines[rest[0]].strip() == lines[0].strip())
        count = counted(len(rest), "line")
        notes.append(f"Left out {count} after the points, from line {rest[0] + 1}.{frames}")
    start, end = (atoms[0], atoms[-1] + 1) if atoms else (0, 0)
    return "".join(lines[1:2]) if has_title else None, [""] * start + lines[start:end]


def _shape(line: str) -> list[bool]:
    return [is_number(word) for word in re.split(r"[\s;]+|,(?!\d+(?:\s|;|$))", line.strip())]


def _first_coordinate(table: Table, title: str | None) -> int:
    """How many columns of numbers stand before x."""
    numeric = table.numeric
    if declared := _PROPERTIES.search(title or ""):
        parts = declared[1].lower().split(":")
        if "pos" in parts and all(map(is_count, widths := parts[2 : parts.index("pos") : 3])):
            place = sum(map(int, widths))
            return sum(column < place for column in numeric)
    if len(numeric) < 4 or table.names[numeric[0]] != f"x{numeric[0] + 1}":
        return 0
    first = table.column(numeric[0])
    if symbols := next(iter(table.text.items()), None):
        column, words = symbols
        if numeric[0] < column < numeric[1]:
            return int(margins.counts(first))
        # GAMESS writes the symbol, and then the nuclear charge.
        pairs = set(zip(words, first.tolist(), strict=True))
        charges = {"H": 1, "C": 6, "N": 7, "O": 8, "S": 16}
        known = [charges[word] == charge for word, charge in pairs if word in charges]
        if column < numeric[0]:
            return int(bool(known) and all(known) and _are_atomic(first))
    if not _are_atomic(first):
        return 0
    if title is None and all(np.any(table.column(column) % 1) for column in numeric[1:4]):
        raise InputError(
            f"From line {table.row_number(0)} on, the first column may be x or atomic numbers. "
            "Choose the coordinates with --columns, such as 2,3,4."
        )
    return int(title is not None)


def _are_atomic(values: np.ndarray) -> bool:
    return bool(np.all((values % 1 == 0) & (values >= 1) & (values <= _ELEMENTS)))
