"""The floats nearest to a point, in a metric that makes rounding each coordinate a poor choice.

Near the point, floats form a lattice. Babai's method rounds one coordinate at a time and refits the
rest. On a basis reduced after Lenstra, Lenstra and Lovász, it comes many digits closer still.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.products import Parts

Exact = np.ndarray[Any, Any]
"""An array of fractions or whole numbers."""

_MOST_REDUCED, _MOST_SWEEPS = 12, 4000
_GUARD_BITS = 200


def exact(parts: Sequence[Array]) -> Exact:
    return np.asarray(sum(np.frompyfunc(Fraction, 1, 1)(part) for part in parts))


class FloatLattice:
    """A move of T u has length |u|. T is upper triangular, and given in parts."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._bases: dict[tuple[int, ...], _Basis] = {}

    def nearest(self, point: Exact, enough: float) -> Array:
        """Floats near the point. The search ends once they are within `enough` of it."""
        plain = point.astype(float)
        if np.all(exact([plain]) == point):
            return plain
        found, moves = np.zeros(len(point)), np.zeros(len(point))
        for j in reversed(range(len(point))):
            wanted = point[j] + self._triangle[j, j + 1 :] @ exact([moves[j + 1 :]])
            found[j] = float(wanted)
            moves[j] = float(Fraction(found[j]) - wanted) / self._parts[0][j, j]
        # The first coordinates have the least left to refit, so their moves are the longest.
        k = _MOST_REDUCED
        if (distance := math.hypot(*moves[:k])) > enough:
            head = point[:k] + self._triangle[:k, k:] @ exact([moves[k:]])
            found[:k] = self._reduced(head, found[:k], distance, enough)
        return found

    def _reduced(self, point: Exact, best: Array, distance: float, enough: float) -> Array:
        sizes, diagonal = np.abs(best), np.abs(np.diag(self._parts[0])[: len(point)])
        # Steps much shorter than `enough` add nothing, and those of a coordinate near 0 are.
        finest = diagonal * max(enough, distance * 1e-16) * 1e-6
        for _ in range(2):
            steps = np.maximum(np.spacing(sizes), finest)
            powers = tuple((np.frexp(steps)[1] - 1).tolist())
            if powers not in self._bases:
                self._bases[powers] = _Basis(self._inverse, powers)
            multiples = self._bases[powers].nearest(point)
            found = multiples.astype(float)
            if (length := math.hypot(*(self._inverse @ (exact([found]) - point)))) < distance:
                best, distance = found, length
            if np.all(exact([found]) == multiples):
                break
            sizes = 2 * np.maximum(sizes, np.abs(found))
        return best

    @cached_property
    def _triangle(self) -> Exact:
        return exact(self._parts)

    @cached_property
    def _inverse(self) -> Exact:
        triangle = self._triangle[:_MOST_REDUCED, :_MOST_REDUCED]
        inverse = exact([np.eye(len(triangle))])
        for j in reversed(range(len(triangle))):
            inverse[j] = (inverse[j] - triangle[j, j + 1 :] @ inverse[j + 1 :]) / triangle[j, j]
        return inverse


class _Basis:
    """A reduced basis of the multiples of 2^powers. Its vectors are whole numbers, and exact."""

    def __init__(self, metric: Exact, powers: Sequence[int]) -> None:
        self._steps = np.array([Fraction(2) ** power for power in powers])
        edges = metric * self._steps
        unit = min(abs(edge) for edge in np.diag(edges)) / 2**_GUARD_BITS
        self._edges = np.frompyfunc(round, 1, 1)(edges / unit)
        self._vectors, self._counts = (
            self._edges.copy(),
            np.eye(len(powers), dtype=int).astype(object),
        )
        self._reduce()

    def nearest(self, point: Exact) -> Exact:
        counts = np.frompyfunc(round, 1, 1)(point / self._steps)
        turn, triangle = np.linalg.qr(self._vectors.astype(float))
        for _ in range(3):
            miss = (self._edges @ (point / self._steps - counts)).astype(float)
            counts = counts + self._counts @ _whole_solution(triangle, turn.T @ miss)
        return np.asarray(counts * self._steps)

    def _reduce(self) -> None:
        vectors, counts, k = self._vectors, self._counts, 1
        for _ in range(_MOST_SWEEPS):
            if k >= len(vectors):
                break
            triangle = np.asarray(np.linalg.qr(vectors[:, : k + 1].astype(float), mode="r"))
            if np.any(
                np.abs(triangle[:k, k])
                > 0.51 * np.abs(np.diag(triangle)[:k]) + 1e-12 * abs(triangle[k, k])
            ):
                shares = _whole_solution(triangle[:k, :k], triangle[:k, k])
                vectors[:, k] -= vectors[:, :k] @ shares
                counts[:, k] -= counts[:, :k] @ shares
            elif math.hypot(*triangle[k - 1 :, k]) < 0.87 * abs(triangle[k - 1, k - 1]):
                for table in vectors, counts:
                    table[:, [k - 1, k]] = table[:, [k, k - 1]]
                k = max(k - 1, 1)
            else:
                k += 1


def _whole_solution(triangle: Array, wanted: Array) -> Exact:
    """Back substitution that rounds as it goes."""
    whole = np.zeros(len(wanted))
    for j in reversed(range(len(wanted))):
        if triangle[j, j]:
            whole[j] = np.rint((wanted[j] - triangle[j] @ whole) / triangle[j, j])
    return np.array([int(entry) for entry in whole], dtype=object)
