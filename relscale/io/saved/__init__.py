"""Saved results and runs: one JSON document, alone or in an npz archive with its long arrays."""

import json
import math
import os
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from relscale.catalog import Presenter, describe, kind_of, report_of
from relscale.core.errors import InputError
from relscale.core.labels import Labels, name_of
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.status import Status
from relscale.core.step import Known, Step
from relscale.core.trace import History, Trace
from relscale.io.contents import Document
from relscale.io.formats import DOCUMENT_MEMBER, read_file
from relscale.io.options import Options
from relscale.io.saved.codec import UnsavableError, decode, encode
from relscale.io.source import File, parsing
from relscale.io.wording import quoted
from relscale.kinds.axes import Naming
from relscale.kinds.report import Report

FORMAT = 1
_BOUNDS = ("value", "lower", "upper", "gap")


@dataclass(frozen=True, eq=False)
class SavedRun:
    problem: Problem | None
    """None if it was saved without its data, or has functions, which are never saved."""
    result: Result
    labels: Labels = field(default_factory=Labels)
    notes: tuple[str, ...] = ()
    source: Mapping[str, Any] | None = None
    """The `file`, `kind` and `options` that load the problem again."""

    @cached_property
    def report(self) -> Report:
        """Under this run's `labels`, or else the result's own."""
        own = report_of(self.result)
        if self.problem is None:
            return replace(own, naming=Naming(None, self.labels))
        labels = self.labels if self.labels.columns or self.labels.has_rows else own.naming.labels
        return replace(own, description=describe(self.problem), naming=Naming(self.problem, labels))


def save_run(
    file: "str | os.PathLike[str]", problem: Problem, result: Result, columns: Any = ()
) -> None:
    """Save a result with its data and any recorded steps, as .npz or .json.

    `columns` names the coordinates, in place of any names that the problem came with.
    """
    if not isinstance(result, Result):
        raise InputError(
            f"Expected save_run(file, problem, result), not a {type(result).__name__}."
        )
    suffix = Path(file).suffix.lower()
    if suffix not in (".npz", ".json"):
        raise InputError(f"A run is saved as .npz or .json, not as {quoted(Path(file).name)}.")
    labels = describe(problem).labels_of(problem) if problem is not None else Labels()
    run = SavedRun(
        problem, result, replace(labels, columns=tuple(map(str, columns)) or labels.columns)
    )
    with replacing(file) as stream:
        if suffix == ".npz":
            write_archive(stream, run)
        else:
            stream.write(to_json(run).encode())


def open_run(file: File) -> SavedRun:
    """A result or run that `save_run`, `relscale solve` or the app has saved."""
    document = read_file(file, Options()).data
    if not (isinstance(document, Document) and document.is_result):
        raise InputError("This file is not a saved result or run.")
    return run_from(document)


@contextmanager
def replacing(file: "str | os.PathLike[str]") -> Iterator[IO[bytes]]:
    """An earlier file stays whole until the new one is complete."""
    path = Path(file)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(file)!r}: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()


def to_json(run: SavedRun, *, with_data: bool = True, with_steps: bool = True) -> str:
    return json.dumps(_document(run, None, with_data, with_steps), allow_nan=False)


def write_archive(stream: IO[bytes], run: SavedRun, **plain: Any) -> None:
    """`plain` arrays are added under their own names, for those who open it with NumPy."""
    archive: dict[str, Any] = {}
    text = json.dumps(_document(run, archive, True, True), allow_nan=False)
    archive[DOCUMENT_MEMBER] = np.frombuffer(text.encode(), np.uint8)
    np.savez(stream, **archive, **plain)


def run_from(document: Document) -> SavedRun:
    fields, arrays = document.fields, document.arrays
    if fields.get("format") != FORMAT:
        found = quoted(fields.get("format"))
        raise InputError(f"The result has format {found}, and this release reads format {FORMAT}.")
    with parsing("result"):
        problem = decode(fields.get("problem"), arrays)
        kind = fields.get("kind") if problem is None else kind_of(problem).name
        labels = decode(fields["labels"], arrays) if "labels" in fields else Labels()
        labels = replace(
            labels,
            columns=tuple(map(str, fields.get("columns", ()))),
            row_names=tuple(map(str, labels.row_names)),
        )
        notes = tuple(map(str, fields.get("notes", ())))
        source = dict(fields["source"]) if "source" in fields else None
        if problem is not None:
            problem.keep_labels(labels)
        presenter = Presenter(kind if isinstance(kind, str) else "", Naming(problem, labels), True)
        return SavedRun(problem, _result(fields, arrays, presenter), labels, notes, source)


