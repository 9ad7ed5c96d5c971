"""What the solutions of trusses and designs share."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import require

# Lighter than this, beside the heaviest, a weight is what a method has not yet cleared away.
_NEGLIGIBLE = 1e-6
_ROUNDING = 1e-8


def support_of(weights: Array) -> Indices:
    return np.flatnonzero(weights > _NEGLIGIBLE * weights.max())


def require_same_fields(claimed: Any, derived: Any, rooms: Mapping[str, Any] | None = None) -> None:
    """Each field must agree within its room: by default, rounding in its largest entry."""
    for name in (part.name for part in fields(derived)):
        is_same = _same(getattr(claimed, name), getattr(derived, name), (rooms or {}).get(name))
        require(is_same, f"solution.{name} does not follow from the data.")


def _same(claimed: Any, derived: Any, room: Any) -> bool:
    if claimed is derived or np.array_equal(claimed, derived):
        return True
    if claimed is None or derived is None or np.shape(claimed) != np.shape(derived):
        return False
    if np.asarray(derived).dtype.kind != "f":
        return False
    is_finite = np.isfinite(derived)
    if room is None:
        room = _ROUNDING * np.abs(derived).max(where=is_finite, initial=0.0)
    # A field that overflowed can only be claimed to have done so.
    return bool(np.where(is_finite, np.abs(claimed - derived) <= room, ~np.isfinite(claimed)).all())
