"""`relscale solve`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from relscale import api
from relscale.catalog import KINDS, kind_of
from relscale.cli.terminal import print_answer, progress, say
from relscale.core.errors import InputError
from relscale.core.result import Result
from relscale.io.exports import EXPORTS, write_answer
from relscale.io.options import Options, exact_number, option_value
from relscale.io.problems import Loaded, read_problem
from relscale.io.saved import SavedRun, replacing, to_json
from relscale.loading import scene_problem

Text = str | None


def solve(
    context: typer.Context,
    first: Annotated[
        str, Argument(metavar="[KIND]", help="See `relscale methods`. Some files imply theirs.")
    ],
    second: Annotated[
        Text, Argument(metavar="FILE", help="A table, array, model, mesh or scene.")
    ] = None,
    method: Annotated[str, Option(help="See `relscale methods KIND`.")] = "auto",
    delta: Annotated[float, Option(help="The relative accuracy to prove.")] = 1e-4,
    max_iter: Annotated[int | None, Option(help="Stop after this many steps.")] = None,
    time_limit: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    seed: Annotated[int, Option(help="For methods that draw random numbers.")] = 0,
    option: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="For the method.")
    ] = None,
    columns: Annotated[Text, Option(metavar="a,b", help="Names, or numbers from 1.")] = None,
    response: Annotated[
        Text, Option(metavar="NAME", help="The column that a fit predicts.")
    ] = None,
    intercept: Annotated[bool | None, Option(help="By default in fits, not in designs.")] = None,
    formula: Annotated[
        Text, Option(metavar="'y ~ a*b'", help="A model's terms, as in R or Formulaic.")
    ] = None,
    weights: Annotated[
        Text, Option(metavar="COLUMN", help="For fits: each multiplies its row's residual.")
    ] = None,
    quantile: Annotated[float | None, Option(help="For quantile-fit: between 0 and 1.")] = None,
    vector: Annotated[
        Text, Option(metavar="1,0,2|FILE|NAME", help="The direction, right-hand side, c or point.")
    ] = None,
    cost: Annotated[Text, Option(metavar="1,0,2|FILE|NAME", help="A linear objective.")] = None,
    maximize: Annotated[
        bool | None, Option("--maximize", help="The objective, whatever the file says.")
    ] = None,
    minimize: Annotated[bool | None, Option("--minimize", help="Likewise.")] = None,
    criterion: Annotated[Text, Option(metavar="D|A|I|c", help="Of a design.")] = None,
    model: Annotated[
        Text, Option(metavar="NAME", help="A design's terms: linear, quadratic, scheffe-cubic, ...")
    ] = None,
    runs: Annotated[int | None, Option(help="Print a design's run sheet of this many.")] = None,
    made: Annotated[
        Text, Option(metavar="COLUMN", help="Counts the runs that each candidate has had.")
    ] = None,
    repeats: Annotated[bool | None, Option(help="Whether a sheet may repeat a candidate.")] = None,
    tension: Annotated[float | None, Option(help="For lightest-truss: the stress limit.")] = None,
    compression: Annotated[float | None, Option(help="Likewise, as a positive number.")] = None,
    radius: Annotated[float | None, Option(help="Of every ball.")] = None,
    target: Annotated[
        Text, Option(metavar="NUMBER", help="A subset's sum, an including radius, or c·x.")
    ] = None,
    symmetry: Annotated[Text, Option(metavar="central|general|sign", help="For round.")] = None,
    gamma: Annotated[float | None, Option(help="For round: the slack on John's bound.")] = None,
    norm: Annotated[Text, Option(metavar="max|sum", help="For sublinear.")] = None,
    level: Annotated[float | None, Option(help="For chance: the probability to reach.")] = None,
    sheet: Annotated[Text, Option(metavar="NAME", help="Of a workbook.")] = None,
    array: Annotated[Text, Option(metavar="NAME", help="Of an npz or mat file.")] = None,
    ignore: Annotated[Text, Option(metavar="a,b", help="Columns, arrays or sets to omit.")] = None,
    header: Annotated[bool | None, Option(help="Whether the first row holds names.")] = None,
    separator: Annotated[Text, Option(metavar="CHAR|tab|space", help="Between cells.")] = None,
    decimal: Annotated[Text, Option(metavar=".|,", help="The decimal mark.")] = None,
    encoding: Annotated[Text, Option(metavar="NAME", help="Such as cp1250.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the result as one object.")] = False,
    certificate: Annotated[
        bool, Option("--certificate", help="Print the raw certificate too.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save as .json, .csv or .npz.")] = None,
    record: Annotated[bool, Option("--record", help="Save the steps too, for the app.")] = False,
) -> None:
    """Solve the problem in a file. Exits with 0 for a proved status, else 1; 2 for bad input."""
    kind, file = kind_and_file(first, second)
    suffix = export_format(out, file, record)
    loaded, saved = read_noting(kind, file, context.params)
    keywords = dict(map(_keyword, option or ()))
    known = kind_of(loaded.problem).choose(loaded.problem, method).options
    if unknown := keywords.keys() - known.keys():
        kind = kind_of(loaded.problem).name
        raise InputError(
            f"Method {method} has no option {min(unknown)!r}; see `relscale methods {kind}`."
        )
    with progress() as show:
        limits = delta, max_iter, time_limit, seed
        result = api.solve(loaded.problem, method, *limits, record, show, **keywords)
    run = saved(result)
    if as_json:
        print(to_json(run, with_data=False, with_steps=False))
    else:
        print_answer(run, with_certificate=certificate)
    write_run(out, run, suffix, with_steps=record)
    raise typer.Exit(0 if result.status.is_proved else 1)


def read_noting(
    kind: str | None, file: str, flags: Mapping[str, Any]
) -> tuple[Loaded, Callable[[Result], SavedRun]]:
    """Print the reader's notes. The function joins a result to its problem and its source."""
    given = {part.name: flags[part.name] for part in fields(Options)}
    target = given["target"]
    options = Options(**{**given, "target": None if target is None else exact_number(target)})
    loaded = read_problem(file, kind, options, scene_problem)
    if kind is None:
        kind = kind_of(loaded.problem).name
        say(f"note: The file is read as {kind}. To choose another kind, name it before the file.")
    for note in loaded.notes:
        say(f"note: {note}")
    source = {"file": os.path.abspath(file), "kind": kind, "options": _portable(options)}
    return loaded, lambda result: SavedRun(
        loaded.problem, result, loaded.labels, loaded.notes, source
    )


