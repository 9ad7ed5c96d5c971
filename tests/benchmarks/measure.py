"""Timing and memory for the benchmarks."""

import time
import tracemalloc
from dataclasses import dataclass

import relscale as rs


def best_time(work, repeats=5, budget=8.0, clock=time.perf_counter):
    """The least time of a few calls, and the last call's value. Slow work runs only once."""
    times = []
    while len(times) < repeats and sum(times) < budget:
        start = clock()
        value = work()
        times.append(clock() - start)
    return min(times), value


def peak_megabytes(work):
    """Of what Python and NumPy allocate during the call, beyond the data."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


@dataclass(frozen=True)
class Ours:
    seconds: float
    megabytes: float
    result: rs.Result
    verified: str


def ours(build, delta, **settings):
    """The time includes building and validating the problem, and checking the certificate."""

    def work():
        return rs.solve(build(), delta=delta, time_limit=120, **settings)

    seconds, result = best_time(work)
    verified = "yes" if result.success and rs.verify(build(), result) else f"no ({result.status})"
    return Ours(seconds, peak_megabytes(work), result, verified)


def header(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
