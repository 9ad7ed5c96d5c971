"""Saved data frames: Parquet and Feather through pyarrow, and Stata through pandas."""

import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from relscale.io.contents import Table
from relscale.io.limits import check_shape, check_unpacked_size
from relscale.io.options import Options
from relscale.io.source import Source, parsing
from relscale.io.tables.typed import Column, typed_table

_BATCH_ROWS = 2**16
_CELL_BYTES = 8


def read_parquet(source: Source, options: Options, notes: list[str]) -> Table:
    parquet: Any = import_module("pyarrow.parquet")
    with parsing("Parquet"):
        file = parquet.ParquetFile(source.rewound())
        sizes = file.metadata
        _check_size(sizes.num_rows, sizes.num_columns)
        groups = map(sizes.row_group, range(sizes.num_row_groups))
        check_unpacked_size(sum(group.total_byte_size for group in groups))
        # Kept as a dictionary, a long word that every row repeats is held only once.
        schema = file.schema_arrow
        words = [field.name for field in schema if "string" in str(field.type)]
        file = parquet.ParquetFile(source.rewound(), metadata=sizes, read_dictionary=words)
        batches = file.iter_batches(_BATCH_ROWS, use_threads=False)
        parts = _columns(batches, schema)
    return typed_table(*parts[:2], options, notes, parts[2])


def read_feather(source: Source, options: Options, notes: list[str]) -> Table:
    arrow: Any = import_module("pyarrow")
    with parsing("Feather"), warnings.catch_warnings(action="ignore"):
        data = arrow.py_buffer(source.rewound().read())
        if source.head(4) == b"FEA1":
            # The first version is never compressed.
            table = import_module("pyarrow.feather").read_table(arrow.BufferReader(data))
            schema, batches = table.schema, table.to_batches()
        else:
            file = arrow.ipc.open_file(data, options=arrow.ipc.IpcReadOptions(use_threads=False))
            fragment = import_module("pyarrow.dataset").IpcFileFormat().make_fragment(data)
            _check_size(fragment.count_rows(use_threads=False), len(file.schema))
            schema, batches = file.schema, map(file.get_batch, range(file.num_record_batches))
        parts = _columns(batches, schema)
    return typed_table(*parts[:2], options, notes, parts[2])


def read_stata(source: Source, options: Options, notes: list[str]) -> Table:
    """A variable whose values have labels is read as those words."""
    pandas: Any = import_module("pandas")
    with parsing("Stata"), warnings.catch_warnings(action="ignore"):
        chunks, rows = [], 0
        with pandas.read_stata(source.rewound(), chunksize=_BATCH_ROWS) as reader:
            for chunk in reader:
                _check_size(rows := rows + len(chunk), chunk.shape[1])
                chunks.append(chunk)
        frame = pandas.concat(chunks) if chunks else pandas.DataFrame()
        columns = [_series(frame.iloc[:, column]) for column in range(frame.shape[1])]
    return typed_table(list(map(str, frame.columns)), columns, options, notes)


def _check_size(rows: int, columns: int) -> None:
    check_shape(rows, columns)
    check_unpacked_size(rows * columns * _CELL_BYTES)


def _columns(batches: Iterable[Any], schema: Any) -> tuple[list[str], list[Column], list[int]]:
    """The names, the cells and the categories. pandas' index goes first, as in its CSV files."""
    arrow: Any = import_module("pyarrow")
    held, rows, size = [], 0, 0
    for batch in batches:
        _check_size(rows := rows + batch.num_rows, batch.num_columns)
        check_unpacked_size(size := size + batch.nbytes)
        # Arrow trusts a file's offsets, and would read past the end of a damaged one.
        batch.validate(full=True)
        held.append(batch)
    if not rows:
        return [], [], []
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    table = arrow.Table.from_batches(held).flatten()
    order = sorted(range(table.num_columns), key=lambda c: table.column_names[c] not in index)
    names = [table.column_names[column] for column in order]
    factors = {field.name for field in schema if arrow.types.is_dictionary(field.type)}
    columns = [_cells(arrow, table.column(column)) for column in order]
    return names, columns, [column for column, name in enumerate(names) if name in factors]


def _cells(arrow: Any, column: Any) -> Column:
    kind, types = column.type, arrow.types
    if types.is_integer(kind) or types.is_floating(kind):
        return column.to_numpy()  # type: ignore[no-any-return]
    if types.is_nested(kind):
        return ["(several values)"] * len(column)
    if types.is_dictionary(kind):
        cells = []
        for chunk in column.chunks:
            words = [*map(_word, chunk.dictionary.to_pylist())]
            cells += ["" if code is None else words[code] for code in chunk.indices.to_pylist()]
        return cells
    return list(map(_word, column.to_pylist()))


def _series(series: Any) -> Column:
    if series.dtype.kind in "iuf":
        return series.to_numpy()  # type: ignore[no-any-return]
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if is_missing else _word(value) for value, is_missing in pairs]


def _word(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value).removesuffix(" 00:00:00")
