"""Coordinates in which HiGHS can tell nearly parallel rows apart."""

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix
from relscale.geometry.rows import as_rows
from relscale.geometry.triangles import qr_triangle

_PLAIN = 1e-6


def spreads_and_axes(normals: Matrix) -> tuple[Array, Array]:
    """Singular values, and the right singular vectors as rows."""
    blocks = (block for _, block in as_rows(normals).blocks())
    _, spreads, axes = np.linalg.svd(qr_triangle(blocks, normals.shape[1]))
    return spreads, axes


def straightening(spreads: Array, axes: Array) -> Array | None:
    """Columns on which the rows spread evenly, or None if they spread well enough as they are."""
    is_narrow = (spreads < _PLAIN * spreads[0]) & (spreads > 16 * EPS * spreads[0])
    return axes.T / np.where(is_narrow, spreads, 1.0) if is_narrow.any() else None
