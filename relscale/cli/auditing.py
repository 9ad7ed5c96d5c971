"""`relscale audit`."""

import inspect
import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from relscale import auditing
from relscale.cli.solving import export_format, read_noting, solve, write_run
from relscale.cli.terminal import print_answer, say
from relscale.core.errors import InputError
from relscale.core.wording import printable
from relscale.diagnosis import diagnose
from relscale.io.iterates import iterates_in, read_iterates
from relscale.io.options import Options
from relscale.io.saved import to_json


def audit(
    context: typer.Context,
    names: Annotated[
        list[str],
        Argument(metavar="[KIND] FILE ITERATES", help="ITERATES has one iterate on each row."),
    ],
    name: Annotated[str, Option(help="What to call the run.")] = "yours",
    delta: Annotated[float, Option(help="The relative accuracy that counts as solved.")] = 1e-4,
    as_json: Annotated[bool, Option("--json", help="Print one object, with `findings`.")] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the run as .npz or .json, for the app.")
    ] = None,
    **reading: Any,
) -> None:
    """Judge your own iterates. Exits with 0 if nothing is wrong, 1 for an alarm, 2 for bad input.

    The options for reading apply to FILE.
    """
    if len(names) not in (2, 3):
        raise InputError("Name the problem and the iterates: relscale audit KIND FILE ITERATES.")
    *kind, file, iterates_file = names
    export_format(out, iterates_file, record=False)
    suffix = export_format(out, file, record=False)
    loaded, saved = read_noting(next(iter(kind), None), file, context.params)
    iterates = iterates_in(read_iterates(iterates_file), loaded.problem)
    for note in iterates.notes:
        say(f"note: {note}")
    run = saved(auditing.audit(loaded.problem, iterates.rows, name=name, delta=delta))
    findings = diagnose(loaded.problem, run.result)
    if as_json:
        document = json.loads(to_json(run, with_data=False, with_steps=False))
        print(json.dumps({**document, "findings": list(map(asdict, findings))}))
    else:
        print_answer(run)
        alarms = [str(finding) for finding in findings if finding.is_alarm]
        rates = [str(finding) for finding in findings if not finding.is_alarm]
        print("\nFindings")
        for line in [*(alarms or ["No alarm."]), *rates]:
            print(f"  {printable(line)}")
    write_run(out, run, suffix, with_steps=True)
    raise typer.Exit(int(any(finding.is_alarm for finding in findings)))


def _with_reading_options() -> inspect.Signature:
    """Typer reads the signature, so this gives the command every such option that `solve` has."""
    own, theirs = inspect.signature(audit), inspect.signature(solve).parameters
    named = [each for each in own.parameters.values() if each.kind is not each.VAR_KEYWORD]
    return own.replace(parameters=[*named, *(theirs[part.name] for part in fields(Options))])


audit.__signature__ = _with_reading_options()  # type: ignore[attr-defined]
audit.__annotations__ = {n: p.annotation for n, p in inspect.signature(audit).parameters.items()}
