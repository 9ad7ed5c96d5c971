"""Tables of settings in which some factors are words."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from relscale.core.arrays import Array, as_dense, as_vector
from relscale.core.errors import InputError
from relscale.core.wording import natural_order

Levels: TypeAlias = tuple[str, ...]
"""A text factor's words, in order. It is empty for a factor of numbers."""


def as_settings(data: Any) -> np.ndarray:
    """A matrix of floats, or of objects if it holds words."""
    try:
        return as_dense("settings", data)
    except InputError:
        cells = np.array(data, dtype=object)
        if cells.ndim != 2 or not has_words(cells.flat):
            raise
    for column in cells.T:
        # NumPy makes text of the numbers in a table that has any.
        if all(map(_is_number, column)):
            column[:] = column.astype(float)
    cells.flags.writeable = False
    return cells


def has_words(cells: Any) -> bool:
    return np.iterable(cells) and any(isinstance(c, str) and not _is_number(c) for c in cells)


def levels_of(name: str, column: np.ndarray) -> Levels:
    if column.dtype != object or not has_words(column):
        return ()
    for row, cell in enumerate(column):
        if not isinstance(cell, str) or not cell.strip():
            raise InputError(
                f"The factor {name} holds words, but row {row} of the settings has {cell!r}."
            )
    levels = tuple(sorted(set(map(str, column)), key=natural_order))
    if len(levels) < 2:
        raise one_level(name, levels[0])
    return levels


def one_level(name: str, level: object) -> InputError:
    return InputError(
        f"The factor {name} has only one level, {level}, so no run can show its effect. "
        "Add a level, or leave the factor out."
    )


def numbers_of(name: str, column: np.ndarray) -> Array:
    return as_vector(f"The factor {name}", column.tolist() if column.dtype == object else column)


def contrasts(name: str, column: Sequence[Any], levels: Levels, *, coded: bool) -> Array:
    """A column for each level but the first, which is 0 in all of them, or -1 if `coded`."""
    places = {level: place for place, level in enumerate(levels)}
    if unknown := [cell for cell in column if str(cell) not in places]:
        raise InputError(f"The factor {name} has no level {unknown[0]}, only {', '.join(levels)}.")
    codes = np.array([[places[str(cell)]] for cell in column])
    return np.asarray((codes == np.arange(1, len(levels))) - 1.0 * coded * (codes == 0))


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True
