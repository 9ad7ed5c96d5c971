"""The triangle that makes the columns of a tall matrix orthonormal."""

from collections.abc import Callable, Iterable

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.triangles import cholesky_pair, invert_triangle, qr_triangle

_NEARLY_ROUND = 30


def whitening(blocks: Callable[[], Iterable[Array]], columns: int) -> Array:
    """In the last iterate's coordinates the Gram matrix is near I, and so as good as QR."""
    gram = sum((block.T @ block for block in blocks()), np.zeros((columns, columns)))
    pair = cholesky_pair(gram)
    if pair and np.abs(pair[1] * np.sqrt(np.diag(gram))[:, None]).max(initial=0) <= _NEARLY_ROUND:
        return pair[1]
    return invert_triangle(qr_triangle(blocks(), columns))


def weighted_whitening(rows: Array, weights: Array) -> Array:
    """Raises `LinAlgError` if the rows of positive weight do not span the space."""
    scaled = rows * np.sqrt(weights)[:, None]
    return whitening(lambda: [scaled], rows.shape[1])
