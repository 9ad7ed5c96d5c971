"""Deciding subset sum in integers: a table of reachable sums, or meeting in the middle."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

# The table keeps one bit for each weight and each sum up to the target: 256 MB.
MOST_TABLE_BITS = 2**31
MOST_HALVED = 44
MOST_HALVED_BEYOND_64_BITS = 36

Search: TypeAlias = Generator[None, None, list[int] | None]
"""It pauses between pieces of work, and returns the chosen positions, or None if there are none."""


@dataclass(frozen=True)
class PositiveForm:
    """The same question with positive weights. Taking a `flipped` weight here leaves it out."""

    weights: tuple[int, ...]
    target: int
    places: tuple[int, ...]
    flipped: frozenset[int]

    def subset(self, chosen: Sequence[int]) -> tuple[int, ...]:
        return tuple(sorted({self.places[i] for i in chosen} ^ self.flipped))


def positive_form(weights: Sequence[int], target: int) -> PositiveForm:
    flipped = frozenset(i for i, weight in enumerate(weights) if weight < 0)
    places = tuple(i for i, weight in enumerate(weights) if weight)
    target -= sum(weights[i] for i in flipped)
    return PositiveForm(tuple(abs(weights[i]) for i in places), target, places, flipped)


def exact_search(weights: Sequence[int], target: int) -> Search | None:
    """For positive weights. None if the instance is beyond the size limits."""
    usable = [i for i, weight in enumerate(weights) if weight <= target]
    divisor = math.gcd(*(weights[i] for i in usable)) or 1
    scaled = [weights[i] // divisor for i in usable]
    goal, total = target // divisor, sum(scaled)
    if target % divisor or not 0 <= goal <= total:
        return _impossible()
    least = min(goal, total - goal)
    table_bits = len(scaled) * (least + 1)
    can_halve = len(scaled) <= (MOST_HALVED if total < 2**63 else MOST_HALVED_BEYOND_64_BITS)
    # A sum in a sorted half costs about as much as a thousand bits of the table.
    if can_halve and table_bits > min(MOST_TABLE_BITS, 1000 * 2 ** (len(scaled) // 2)):
        search = _halves(scaled, least)
    elif table_bits <= MOST_TABLE_BITS:
        search = _table(scaled, least)
    else:
        return None
    return _translated(search, usable, complement=least != goal)


def finish(search: Search) -> list[int] | None:
    while True:
        try:
            next(search)
        except StopIteration as end:
            chosen: list[int] | None = end.value
            return chosen


def _impossible() -> Search:
    yield from ()
    return None


def _translated(search: Search, places: Sequence[int], *, complement: bool) -> Search:
    chosen = yield from search
    if chosen is None:
        return None
    taken = set(chosen)
    return [place for i, place in enumerate(places) if (i in taken) != complement]


def _table(weights: Sequence[int], target: int) -> Search:
    """Bit s of reachable[i] says whether the first i weights can add up to s."""
    reachable, mask = [1], (2 << target) - 1
    for weight in weights:
        if reachable[-1] >> target:
            break
        shifted = reachable[-1] << weight if weight <= target else 0
        reachable.append((reachable[-1] | shifted) & mask)
        yield
    if not reachable.pop() >> target:
        return None
    chosen = []
    for i in reversed(range(len(reachable))):
        if not reachable[i] >> target & 1:
            chosen.append(i)
            target -= weights[i]
    return chosen


def _halves(weights: Sequence[int], target: int) -> Search:
    """Horowitz and Sahni: list the sums of each half, and look for two that make the target."""
    middle, sums = len(weights) // 2, []
    for half in weights[:middle], weights[middle:]:
        listed = np.zeros(1, np.int64 if sum(weights) < 2**63 else object)
        for weight in half:
            listed = np.concatenate([listed, listed + weight])
        sums.append(listed)
        yield
    left, wanted = np.sort(sums[0]), np.sort(target - sums[1])
    matches = wanted[left[np.minimum(left.searchsorted(wanted), len(left) - 1)] == wanted]
    if not len(matches):
        return None
    low, high = (sums[0] == matches[0]).argmax(), (sums[1] == target - matches[0]).argmax()
    bits = int(low) | int(high) << middle
    return [i for i in range(len(weights)) if bits >> i & 1]
