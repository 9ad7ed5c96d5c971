"""The command line: `relscale` and its commands."""

import sys
import textwrap
from collections.abc import Sequence
from typing import Annotated

import typer

import relscale
from relscale import catalog
from relscale.catalog import KINDS, kind_named
from relscale.cli.auditing import audit
from relscale.cli.publishing import site
from relscale.cli.solving import solve
from relscale.cli.terminal import say
from relscale.cli.verifying import verify
from relscale.core.errors import InputError

BAD_INPUT = 2

commands = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"relscale {relscale.__version__}")
        raise typer.Exit


@commands.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """See and solve geometric optimisation problems, with bounds you can check."""


@commands.command()
def app(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    host: Annotated[str, typer.Option(help="0.0.0.0 serves other machines too.")] = "127.0.0.1",
) -> None:
    """Open the app in a browser."""
    from relscale.ui.launch import serve

    raise typer.Exit(serve(host, port))


commands.command()(solve)
commands.command()(audit)
commands.command()(verify)
commands.command()(site)


@commands.command()
def methods(kind: Annotated[str | None, typer.Argument(metavar="[KIND]")] = None) -> None:
    """List the kinds of problem, or one kind's methods with their options."""
    if kind is None:
        for each in sorted(KINDS, key=lambda each: each.name):
            names = ", ".join(method.name for method in each.methods)
            print(f"{each.name:<12} {each.summary}\n{'':<12} {names}")
        return
    for method in kind_named(kind).methods:
        print(f"{method.name:<14} {method.summary}")
        for name, default in method.options.items():
            print(f"{'':<14} --option {name}={default}")


@commands.command()
def describe(kind: Annotated[str, typer.Argument(metavar="KIND")]) -> None:
    """Say what a kind of problem is, and print a file to start from."""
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


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit code. Bad input gives one sentence and no traceback."""
    for stream in sys.stdout, sys.stderr:
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        commands(arguments, prog_name="relscale")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    except MemoryError:
        say("error: The problem does not fit in this machine's memory.")
        return BAD_INPUT
    return 0
