"""Excel's old binary workbooks, through xlrd."""

import io
from importlib import import_module
from typing import Any

from relscale.core.errors import InputError
from relscale.io.limits import check_shape
from relscale.io.source import Source
from relscale.io.tables.cells import UNCALCULATED

SIGNATURE = b"\xd0\xcf\x11\xe0"


class OldWorkbook:
    def __init__(self, source: Source) -> None:
        self._xlrd: Any = import_module("xlrd")
        data = source.rewound().read()
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("This workbook has a password. Save it without one.")
        self._book = self._xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ragged_rows=True
        )
        self.names: list[str] = self._book.sheet_names()
        self.hidden: list[str] = [sheet.name for sheet in self._book.sheets() if sheet.visibility]

    def cells(self, name: str, notes: list[str]) -> list[list[Any]]:
        sheet = self._book.sheet_by_name(name)
        check_shape(sheet.nrows, sheet.ncols)
        rows = ([self._value(cell) for cell in row] for row in sheet.get_rows())
        return [row and row + [""] * (sheet.ncols - len(row)) for row in rows]

    def _value(self, cell: Any) -> Any:
        xlrd = self._xlrd
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return str(moment).removesuffix(" 00:00:00")
        # Only a formula leaves text of no length.
        return UNCALCULATED if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value else cell.value
