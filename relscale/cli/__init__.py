"""The command line: `relscale` and its commands."""

import sys
import textwrap
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer

import relscale
from relscale import moved
from relscale.core.errors import InputError

BAD_INPUT = 2

commands: typer.Typer
"""Built on first use, since most commands import the solvers."""

# These commands' modules, and what the list of commands says without importing them.
_ELSEWHERE = {
    "solve": ("solving", "Solve the problem in a file."),
    "audit": ("auditing", "Judge your own iterates."),
    "verify": ("verifying", "Recompute a result's bounds from the data."),
    "site": ("publishing", "Write the lessons and the gallery as pages that need no server."),
}
_HOMES = {
    **{name: f"relscale.cli.{module}" for name, (module, _) in _ELSEWHERE.items()},
    "say": "relscale.cli.terminal",
    "KINDS": "relscale.catalog",
    "kind_named": "relscale.catalog",
}
_RUNS_NO_COMMAND: tuple[list[str], ...] = [], ["--help"], ["-h"], ["--version"]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"relscale {relscale.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """See and solve geometric optimisation problems, with bounds you can check."""


def app(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[str, typer.Option(help="0.0.0.0 serves other machines too.")] = "127.0.0.1",
) -> None:
    """Open the app in a browser."""
    from relscale.ui.launch import serve

    raise typer.Exit(serve(host, port))


def methods(kind: Annotated[str | None, typer.Argument(metavar="[KIND]")] = None) -> None:
    """List the kinds of problem, or one kind's methods with their options."""
    from relscale.catalog import KINDS, kind_named

    if kind is None:
        for each in sorted(KINDS, key=lambda each: each.name):
            names = ", ".join(method.name for method in each.methods)
            print(f"{each.name:<12} {each.summary}\n{'':<12} {names}")
        return
    for method in kind_named(kind).methods:
        print(f"{method.name:<14} {method.summary}")
        for name, default in method.options.items():
            print(f"{'':<14} --option {name}={default}")


def describe(kind: Annotated[str, typer.Argument(metavar="KIND")]) -> None:
    """Say what a kind of problem is, and print a file to start from."""
    from relscale import catalog

    description = catalog.describe(kind)
    print(f"{description.title}: {description.kind.summary}\n{description.statement}\n")
    if description.reading is None:
        name = description.kind.problem.__name__
        print(f"It has functions, so it comes from Python: relscale.{name}.")
        return
    template, options = description.reading.template, description.reading.options
    print(f"{template.about}\n\n{textwrap.indent(template.content().decode(), '    ')}")
    print(f"    relscale solve {kind} FILE", *map(_flag, template.options.items()))
    if flags := [f"--{o.name}" for o in options if o.form == "direction" or not o.is_alias]:
        print(f"\nOptions: {', '.join(flags)}")


def _flag(option: tuple[str, object]) -> str:
    name, value = option
    return f"--{name}" if value is True else f"--{name} {value}"


@cache
def _commands(*, can_run: bool) -> typer.Typer:
    built = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    built.command()(app)
    for name, (_, summary) in _ELSEWHERE.items():
        if can_run:
            built.command()(__getattr__(name))
        else:
            built.command(name, help=summary)(lambda: None)
    built.command()(methods)
    built.command()(describe)
    return built


def __getattr__(name: str) -> Any:
    if name == "commands":
        return _commands(can_run=True)
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    return moved.submodule(__name__, name)


def _refuse(reason: str) -> int:
    from relscale.cli.terminal import say

    say(f"error: {reason}")
    return BAD_INPUT


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit code. Bad input gives one sentence and no traceback."""
    for stream in sys.stdout, sys.stderr:
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _commands(can_run=words not in _RUNS_NO_COMMAND)(arguments, prog_name="relscale")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("The problem does not fit in this machine's memory.")
    return 0
