"""Rows that set `auto` beside its peers, or beside the arithmetic that it cannot avoid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import best_time, header, ours, row

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


class MissingError(Exception):
    """A peer or a file is absent. The message says how to get it."""


@dataclass(frozen=True)
class Peer:
    """`measure` gives the seconds and the optimum. A peer in its own process times itself."""

    name: str
    measure: Callable[[], tuple[float, float]]
    tolerance: float | None = None
    """How far its optimum may be from ours, relatively, if that is not three times delta."""


def timed(name, work, *arguments, tolerance=None, **options):
    """A peer that runs in this process."""
    return Peer(name, partial(best_time, partial(work, *arguments, **options)), tolerance)


def against(name, build, delta, *peers, scale=None):
    run = ours(build, delta)
    for peer in peers:
        try:
            seconds, value = peer.measure()
        except MissingError as missing:
            _report(name, delta, run, f"{peer.name}: skipped. {missing}", "")
            continue
        room = (peer.tolerance or 3 * delta) * (scale or abs(value))
        assert abs(value - run.result.value) <= room, (peer.name, value, run.result.value)
        ratio = f"{seconds / run.seconds:.3g}× as fast"
        _report(name, delta, run, f"{peer.name}: {seconds:.3g} s", ratio)


def in_units(name, build, delta, unit, work):
    run = ours(build, delta)
    seconds, _ = best_time(work, repeats=10)
    _report(
        name, delta, run, f"one {unit}: {seconds:.3g} s", f"{run.seconds / seconds:.3g} of those"
    )


def table(rows, names=()):
    """Runs the functions that `names` choose, or all of them."""
    header("Instance", "δ", "Ours", "Peer", "Ratio", "Peak memory", "Verified")
    for measure in rows:
        if not names or measure.__name__ in names:
            try:
                measure()
            except MissingError as missing:
                row(f"{measure.__name__}: skipped. {missing}")


def instance_file(path, source):
    """Public data is not in the repository."""
    if not (file := INSTANCES / path).exists():
        raise MissingError(f"Put {source} at {file}.")
    return file


def _report(name, delta, run, peer, ratio):
    memory = f"{run.megabytes:.0f} MB" if run.megabytes >= 1 else "<1 MB"
    row(name, f"{delta:.0e}", f"{run.seconds:.3g} s", peer, ratio, memory, run.verified)
