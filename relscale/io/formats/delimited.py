"""Text tables: CSV, TSV, and columns lined up with spaces."""

import io
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any, TextIO

import numpy as np

from relscale.io.contents import Table
from relscale.io.options import Options
from relscale.io.source import Source
from relscale.io.tables.cells import MISSING
from relscale.io.tables.separators import choose_separator, split_rows
from relscale.io.tables.tabulate import HEAD_ROWS, WHITESPACE, Tabulator
from relscale.io.tables.text import open_text

_FIRST_CHARACTERS = 2**18
_BLOCK_CHARACTERS = 2**22
_LAST_LINES = 50


def read_delimited(source: Source, options: Options, notes: list[str]) -> Table:
    with open_text(source, options.encoding, notes) as text:
        blocks = _blocks(text)
        lines, given = next(blocks, []), options.separator
        if lines and (declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE)):
            lines[0], given = "\n", given or declared[1]
        separator = choose_separator(lines, given, options.decimal)
        tabulator = Tabulator(split_rows(lines, separator), options, notes, separator)
        following, number = next(blocks, None), len(lines) + 1
        tabulator.add_rows(tabulator.first_rows, is_last=following is None)
        while following is not None:
            lines, following = following, next(blocks, None)
            if following is None or not _add_clean(tabulator, lines, separator, number):
                rows = split_rows(lines, separator, number)
                tabulator.add_rows(rows, is_last=following is None)
            number += len(lines)
    return tabulator.table()


def _blocks(text: TextIO) -> Iterator[list[str]]:
    """Runs of lines that never end inside quotes. A long file's last lines come on their own."""
    lines = text.readlines(_FIRST_CHARACTERS)
    lines += (line for _, line in zip(range(HEAD_ROWS), text, strict=False))
    is_first = True
    while lines:
        is_open = sum(line.count('"') for line in lines if '"' in line) % 2
        for _ in range(1000):
            if not (is_open and (line := text.readline())):
                break
            lines.append(line)
            is_open ^= line.count('"') % 2
        following = text.readlines(_BLOCK_CHARACTERS)
        tail = lines[-_LAST_LINES:]
        if is_first or following or len(lines) == len(tail) or '"' in "".join(tail):
            yield lines
        else:
            yield from (lines[:-_LAST_LINES], tail)
        lines, is_first = following, False


def _add_clean(tabulator: Tabulator, lines: list[str], separator: str, number: int) -> bool:
    """The fast way, for a block with one plain row on each line. It declines any other."""
    csv: Any = import_module("pyarrow.csv")

    if separator == WHITESPACE:
        lines = [" ".join(line.split()) + "\n" for line in lines]
    names = [str(column) for column in range(tabulator.width)]
    types = {name: "string" if int(name) in tabulator.words else "float64" for name in names}
    absent = [spelling for word in MISSING for spelling in (word, word.upper())]
    try:
        parsed = csv.read_csv(
            io.BytesIO("".join(lines).encode()),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(
                column_types=types, null_values=absent, decimal_point=tabulator.notation.mark
            ),
        )
    except ValueError:
        return False
    block = np.full((parsed.num_rows, tabulator.width), np.nan)
    for column in range(tabulator.width):
        if column not in tabulator.words:
            block[:, column] = parsed[column].to_numpy()
    if len(block) != len(lines) or np.isinf(block).any() or np.isnan(block).all(axis=1).any():
        return False
    for column, words in tabulator.words.items():
        words += (word.strip() for word in parsed[column].to_pylist())
    tabulator.add_numbers(block, np.arange(number, number + len(lines)))
    return True
