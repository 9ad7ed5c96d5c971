"""`auto` for subset sum: an exact search within its size limits, and a partial one beyond them."""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.balls.subset.exact import (
    MOST_HALVED,
    MOST_HALVED_BEYOND_64_BITS,
    MOST_TABLE_BITS,
    Search,
    exact_search,
)
from relscale.balls.subset.problem import SubsetCertificate, SubsetSum
from relscale.core.arrays import Array
from relscale.core.method import Settings, Steps
from relscale.core.step import Known, Step

_PARTIAL_SEARCHES = 8


@dataclass(frozen=True, eq=False)
class SubsetIterate:
    shares: Array
    """How much of each weight is taken: 0 or 1 in a subset, and anything in the reduction."""


def subset_step(
    problem: SubsetSum,
    event: str,
    chosen: Sequence[int] | None = None,
    shares: Array | None = None,
    info: Mapping[str, float] | None = None,
) -> Step:
    """`chosen` are positions in the positive form that add up to its target."""
    subset = None if chosen is None else problem.positive.subset(chosen)

    def snapshot() -> SubsetIterate:
        marks = np.isin(np.arange(len(problem.weights)), subset or ()).astype(float)
        return SubsetIterate(marks if shares is None else shares)

    lower, upper = math.inf if event == "exhausted" else 0.0, math.inf if subset is None else 0.0
    certificate = SubsetCertificate(exhausted=event == "exhausted")
    return Step(lower, upper, event, snapshot, Known(subset), Known(certificate), info=info or {})


def auto(problem: SubsetSum, settings: Settings) -> Steps:
    weights, target = problem.positive.weights, problem.positive.target
    yield subset_step(problem, "start")
    if search := exact_search(weights, target):
        chosen = yield from _watched(problem, search)
        yield subset_step(problem, "exhausted" if chosen is None else "found", chosen)
        return None
    rng = settings.rng()
    for _ in range(_PARTIAL_SEARCHES):
        order = rng.permutation(len(weights)).tolist()
        free, others = order[:MOST_HALVED_BEYOND_64_BITS], order[MOST_HALVED_BEYOND_64_BITS:]
        # Subsets are most plentiful around half of the free weights' total.
        aim, left, taken = sum(weights[i] for i in free) // 2, target, []
        for i in others:
            if weights[i] <= left - aim:
                left -= weights[i]
                taken.append(i)
        search = exact_search([weights[i] for i in free], left)
        if search and (chosen := (yield from _watched(problem, search))) is not None:
            yield subset_step(problem, "found", taken + [free[i] for i in chosen])
    return (
        f"A partial search found no subset. The limit of an exact search is {MOST_HALVED} weights "
        f"({MOST_HALVED_BEYOND_64_BITS} if their sum exceeds 63 bits), or a count of weights times "
        f"target of {MOST_TABLE_BITS:,}."
    )


def _watched(problem: SubsetSum, search: Search) -> Generator[Step, None, list[int] | None]:
    while True:
        try:
            next(search)
        except StopIteration as end:
            chosen: list[int] | None = end.value
            return chosen
        yield subset_step(problem, "search")
