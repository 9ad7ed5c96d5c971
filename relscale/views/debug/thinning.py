"""Which of many rows, and which of many steps, to draw."""

from collections.abc import Sequence

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.rows import largest
from relscale.views.debug.subject import Glimpse

EXTREMES = 12
_LEAST_FRAMES = 6
# Numbers read for one drawing: about two seconds.
_WORK = 1.5e9


def extremes(values: Array, count: int = EXTREMES) -> Indices:
    """The greatest and the least, infinite ones included."""
    if len(values) <= 2 * count:
        return np.flatnonzero(~np.isnan(values))
    # The extremes of blocks are quick to find, and those of the whole are in the extreme blocks.
    starts = np.arange(0, len(values), 256)
    found = []
    for signed in values, -values:
        tops = np.nan_to_num(np.fmax.reduceat(signed, starts), nan=-np.inf)
        rows = (starts[largest(tops, count), None] + np.arange(256)).ravel()
        rows = rows[rows < len(values)]
        rows = rows[~np.isnan(values[rows])]
        found.append(rows[largest(signed[rows], count)])
    return np.union1d(*found)


def sample(size: int, count: int) -> Indices:
    return np.sort(np.random.default_rng(0).choice(size, min(size, count), replace=False))


def by_rank(values: Array, count: int) -> Indices:
    """Rows whose ranks are spread evenly on a logarithmic scale, from either end."""
    ordered = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    if not len(ordered):
        return ordered
    ranks = np.geomspace(1, len(ordered), count).round().astype(int)
    return np.union1d(ordered[ranks - 1], ordered[-ranks])


def spread_out(count: int, most: int) -> list[int]:
    """Places among `count`: the first, the last, and more of the early ones than the late."""
    if count <= most:
        return list(range(count))
    return sorted({round((count - 1) * share**1.6) for share in np.linspace(0, 1, most)})


def affordable(glimpses: Sequence[Glimpse], work: float, keep: frozenset[int]) -> list[Glimpse]:
    """Every frame reads all the rows, so large data gets fewer frames."""
    # Whoever zooms into a stretch wants its steps, and will wait for them.
    budget = _WORK * (4 if glimpses[0].step.k else 1)
    most = max(_LEAST_FRAMES, int(budget / max(work, 1)))
    places = set(spread_out(len(glimpses), most))
    return [each for at, each in enumerate(glimpses) if at in places or each.step.k in keep]
