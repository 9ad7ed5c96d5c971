"""What the solutions of trusses and designs share."""

from dataclasses import fields
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import require

# Lighter than this, beside the heaviest, a weight is what a method has not yet cleared away.
_NEGLIGIBLE = 1e-6


def support_of(weights: Array) -> Indices:
    return np.flatnonzero(weights > _NEGLIGIBLE * weights.max())


def require_same_fields(claimed: Any, derived: Any) -> None:
    """Each field must agree to rounding error, on the scale of its largest entry."""
    for name in (part.name for part in fields(derived)):
        is_same = _same(getattr(claimed, name), getattr(derived, name))
        require(is_same, f"solution.{name} does not follow from the data.")


def _same(claimed: Any, derived: Any) -> bool:
    if np.array_equal(claimed, derived):
        return True
    if claimed is derived:
        return True
    if claimed is None or derived is None or np.shape(claimed) != np.shape(derived):
        return False
    return bool(np.abs(claimed - derived).max() <= 1e-8 * np.abs(derived).max())
