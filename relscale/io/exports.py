"""An answer as a file: JSON, CSV or npz."""

import csv
import io
from typing import IO, Any

import numpy as np

from relscale.core.sketch import byte_size
from relscale.io.report import answer_parts
from relscale.io.saved import SavedRun, to_json, write_archive
from relscale.kinds.parts import scalars

EXPORTS = ("json", "csv", "npz")
# Larger data would make the JSON slow to open, so it then names its source file only.
_EMBEDDED_BYTES = 2**21


def write_answer(
    stream: IO[bytes], run: SavedRun, suffix: str, *, with_steps: bool = False
) -> None:
    if suffix == "npz":
        write_archive(stream, run, **_plain_arrays(run))
    elif suffix == "csv":
        stream.write(_to_csv(run).encode("utf-8-sig"))
    else:
        with_data = with_steps or byte_size(run.problem) <= _EMBEDDED_BYTES
        stream.write(to_json(run, with_data=with_data, with_steps=with_steps).encode() + b"\n")


def inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula. An apostrophe keeps it text."""
    is_live = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_live else cell


def _to_csv(run: SavedRun) -> str:
    result = run.result
    headline = {
        name: getattr(result, name) for name in ("status", "value", "lower", "upper", "method")
    }
    rows: list[tuple[Any, ...]] = [("quantity", "item", "column", "value")]
    rows += [
        (name, "", "", value) for name, value in {**scalars(result.solution), **headline}.items()
    ]
    for table in run.report.tables if run.problem is not None else ():
        # Some titles are also the names of raw parts, which programs look for.
        quantity, header = f"table: {table.title}", table.header
        for row, label in enumerate(table.labels()):
            cells = zip(header, table.columns, strict=True)
            rows += [(quantity, label, name, column.values[row]) for name, column in cells]
    for part in answer_parts(run):
        for index in part.shown():
            entries = zip(
                part.header or ("",), np.atleast_1d(part.values[index]).tolist(), strict=True
            )
            rows += [(part.name, part.subject(index), column, value) for column, value in entries]
    text = io.StringIO()
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def _plain_arrays(run: SavedRun) -> dict[str, Any]:
    result = run.result
    plain: dict[str, Any] = {
        part.name.replace(" ", "_").replace("-", "_"): part.values for part in answer_parts(run)
    }
    plain |= {name: getattr(result, name) for name in ("x", "value", "lower", "upper")}
    plain |= {
        "status": str(result.status),
        "columns": np.array(run.report.naming.labels.columns, dtype=str),
    }
    return {name: value for name, value in plain.items() if value is not None}
