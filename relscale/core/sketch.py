"""Small stand-ins for the parts of an iterate that are too large to record whole."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from scipy import sparse

from relscale.core.arrays import Array, Indices

KEPT_ENTRIES = 1024


@dataclass(frozen=True, eq=False)
class Largest:
    """The entries of greatest magnitude in a long vector. As an array, the others read 0."""

    size: int
    indices: Indices
    values: Array

    @property
    def is_whole(self) -> bool:
        return len(self.indices) < KEPT_ENTRIES

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        dense = np.zeros(self.size)
        dense[self.indices] = self.values
        return dense


def byte_size(value: object) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    # Every recorded step is measured, and `fields` is several times slower.
    if names := getattr(value, "__dataclass_fields__", None):
        return sum([byte_size(getattr(value, name)) for name in names])
    if isinstance(value, sparse.csr_array):
        return 12 * int(value.nnz)
    return sum(map(byte_size, value)) if isinstance(value, tuple) else 8


def widened(iterate: Any) -> Any:
    """The iterate with an array for each `Largest` among its fields."""
    parts = vars(iterate).items() if is_dataclass(iterate) else ()
    dense = {name: np.asarray(part) for name, part in parts if isinstance(part, Largest)}
    return replace(iterate, **dense) if dense else iterate


def sketched(value: Any, limit: int) -> Any:
    """`value` with each part above `limit` bytes replaced by its `sketch()`, `Largest` or None."""
    if byte_size(value) <= limit:
        return value
    if hasattr(value, "sketch"):
        return value.sketch()
    if is_dataclass(value) and not isinstance(value, type):
        parts = {part.name: sketched(getattr(value, part.name), limit) for part in fields(value)}
        return replace(value, **parts)
    if not isinstance(value, np.ndarray) or value.ndim != 1:
        return None
    kept = np.flatnonzero(value)
    if kept.size > KEPT_ENTRIES:
        kept = np.sort(kept[np.argpartition(-np.abs(value[kept]), KEPT_ENTRIES)[:KEPT_ENTRIES]])
    return Largest(value.size, kept, value[kept])
