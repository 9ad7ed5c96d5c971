"""A file of iterates: a table with one on each row."""

import codecs
import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from relscale.catalog import describe
from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.wording import counted
from relscale.io.contents import Table
from relscale.io.formats import Contents, read_file
from relscale.io.options import Options
from relscale.io.source import File, Source, opened
from relscale.io.tables.text import read_text
from relscale.io.wording import folded, quoted
from relscale.kinds.axes import Naming

_COUNTERS = {"k", "t", "step", "iter", "iteration", "iterate", "epoch"}
_INFINITY = re.compile(r'(?i)(?<![^\s,;"])([+-]?)inf(?:inity)?(?![^\s,;"])')
_EMPTY_ROW = re.compile(r"(?m)^([,;])\1*(?=\r?$)")
# Stands for infinity in the text. Without a decimal mark, it suits both.
_HUGE = 1e308


@dataclass(frozen=True, eq=False)
class Iterates:
    rows: Array
    notes: tuple[str, ...]


def load_iterates(file: File, problem: Problem) -> Array:
    """The rows of a file of iterates, as `relscale audit` reads them."""
    return iterates_in(read_iterates(file), problem).rows


def read_iterates(file: File) -> Contents:
    """As `read_file`. Tables of data refuse an infinity and skip an empty row; these keep both."""
    with opened(file) as source:
        if not _is_plain_text(source):
            return read_file(_named(source.rewound().read(), source.suffix), Options())
        text = _INFINITY.sub(rf"\g<1>{_HUGE!r}", read_text(source, None, []))
        text = _EMPTY_ROW.sub(lambda row: row[1].join(["nan"] * (row[0].count(row[1]) + 1)), text)
        return read_file(_named(text.encode(), source.suffix), Options())


def _is_plain_text(source: Source) -> bool:
    head = source.head(4096)
    is_text = b"\0" not in head or head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return is_text and source.suffix in ("csv", "tsv", "txt", "dat", "")


def _named(content: bytes, suffix: str) -> io.BytesIO:
    stream = io.BytesIO(content)
    stream.name = f"iterates.{suffix}"
    return stream


def iterates_in(contents: Contents, problem: Problem) -> Iterates:
    """No row is left out, since row k must be step k. An empty cell counts as NaN."""
    table, natural = contents.data, describe(problem).natural
    if not isinstance(table, Table) or natural is None:
        raise InputError("The iterates must be a table or an array, with one on each row.")

    def fits(columns: list[int]) -> bool:
        with np.errstate(all="ignore"):
            return natural.read(problem, np.ones(len(columns))) is not None

    numeric = table.numeric
    # Weights that stay at 0, or an entry that is never finite, can pass for a spare column.
    all_numbers = [column for column in range(len(table.names)) if column not in table.text]
    uncounted = [column for column in numeric if folded(table.names[column]) not in _COUNTERS]
    columns = next(filter(fits, (numeric, uncounted, all_numbers)), None)
    if columns is None:
        turn = " Its rows would fit as columns, so transpose it."
        raise InputError(
            f"The file of iterates has {counted(len(numeric), 'column')} of numbers, but a row "
            f"must hold {natural.wanted(problem)}.{turn * fits([0] * table.values.shape[0])}"
        )
    if faulty := [table.faults[column] for column in columns if column in table.faults]:
        raise InputError(f"In the file of iterates: {faulty[0]}")
    unused = [quoted(table.names[i]) for i in sorted({*range(len(table.names))} - {*columns})]
    notes = [f"The iterates are read without the column {name}." for name in unused[:3]]
    if (ordered := _by_name(table, columns, problem)) != columns:
        notes.append("The iterates' columns are matched to the problem's by their names.")
    values: Any = table.values[:, ordered]
    rows = values if isinstance(values, np.ndarray) else values.toarray()
    rows = np.where(np.abs(rows) == _HUGE, np.copysign(np.inf, rows), rows)
    return Iterates(np.asarray(rows, float), (*contents.notes, *notes))


def _by_name(table: Table, columns: list[int], problem: Problem) -> list[int]:
    description = describe(problem)
    naming = Naming(problem, description.labels_of(problem))
    places = {table.names[column]: column for column in columns}
    for axis in description.x, description.views.items:
        if axis.label(naming, 0) not in places:
            continue
        names = [axis.label(naming, index) for index in range(len(columns))]
        if len(places) == len(columns) and set(names) == places.keys():
            return [places[name] for name in names]
    return columns
