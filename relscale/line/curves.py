"""Working sets for rows that sample a curve in order, as a filter's frequencies do.

The worst rows of such data are neighbours, and one of them says nearly all that the others would.
"""

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.rows import Rows, largest

# The mean step between neighbours, over the mean size. Unrelated rows give 1.4 or more.
_MOST_ROUGHNESS = 0.3
_FIRST_LOOK = 4096


def follows_curve(rows: Rows, products: Array) -> bool:
    """The products at hand dismiss most data for free, but any sorted table could pass by them."""
    if not _is_smooth(products[:_FIRST_LOOK]) or not _is_smooth(products):
        return False
    return _is_smooth(rows.dot(np.random.default_rng(0).normal(size=rows.shape[1])))


def spread_rows(sizes: Array, count: int) -> Indices:
    """Evenly spaced rows, and the highest peaks."""
    return np.union1d(_spaced(np.arange(sizes.size), count), _peaks(sizes, count // 2))


def entering_rows(sizes: Array, members: Indices, count: int) -> Indices:
    """The highest peaks, and a few rows across the violated runs, since the peaks will move."""
    violated = np.flatnonzero(sizes > sizes[members].max())
    return np.setdiff1d(
        np.append(_peaks(sizes, count // 2), _spaced(violated, count // 5)), members
    )


def _is_smooth(values: Array) -> bool:
    """Without squares, which would let one jump between two bands decide."""
    return bool(np.abs(np.diff(values)).sum() < _MOST_ROUGHNESS * np.abs(values).sum())


def _peaks(sizes: Array, count: int) -> Indices:
    """A plateau counts once, so the greatest size is always among them."""
    padded = np.pad(sizes, 1, constant_values=-1)
    peaks = np.flatnonzero((sizes > padded[:-2]) & (sizes >= padded[2:]))
    return peaks[largest(sizes[peaks], count)]


def _spaced(indices: Indices, count: int) -> Indices:
    return indices[np.linspace(0, indices.size - 1, min(count, indices.size)).astype(np.intp)]
