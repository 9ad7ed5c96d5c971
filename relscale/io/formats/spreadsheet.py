"""Excel workbooks. Cells are read as stored; no formula is evaluated."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from relscale.core.errors import InputError
from relscale.io.contents import Table
from relscale.io.formats import xls
from relscale.io.limits import check_shape, check_unpacked_size
from relscale.io.options import Options
from relscale.io.source import Source, open_archive, parsing
from relscale.io.tables.cells import COMMA, UNCALCULATED, choose_notation, is_number
from relscale.io.tables.layout import Row
from relscale.io.tables.tabulate import Tabulator
from relscale.io.wording import find, listed, quoted

_REFERENCE = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Za-z]+)(\d+)"[^>]*(?<!/)>')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^#]{0,999}?)?<v>(#[^<]+)')
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v>([^<]*)</v>|<v ?/>)?</c>'
)
_HIDDEN = re.compile(rb'<(?:row|col) [^>]*\bhidden="(?:1|true)"')
# What the parser holds for each cell of the rectangle in use, filled or not.
_CELL_BYTES = 64
_CHUNK = 2**22
# A formula has at most 8,192 characters.
_OVERLAP = 2**14


class _Workbook:
    def __init__(self, source: Source) -> None:
        self._archive = open_archive(source)
        if "xl/workbook.xml" not in self._archive.namelist():
            raise InputError("This workbook is not in the xlsx format. Save it as xlsx or CSV.")
        for member in self._archive.namelist():
            if member.lower().endswith(".xml"):
                _check_extent(self._archive, member)
        self._book = CalamineWorkbook.from_filelike(source.rewound())
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def cells(self, name: str, notes: list[str]) -> list[list[Any]]:
        """The parser reads #DIV/0! and bare formulas as empty cells, which would pass for gaps."""
        grid: list[list[Any]] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        marks, formulas, has_hidden = [], [], False
        for chunk in _chunks(self._archive, self._member(name)):
            marks += _ERROR.findall(chunk) if b't="e"' in chunk else []
            formulas += _FORMULA.findall(chunk) if b"<f" in chunk else []
            has_hidden = has_hidden or (b"hidden=" in chunk and bool(_HIDDEN.search(chunk)))
        # XlsxWriter stores 0 for every formula, and asks Excel to calculate them on opening.
        is_stale = b'fullCalcOnLoad="1"' in self._archive.read("xl/workbook.xml")
        is_stale = is_stale and all(value in (b"0", b"") for *_, value in formulas)
        for letters, digits, attributes, value in formulas:
            if is_stale or not (value or b't="str"' in attributes):
                marks.append((letters, digits, UNCALCULATED.encode()))
        for letters, digits, mark in marks:
            row, column = int(digits), _column_number(letters)
            grid += ([] for _ in range(row - len(grid)))
            grid[row - 1] += [""] * (column - len(grid[row - 1]))
            grid[row - 1][column - 1] = mark.decode()
        if has_hidden:
            notes.append("The sheet has hidden rows or columns. They are read like the others.")
        return grid

    def _member(self, name: str) -> str:
        read = self._archive.read
        sheets = ElementTree.fromstring(read("xl/workbook.xml")).iterfind(".//{*}sheet")
        sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        links = ElementTree.fromstring(read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return target[1:] if target.startswith("/") else f"xl/{target}"


def sheet_names(source: Source) -> list[str]:
    with parsing("spreadsheet"):
        return _workbook(source).names


def read_spreadsheet(source: Source, options: Options, notes: list[str]) -> Table:
    """A hidden sheet is read only if it is named."""
    with parsing("spreadsheet"):
        workbook = _workbook(source)
        names = workbook.names
        wanted = [name for name in names if name not in workbook.hidden]
        wanted = wanted if options.sheet is None else [names[find(options.sheet, names, "sheet")]]
        name, grid, remarks = _first_with_data(workbook, wanted)
    if options.sheet is None and len(names) > 1:
        others = listed([other for other in names if other != name])
        notes.append(f"Read sheet {quoted(name)} and left out {others}. Choose with --sheet.")
    notes += remarks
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


def _workbook(source: Source) -> _Workbook | xls.OldWorkbook:
    return xls.OldWorkbook(source) if source.head(4) == xls.SIGNATURE else _Workbook(source)


def _check_extent(archive: zipfile.ZipFile, member: str) -> None:
    """One cell in the far corner would make the parser allocate the whole rectangle."""
    rows = columns = 0
    for chunk in _chunks(archive, member):
        if references := _REFERENCE.findall(chunk):
            rows = max(rows, *(int(digits[:20]) for _, digits in references))
            columns = max(columns, *map(_column_number, {letters for letters, _ in references}))
    check_shape(rows, columns)
    check_unpacked_size(rows * columns * _CELL_BYTES)


def _column_number(letters: bytes) -> int:
    places = enumerate(reversed(letters[:20].upper()))
    return int(sum((letter - 64) * 26**power for power, letter in places))


def _chunks(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    if member not in archive.namelist():
        return
    with archive.open(member) as stream:
        overlap = b""
        while chunk := stream.read(_CHUNK):
            yield overlap + chunk
            overlap = chunk[-_OVERLAP:]


def _first_with_data(
    workbook: _Workbook | xls.OldWorkbook, names: list[str]
) -> tuple[str, list[list[Any]], list[str]]:
    """Its name, cells and notes. A sheet of remarks may come before the data."""
    fallback = None
    for name in names:
        grid = workbook.cells(name, notes := list[str]())
        counts = [
            sum(cell == UNCALCULATED or is_number(str(cell)) for cell in row[:50])
            for row in grid[:100]
        ]
        if sum(count > 0 for count in counts) > 1:
            return name, grid, notes
        is_all = len(workbook.names) == 1 or names[0] in workbook.hidden
        fallback = fallback or ((name, grid, notes) if any(counts) or is_all else None)
    if fallback is None:
        hidden = f" Hidden are {listed(workbook.hidden)}: choose one with --sheet."
        raise InputError(
            f"None of the sheets {listed(names)} has a table of numbers."
            + hidden * bool(workbook.hidden)
        )
    return fallback


def _indent(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell.strip())


def _text(cell: object, mark: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", mark)
    return str(cell)
