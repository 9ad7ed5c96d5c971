"""Rough costs, in multiplications of a matrix product. They choose the route, never the answer."""

import math

import numpy as np

from relscale.core.arrays import Matrix

_DENSE_ENTRY, _SPARSE_ENTRY, _ACTION, _OVERHEAD = 15, 70, 600, 3e6
_MOST_BLOCK_ENTRIES = 2**24


def gradient_cost(matrix: Matrix, m: int, n: int, is_rough: bool = False) -> float:
    """Of one step on m of the matrix's rows and n of its columns."""
    entry = _DENSE_ENTRY / (1 + is_rough) if isinstance(matrix, np.ndarray) else _SPARSE_ENTRY
    entries = matrix.size * (m * n / math.prod(matrix.shape))
    return float(entry * entries + _ACTION * (m + n) + _OVERHEAD)


def newton_cost(m: int, n: int) -> float:
    """Of one step on a dense block."""
    short, long = sorted((m, n))
    if short * long > _MOST_BLOCK_ENTRIES:
        return math.inf
    return short**2 * (long + short / 3) + 3 * _OVERHEAD
