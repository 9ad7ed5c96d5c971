"""When a column counts as a combination of others: within a few ulps of its own entries."""

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.geometry.relations import Relations
from relscale.geometry.rows import Rows

# An entry this far above its column's small ones may be a fill value: it excuses no other row.
_ORDINARY_RANGE = 2.0**12
_CENTRED_RANGE, _DEVIATIONS = 64.0, 12.0
# A response may be a difference of terms this much larger than its spread, as of dates.
CANCELLATION = 2.0**14


def small_size(values: Array, share: float = 0.1) -> float:
    """The size that this share of the non-zero values stay below. 0 if there are none."""
    sizes = np.abs(values[values != 0])
    place = int(share * len(sizes))
    return float(np.partition(sizes, place)[place]) if sizes.size else 0.0


def small_sizes(table: Array, share: float = 0.1) -> Array:
    """`small_size` of each column."""
    m, n = table.shape
    if n <= m:
        return np.array([small_size(column, share) for column in table.T])
    counts = np.count_nonzero(table, axis=0)
    places = np.minimum(m - counts + (share * counts).astype(np.intp), m - 1)
    return np.asarray(np.sort(np.abs(table), axis=0)[places, np.arange(n)])


def allowance(
    rows: Rows, relations: Relations, *, is_response: bool = False
) -> tuple[Array, Array]:
    """What rounding may leave of each relation in each row, and the same less any fill value.

    The terms of a row can only lower its allowance.
    """
    own = relations.own(rows)
    low = small_sizes(own)
    with np.errstate(over="ignore"):
        high = np.minimum(np.abs(own).max(axis=0), _ORDINARY_RANGE * low)
        if is_response:
            high += CANCELLATION * np.minimum(np.ptp(own, axis=0), high)
        else:
            # An entry of a centred column may be near 0, yet bear the rounding of the largest.
            low = np.maximum(low, 2 * np.minimum(_ordinary_spread(own), _CENTRED_RANGE * low))
            high = np.maximum(high, low)
        terms = np.concatenate([relations.terms(piece) / 2 for _, piece in rows.float_pieces()])
    unit = EPS * (1 + np.sqrt(np.count_nonzero(relations.slopes[0], axis=0)) / 2)
    sizes = np.clip(terms, low, np.maximum(high, np.abs(own)))
    return unit * sizes, unit * np.minimum(sizes, high)


def misfit(rows: Rows, relations: Relations, *, is_response: bool = False) -> Array:
    """For each relation, its worst row over what is allowed there. At most 1 is dependent."""
    left = abs(relations.missed(rows)).high
    allowed, _ = allowance(rows, relations, is_response=is_response)
    with np.errstate(all="ignore"):
        return np.asarray(
            np.nan_to_num(np.where(left == 0, 0.0, left / allowed).max(axis=0), nan=np.inf)
        )


def _ordinary_spread(columns: Array) -> Array:
    """From least to greatest, but no wider for a fill value."""
    deviation = np.median(np.abs(columns - np.median(columns, axis=0)), axis=0)
    return np.asarray(np.minimum(np.ptp(columns, axis=0), _DEVIATIONS * deviation))
