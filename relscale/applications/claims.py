"""Comparing a solution under check with the one that follows from the data."""

from dataclasses import fields
from typing import Any

import numpy as np

from relscale.core.errors import require


def require_same_fields(claimed: Any, derived: Any) -> None:
    """Each field must agree to rounding error, on the scale of its largest entry."""
    for name in (part.name for part in fields(derived)):
        is_same = _same(getattr(claimed, name), getattr(derived, name))
        require(is_same, f"solution.{name} does not follow from the data.")


def _same(claimed: Any, derived: Any) -> bool:
    if claimed is derived:
        return True
    if claimed is None or derived is None or np.shape(claimed) != np.shape(derived):
        return False
    return bool(np.abs(claimed - derived).max() <= 1e-8 * np.abs(derived).max())
