"""What the command line shows to people. Notes and progress go to standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from relscale.core.digits import interval
from relscale.core.step import Step
from relscale.core.wording import printable
from relscale.io.saved import SavedRun
from relscale.kinds.display import as_text

_REFRESH_SECONDS = 0.1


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
            status.update(f"step {step.k:,}: {interval(lower, upper)} (Ctrl-C keeps the best)")

    with Console(stderr=True).status("starting") as status:
        yield show


def print_answer(run: SavedRun, *, with_certificate: bool = False) -> None:
    rest = "--out FILE.csv gives them all"
    print(as_text(run.report, rest, with_certificate=with_certificate))
