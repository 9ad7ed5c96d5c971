"""Entries such as 1e20 that stand for missing values."""

from collections.abc import Callable

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import ChosenRows, Rows, column_maxima
from relscale.geometry.tolerance import small_size

_SAMPLE, _FILL = 2000, 1e10


def spaced_sample(rows: Rows) -> Array:
    m = rows.shape[0]
    return ChosenRows(rows, np.arange(0, m, 1 + m // _SAMPLE)).take(slice(None))


def fill_remedy(rows: Rows, label: Callable[[int], str]) -> str:
    """Empty unless some column seems to hold one."""
    largest = column_maxima(rows)
    usual = np.array([small_size(column, 0.25) or np.inf for column in spaced_sample(rows).T])
    if not (is_filled := largest / _FILL > usual).any():
        return ""
    j = int(is_filled.argmax())
    return (
        f"An entry of {label(j)}, of size {largest[j]:.3g}, dwarfs the rest. "
        "If it stands for a missing value, leave its row out."
    )
