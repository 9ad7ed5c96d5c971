"""Excel workbooks. Cells are read as stored; no formula is evaluated."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.limits import check_shape, check_unpacked_size
from relscale.io.options import Options
from relscale.io.source import Source, open_archive, parsing
from relscale.io.tables.cells import COMMA, choose_notation, is_number
from relscale.io.tables.layout import Row
from relscale.io.tables.tabulate import Tabulator
from relscale.io.wording import find, listed, quoted

_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Za-z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^#]{0,999}?)?<v>(#[^<]+)')
# What the parser holds for each cell of the rectangle in use, filled or not.
_CELL_BYTES = 64
_CHUNK = 2**22


def sheet_names(source: Source) -> list[str]:
    with parsing("spreadsheet"):
        return _worksheets(_workbook(source))


def read_spreadsheet(source: Source, options: Options, notes: list[str]) -> Table:
    with parsing("spreadsheet"):
        workbook = _workbook(source)
        names = _worksheets(workbook)
        wanted = names if options.sheet is None else [names[find(options.sheet, names, "sheet")]]
        name, grid = _first_with_data(workbook, wanted)
        _restore_errors(grid, open_archive(source), name)
    if options.sheet is None and len(names) > 1:
        others = listed([other for other in names if other != name])
        notes.append(f"Read sheet {quoted(name)} and left out {others}. Choose with --sheet.")
    # Only numbers stored as text can be in another notation. The others are written to match.
    texts = (cell for row in grid[:2000] for cell in row if isinstance(cell, str))
    notation = choose_notation(texts, options.decimal, "", notes)
    rows = [Row(i + 1, [_text(cell, notation.mark) for cell in row]) for i, row in enumerate(grid)]
    rows = [row for row in rows if any(map(str.strip, row.cells))]
    margin = min((_indent(row) for row in rows), default=0)
    rows = [Row(row.number, row.cells[margin:]) for row in rows]
    options = replace(options, decimal=",") if notation is COMMA else options
    tabulator = Tabulator(rows, options, notes)
    tabulator.notation = notation
    tabulator.add_rows(tabulator.first_rows, is_last=True)
    return tabulator.table()


def _workbook(source: Source) -> CalamineWorkbook:
    archive = open_archive(source)
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This workbook is not in the xlsx format. Save it as xlsx or CSV.")
    for member in archive.namelist():
        if member.lower().endswith(".xml"):
            _check_extent(archive, member)
    return CalamineWorkbook.from_filelike(source.rewound())


def _worksheets(workbook: CalamineWorkbook) -> list[str]:
    return [
        sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
    ]


def _check_extent(archive: zipfile.ZipFile, member: str) -> None:
    """One cell in the far corner would make the parser allocate the whole rectangle."""
    rows = columns = 0
    for chunk in _chunks(archive, member):
        if references := _REFERENCE.findall(chunk):
            rows = max(rows, *(int(digits[:20]) for _, digits in references))
            columns = max(columns, *map(_column_number, {letters for letters, _ in references}))
    check_shape(rows, columns)
    check_unpacked_size(rows * columns * _CELL_BYTES)


def _restore_errors(grid: list[list[Any]], archive: zipfile.ZipFile, name: str) -> None:
    """The parser reads #DIV/0! as an empty cell, which would pass for a missing value."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    member = target[1:] if target.startswith("/") else f"xl/{target}"
    for chunk in _chunks(archive, member) if member in archive.namelist() else ():
        for letters, digits, error in _ERROR.findall(chunk) if b't="e"' in chunk else ():
            with suppress(IndexError):
                grid[int(digits) - 1][_column_number(letters) - 1] = error.decode()


def _column_number(letters: bytes) -> int:
    places = enumerate(reversed(letters[:20].upper()))
    return int(sum((letter - 64) * 26**power for power, letter in places))


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    with archive.open(member) as stream:
        overlap = b""
        while chunk := stream.read(_CHUNK):
            yield overlap + chunk
            overlap = chunk[-200:]


def _first_with_data(workbook: CalamineWorkbook, names: list[str]) -> tuple[str, list[list[Any]]]:
    """A sheet of notes may come before the data."""
    fallback = None
    for name in names:
        grid = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        counts = [sum(is_number(str(cell)) for cell in row[:50]) for row in grid[:100]]
        if sum(count > 0 for count in counts) > 1:
            return name, grid
        fallback = fallback or ((name, grid) if any(counts) or len(names) == 1 else None)
    if fallback is None:
        raise InputError(f"None of the sheets {listed(names)} has a table of numbers.")
    return fallback


def _indent(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell.strip())


def _text(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", mark)
    return str(cell)
