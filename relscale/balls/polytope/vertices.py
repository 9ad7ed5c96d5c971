"""The farthest vertex of a bounded polytope with few faces, in up to three dimensions, exactly."""

import math
from fractions import Fraction
from itertools import combinations

import numpy as np

from relscale.balls.enumeration import MOST_DIMENSIONS
from relscale.balls.fine_point import FinePoint
from relscale.core.arrays import Array
from relscale.rigorous import round_up
from relscale.rigorous.integers import Exact, as_fractions, as_integers, root_above

_MOST_TESTS = 10**6


def can_list(rows: Array) -> bool:
    m, n = rows.shape
    return bool(n <= MOST_DIMENSIONS and m * math.comb(m, n) <= _MOST_TESTS)


def farthest_vertex(rows: Array, sides: Array, point: Array) -> tuple[FinePoint, float]:
    """With its distance, rounded up. Cramer's rule gives the common point of every n faces."""
    (normals, limits), _ = as_integers(rows, sides)
    n = len(point)
    bases = np.array(list(combinations(range(len(sides)), n)))
    matrices = normals[bases]
    bottoms = _determinants(matrices)
    replaced = (np.where(np.arange(n) == j, limits[bases][:, :, None], matrices) for j in range(n))
    tops = np.column_stack([_determinants(matrix) for matrix in replaced])
    tops, bottoms = np.where(bottoms[:, None] < 0, -tops, tops), abs(bottoms)
    is_vertex = (bottoms > 0) & np.all(tops @ normals.T <= bottoms[:, None] * limits, axis=1)
    vertices = np.frompyfunc(Fraction, 2, 1)(tops[is_vertex], bottoms[is_vertex, None])
    squares = ((vertices - as_fractions(point)) ** 2).sum(axis=1)
    x = (best := vertices[squares.argmax()]).astype(float)
    spot = FinePoint.of(x, (best - as_fractions(x)).astype(float))
    return spot, round_up(root_above(squares.max()))


def _determinants(matrices: Exact) -> Exact:
    if (n := matrices.shape[1]) == 1:
        return matrices[:, 0, 0]
    minors = (_determinants(np.delete(matrices[:, 1:], j, axis=2)) for j in range(n))
    return np.asarray(sum((-1) ** j * matrices[:, 0, j] * minor for j, minor in enumerate(minors)))
