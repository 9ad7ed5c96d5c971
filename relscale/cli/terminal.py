"""What the command line shows to people. Notes and progress go to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from relscale.core.step import Step
from relscale.io.report import Part, answer_parts, scalars, value_name
from relscale.io.saved import SavedRun

_MOST_ENTRIES = 20
_REFRESH_SECONDS = 0.1


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


@contextmanager
def progress() -> Iterator[Callable[[Step], None] | None]:
    """A callback that shows the best bounds on one line, if somebody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    lower, upper, shown = -float("inf"), float("inf"), 0.0

    def show(step: Step) -> None:
        nonlocal lower, upper, shown
        lower, upper = max(lower, step.lower), min(upper, step.upper)
        if time.monotonic() - shown > _REFRESH_SECONDS:
            shown = time.monotonic()
            status.update(f"step {step.k:,}: {lower:.8g} to {upper:.8g} (Ctrl-C keeps the best)")

    with Console(stderr=True).status("starting") as status:
        yield show


def print_answer(run: SavedRun) -> None:
    summary = run.result.summary()
    summary["value"] += f" ({value_name(run.problem)})"
    lines = [f"{name:>7}  {text}" for name, text in summary.items()]
    if facts := scalars(run.result.solution):
        lines += ["", *(f"{name}: {_number(value)}" for name, value in facts.items())]
    for part in answer_parts(run):
        if part.values.ndim == 1 and not part.name.startswith("certificate"):
            lines += ["", *_listing(part)]
    print("\n".join(map(printable, lines)))


def _listing(part: Part) -> list[str]:
    size = len(part.values)
    indices: Any = part.values.nonzero()[0] if size > _MOST_ENTRIES else range(size)
    names = [part.item(int(index)) for index in indices[:_MOST_ENTRIES]]
    width = max(map(len, names), default=0)
    lines = [
        f"{part.name} ({len(indices):,} of {size:,} are not zero)"
        if len(indices) < size
        else part.name
    ]
    lines += [
        f"  {n:<{width}}  {_number(part.values[i])}" for n, i in zip(names, indices, strict=False)
    ]
    if len(indices) > len(names):
        lines.append(f"  … {len(indices) - len(names):,} more; --out or --json gives them all")
    return lines


def _number(value: Any) -> str:
    return f"{value + 0.0:.8g}" if isinstance(value, float) else str(value)
