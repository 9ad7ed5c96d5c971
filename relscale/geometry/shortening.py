"""A few long vectors, written in an orthonormal basis of their own span."""

from typing import NamedTuple

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.rows import DenseRows, is_wide


class Shortened(NamedTuple):
    """Lengths and angles are as they were, so a search may stay among these coordinates."""

    vectors: Array
    basis: Array | None
    """Its columns. None if the vectors were short enough already."""

    def restored(self, coordinates: Array) -> Array:
        return coordinates if self.basis is None else self.basis @ coordinates


def shortened(vectors: Array) -> Shortened:
    if not is_wide(DenseRows(vectors)):
        return Shortened(vectors, None)
    basis, triangle = np.linalg.qr(vectors.T)
    return Shortened(triangle.T, basis)
