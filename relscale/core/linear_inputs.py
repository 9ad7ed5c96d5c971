"""The constraints and bounds of a linear program, in the forms that SciPy accepts."""

from typing import Any

import numpy as np

from relscale.core.arrays import Array, Matrix, as_matrix, as_vector
from relscale.core.errors import InputError


def as_constraints(
    suffix: str, matrix: object, sides: object, n: int, because: str = ""
) -> "tuple[Matrix, Array] | tuple[None, None]":
    """`suffix` is "ub" or "eq". A system without rows counts as none."""
    left, right = f"A_{suffix}", f"b_{suffix}"
    if _is_absent(matrix) and _is_absent(sides):
        return None, None
    if _is_absent(matrix) or _is_absent(sides):
        given, missing = (right, left) if _is_absent(matrix) else (left, right)
        raise InputError(f"{given} is given without {missing}.")
    rows = as_matrix(left, matrix)
    m, columns = rows.shape
    if columns != n:
        raise InputError(f"{left} has {columns} columns, but {because or f'c has length {n}'}.")
    return rows, as_vector(right, sides, m, f"{left} has {m} rows")


def as_bounds(bounds: Any, n: int) -> Array:
    """One (low, high) row for each variable. None stands for no bound."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.array((0, None) if _is_absent(bounds) else bounds, dtype=object)
    if pairs.shape not in ((2,), (1, 2), (n, 2)):
        raise InputError(
            f"bounds must be one (low, high) pair or {n} of them, not of shape {pairs.shape}."
        )
    try:
        table = np.where(np.equal(pairs, np.array(None)), [-np.inf, np.inf], pairs).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must hold numbers or None: {error}.") from error
    table = np.broadcast_to(table, (n, 2))
    if (bad := np.flatnonzero(~((table[:, 0] < np.inf) & (table[:, 1] > -np.inf)))).size:
        low, high = table[bad[0]]
        raise InputError(f"bounds[{bad[0]}] is ({low}, {high}); write None for no bound.")
    return table


def _is_absent(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return len(data) == 0
    return data is None or getattr(data, "shape", ())[:1] == (0,)