def write_run(out: Path | None, run: SavedRun, suffix: str, *, with_steps: bool) -> None:
    if out is not None:
        with replacing(out) as stream:
            write_answer(stream, run, suffix, with_steps=with_steps)


def kind_and_file(first: str, second: str | None) -> tuple[str | None, str]:
    """One argument alone is the file."""
    if second is not None:
        return first, second
    if any(kind.name == first for kind in KINDS) and not os.path.isfile(first):
        raise InputError(f"Name the file too: relscale solve {first} FILE.")
    return None, first


def export_format(out: Path | None, file: str, record: bool) -> str:
    """Checked first, so that no long run ends with nowhere to go."""
    suffix = out.suffix.lower().removeprefix(".") if out else ""
    if record and suffix not in ("npz", "json"):
        raise InputError("--record needs a file for the run, such as --out run.npz.")
    if out is None:
        return suffix
    if suffix not in EXPORTS:
        raise InputError(f"--out must end in .json, .csv or .npz, not {out.name!r}.")
    if out.is_dir() or not os.access(out.parent, os.W_OK):
        raise InputError(
            f"Cannot write {str(out)!r}: check that its folder exists and is writable."
        )
    if out.exists() and os.path.exists(file) and out.samefile(file):
        raise InputError("--out is the data file itself. Choose another name.")
    return suffix


def _keyword(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option needs NAME=VALUE, not {text!r}.")
    return name.replace("-", "_"), option_value(value)


def _portable(options: Options) -> dict[str, Any]:
    """A vector's file by its full path, so that `verify` finds it from any folder."""
    given = options.given()
    vectors = "vector", "cost", "weights", "made"
    files = {name: given[name] for name in vectors if os.path.isfile(given.get(name, ""))}
    return given | {name: os.path.abspath(path) for name, path in files.items()}
