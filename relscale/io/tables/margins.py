"""Totals and row numbers. Their names only raise the question; their values answer it."""

import re

import numpy as np

from relscale.core.arrays import Array
from relscale.io.wording import folded

_TOTAL = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt|totale?|mean|average|итого|合计|合計):?"
)
# No person calls a measurement so: these are what R and pandas write above an index.
_INDEX = re.compile(r"row[ ._]?(names?|labels?)|unnamed: ?0|\.\.\.1|__index_level_\d+__")
_KEYS = re.compile(r"(row[ ._]?)?id")
# These also head measurements: a row of a field, a price index, observed values, nitric oxide.
_COUNTERS = re.compile(r"row[ ._]?(no|number)?|index|idx|obs|no\.?|nr\.?|#")


def is_total_name(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(folded(cell)))


def adds_up(claimed: Array, sums: Array, counts: Array) -> bool:
    """Whether each claimed number is the sum or the mean of its `counts` others, as printed."""
    is_given = ~np.isnan(claimed)
    claimed, sums, counts = claimed[is_given], sums[is_given], counts[is_given]
    if not (claimed.any() and counts.all()):
        return False
    decimals = [len(np.format_float_positional(value).partition(".")[2]) for value in claimed]
    rounding = np.where(decimals, 0.5 * 0.1 ** np.array(decimals), 0) + 1e-9 * np.abs(claimed)
    # The terms of a long sum were rounded too.
    is_sum = np.abs(sums - claimed) <= rounding * np.where(counts < 5, 1, np.sqrt(counts))
    return bool(np.all(is_sum | (np.abs(sums / counts - claimed) <= rounding)))


def sums_along(values: Array, axis: int) -> tuple[Array, Array]:
    """The sums of the numbers that are there, and how many there are."""
    is_given = ~np.isnan(values)
    with np.errstate(over="ignore", invalid="ignore"):
        return values.sum(axis=axis, where=is_given), is_given.sum(axis=axis)


def is_index_name(name: str) -> bool:
    return bool(_INDEX.fullmatch(folded(name)))


def may_number_rows(name: str) -> bool:
    return bool(_KEYS.fullmatch(folded(name)) or _COUNTERS.fullmatch(folded(name)))


def numbers_rows(name: str, values: Array) -> bool:
    """A key is whole numbers that all differ. Any other such column must count."""
    values = values[~np.isnan(values)]
    if _KEYS.fullmatch(folded(name)):
        return not np.any(values % 1) and len(np.unique(values)) == len(values)
    return counts(values)


def counts(values: Array) -> bool:
    """Upwards by ones. A long count may start anywhere, and have lost some rows."""
    steps = np.diff(values)
    if not len(values) or np.any(values % 1) or np.any(steps < 1):
        return False
    if len(values) < 5:
        return values[0] in (0, 1) and bool(np.all(steps == 1))
    return bool(np.mean(steps == 1) >= 0.75)
