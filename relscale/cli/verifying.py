"""`relscale verify`."""

from pathlib import Path
from typing import Annotated

import typer

from relscale.catalog import kind_of
from relscale.cli.terminal import say
from relscale.core import verification
from relscale.core.digits import outwards
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.wording import printable
from relscale.io.options import Options
from relscale.io.problems import read_problem
from relscale.io.saved import SavedRun, open_run
from relscale.io.source import parsing
from relscale.loading import scene_problem


def verify(
    file: Annotated[Path, typer.Argument(metavar="RESULT_FILE", help="A .json or .npz result.")],
    data: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The data file, if it has moved.")
    ] = None,
) -> None:
    """Recompute a result's bounds from the data. Exits with 0 if they hold, else 1."""
    run = open_run(file)
    problem, origin = _problem(run, file, data)
    verdict = verification.verify(problem, run.result)
    if verdict:
        bounds = "[{}, {}]".format(*outwards(verdict.lower, verdict.upper))
        print(printable(f"verified against {origin}: {run.result.status}, with bounds {bounds}"))
    else:
        print(printable(f"NOT verified against {origin}: {' '.join(verdict.reasons)}"))
    raise typer.Exit(0 if verdict else 1)


def _problem(run: SavedRun, file: Path, data: Path | None) -> tuple[Problem, str]:
    """The data file itself where it can be found, and else the copy inside the result."""
    source = run.source or {}
    with parsing("result"):
        named = Path(source.get("file", ""))
        options = Options.of(source.get("options", {}))
        kind = source.get("kind") or (kind_of(run.problem).name if run.problem else None)
        path = data or next((p for p in (named, file.parent / named.name) if p.is_file()), None)
    if path is not None:
        return read_problem(path, kind, options, scene_problem).problem, str(path)
    if run.problem is None:
        raise InputError("The result holds no data, and its data file is not found. Set --data.")
    if source:
        say(f"note: {str(named)!r} is not found.")
    return run.problem, "the data saved with the result"
