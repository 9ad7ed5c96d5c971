"""Blends whose shares add up to a whole, and Scheffé's models for them."""

from collections.abc import Sequence

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError

SCHEFFE = {
    "scheffe-linear": 1,
    "scheffe-quadratic": 2,
    "scheffe-special-cubic": 3,
    "scheffe-cubic": 3,
}
"""The most components that a term of each model multiplies."""
# Files write a third as 0.33.
_SLACK = 0.025
_MOST_BLENDS = 5 * 10**6


def are_blends(shares: Array) -> bool:
    totals = shares.sum(axis=1)
    return bool(shares.min() >= 0 and np.ptp(totals) < _SLACK * totals.max())


def require_blends(shares: Array, components: Sequence[str]) -> None:
    if len(components) < 2:
        raise InputError("A mixture needs at least two components.")
    if (negative := np.argwhere(shares < 0)).size:
        row, column = negative[0]
        raise InputError(
            f"A share of a mixture cannot be negative, but {components[column]} is "
            f"{shares[row, column]:g} in one blend."
        )
    if not are_blends(shares):
        totals = shares.sum(axis=1)
        raise InputError(
            f"A Scheffé model needs shares with the same total in every blend, but those of "
            f"{', '.join(components)} add up to between {totals.min():g} and {totals.max():g}."
        )


def lattice(limits: Array, steps: int) -> Array:
    """The blends in multiples of 1 / steps, with each share within its row of `limits`."""
    low = np.maximum(np.ceil(limits[:, 0] * steps - 1e-9), 0)
    high = np.minimum(np.floor(limits[:, 1] * steps + 1e-9), steps)
    blends = np.zeros((1, 0))
    for place in range(len(limits)):
        left = steps - blends.sum(axis=1)
        first = np.maximum(low[place], left - high[place + 1 :].sum())
        last = np.minimum(high[place], left - low[place + 1 :].sum())
        sizes = np.maximum(last - first + 1, 0)
        if not 0 < sizes.sum() <= _MOST_BLENDS:
            raise InputError(
                f"There are more than {_MOST_BLENDS:,} blends; use fewer steps."
                if sizes.any()
                else f"No blend in multiples of 1/{steps} keeps to these limits."
            )
        parents = np.repeat(np.arange(len(blends)), sizes.astype(np.intp))
        shares = (first + sizes - np.cumsum(sizes))[parents] + np.arange(len(parents))
        blends = np.column_stack([blends[parents], shares])
    return blends / steps