def _document(
    run: SavedRun, archive: MutableMapping[str, Any] | None, with_data: bool, with_steps: bool
) -> dict[str, Any]:
    result, description, labels = run.result, run.report.description, run.report.naming.labels
    bounds = {name: float(getattr(result, name)) for name in _BOUNDS}
    is_plain = archive is None and result.x is not None and np.isfinite(result.x).all()
    document = {
        "format": FORMAT,
        "kind": description.name if description else None,
        "status": str(result.status),
        **{name: value if math.isfinite(value) else None for name, value in bounds.items()},
        "infinite": {
            name: repr(value) for name, value in bounds.items() if not math.isfinite(value)
        },
        "delta": result.delta,
        "rigorous": result.is_rigorous,
        "method": result.method,
        "nit": result.nit,
        "elapsed": result.elapsed,
        "message": result.message,
        "notes": list(run.notes),
        "columns": list(labels.columns),
        "x": np.asarray(result.x).tolist() if is_plain else encode(result.x, archive),
        "solution": encode(result.solution, archive),
        "certificate": encode(result.certificate, archive),
    }
    document |= {table.title.replace(" ", "_"): table.records() for table in run.report.handouts}
    if run.source:
        document["source"] = dict(run.source)
    if with_data:
        plain = replace(labels, columns=(), row_names=tuple(map(name_of, labels.row_names)))
        document["labels"] = encode(plain, archive)
        try:
            document["problem"] = encode(run.problem, archive)
        except UnsavableError:
            document["problem"] = None
    if with_steps and result.trace is not None:
        document["history"] = encode(result.trace.history, archive)
        with suppress(UnsavableError):
            document["keywords"] = encode(result.trace.keywords, archive)
        document["steps"] = [_encode_step(step, archive) for step in result.trace]
    return document


def _encode_step(step: Step, archive: MutableMapping[str, Any] | None) -> dict[str, Any]:
    names = ("k", "lower", "upper", "event", "stage", "route", "info", "iterate")
    return {name: encode(getattr(step, name), archive) for name in names}


def _result(fields: dict[str, Any], arrays: Mapping[str, Any], presenter: Presenter) -> Result:
    bounds = {n: float(fields["infinite"][n] if fields[n] is None else fields[n]) for n in _BOUNDS}
    return Result(
        status=Status(fields["status"]),
        message=str(fields["message"]),
        method=str(fields["method"]),
        nit=int(fields["nit"]),
        elapsed=float(fields["elapsed"]),
        x=None if fields["x"] is None else np.asarray(decode(fields["x"], arrays), dtype=float),
        delta=float(fields["delta"]),
        solution=decode(fields["solution"], arrays),
        certificate=decode(fields["certificate"], arrays),
        trace=_trace(fields, arrays) if "steps" in fields else None,
        is_rigorous=fields.get("rigorous") is True,
        presenter=presenter,
        **bounds,
    )


def _trace(fields: dict[str, Any], arrays: Mapping[str, Any]) -> Trace:
    history: History = decode(fields["history"], arrays)
    scalars = history.elapsed, history.lower, history.upper, history.gap, *history.info.values()
    if not fields["steps"] or any(column.shape != (len(history.k),) for column in scalars):
        raise InputError("The saved run's history is damaged.")
    steps = [
        {name: decode(node, arrays) for name, node in step.items()} for step in fields["steps"]
    ]
    keywords = dict(decode(fields["keywords"], arrays)) if "keywords" in fields else {}
    return Trace(tuple(map(_step, steps)), history, keywords)


def _step(saved: dict[str, Any]) -> Step:
    return Step(
        float(saved["lower"]),
        float(saved["upper"]),
        str(saved["event"]),
        Known(saved["iterate"]),
        stage=str(saved["stage"]),
        info={name: float(value) for name, value in saved["info"].items()},
        route=str(saved["route"]),
        k=int(saved["k"]),
    )
