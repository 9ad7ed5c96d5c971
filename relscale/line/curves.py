"""Working sets for rows that sample a curve, as a filter's frequencies do.

The worst rows of such data are nearly equal, and one of them says nearly all that the others
would. Rows in order give one peak for each run of neighbours. In any other order the peaks are
merely the worst rows, and the evenly spaced ones, which are then a random sample, do the work.
"""

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.rows import Rows, largest

_WORST_ROWS, _ALIKE = 24, 0.99
# For each dimension.
_FIRST_ROWS = 3
_LEAST_COUNT = 20


def is_crowded(rows: Rows, sizes: Array, worst: Indices) -> bool:
    """Whether most of the very worst rows have a near twin among them."""
    block = rows.take(worst[largest(sizes[worst], _WORST_ROWS)])
    gram = block @ block.T
    squares = np.diag(gram)
    twins = (2 * np.abs(gram) > _ALIKE * np.add.outer(squares, squares)).sum(axis=1) - 1
    return bool(np.mean(twins > 0) > 2 / 3)


def spread_rows(sizes: Array, n: int) -> Indices:
    """Evenly spaced rows, and the highest peaks."""
    count = max(n, _LEAST_COUNT)
    return np.union1d(_spaced(np.arange(sizes.size), _FIRST_ROWS * count), _peaks(sizes, count))


def entering_rows(sizes: Array, members: Indices, n: int) -> Indices:
    """The highest peaks, and some rows across the violated runs, since the peaks will move."""
    count, violated = max(n, _LEAST_COUNT), np.flatnonzero(sizes > sizes[members].max())
    has_runs = np.count_nonzero(np.diff(violated) == 1) > violated.size / 2
    peaks, spaced = (count + count // 10, count // 3) if has_runs else (count // 4, 3 * count // 2)
    return np.setdiff1d(np.append(_peaks(sizes, peaks), _spaced(violated, spaced)), members)


def _peaks(sizes: Array, count: int) -> Indices:
    """A plateau counts once, so the greatest size is always among them."""
    padded = np.pad(sizes, 1, constant_values=-1)
    peaks = np.flatnonzero((sizes > padded[:-2]) & (sizes >= padded[2:]))
    return peaks[largest(sizes[peaks], count)]


def _spaced(indices: Indices, count: int) -> Indices:
    return indices[np.linspace(0, indices.size - 1, min(count, indices.size)).astype(np.intp)]
