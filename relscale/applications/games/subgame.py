"""A game between some of the rows and some of the columns, and what its plays are worth in all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.applications.games.first_order import Play
from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.rows import DenseRows, Rows, as_rows


@dataclass(frozen=True, eq=False)
class Subgame:
    matrix: Matrix
    members: tuple[Indices, Indices]
    """Which of the whole game's rows and columns, in order."""
    is_signed: bool
    parent: "Subgame | None" = None
    """The game that this was made from, unless it is the whole."""

    @classmethod
    def of(cls, matrix: Matrix, is_signed: bool) -> "Subgame":
        return cls(matrix, (np.arange(matrix.shape[0]), np.arange(matrix.shape[1])), is_signed)

    @property
    def whole(self) -> "Subgame":
        return self.parent.whole if self.parent else self

    @property
    def is_rough(self) -> bool:
        return bool(self.matrix.dtype == np.float32)

    @cached_property
    def rows(self) -> Rows:
        return self._products(self.matrix)

    @property
    def sizes(self) -> Rows:
        return self._products(abs(self.matrix)) if self.is_signed else self.rows

    def among(self, rows: Indices, columns: Indices) -> "Subgame":
        """Another subgame of the whole. It is cut out of the nearest game that holds it."""
        members = np.sort(rows), np.sort(columns)
        places = [np.searchsorted(*pair) for pair in zip(self.members, members, strict=True)]
        found = (old.take(at, mode="clip") for old, at in zip(self.members, places, strict=True))
        if self.parent and not all(map(np.array_equal, found, members)):
            return self.parent.among(rows, columns)
        if (len(rows), len(columns)) == self.matrix.shape:
            return self
        return Subgame(_cut(self.matrix, *places), members, self.is_signed, self)

    def rough(self, greatest: float) -> "Subgame":
        """A dense game in single precision, which halves the time of a product."""
        if self.is_rough:
            return self
        matrix = self.matrix.astype(np.float32)
        # This flushes subnormal numbers, which some processors multiply very slowly.
        matrix += np.float32(greatest * 2**-30)
        matrix -= np.float32(greatest * 2**-30)
        return Subgame(matrix, self.members, self.is_signed, self)

    def precise(self) -> "Subgame":
        """The least game in double precision that holds this one."""
        return self.parent.precise() if self.parent and self.is_rough else self

    def narrowed(self, play: Play) -> tuple[Array, Array]:
        """The whole game's strategies, with all their weight on the members."""
        return _normalised(play.row[self.members[0]]), _normalised(play.column[self.members[1]])

    def priced(self, play: Play) -> Play:
        """A play of this game as one of the whole. A side with all its members needs no pass."""
        if self.parent is None:
            return play
        rows, (m, n) = self.whole.rows, self.whole.rows.shape
        row, column = np.zeros(m), np.zeros(n)
        row[self.members[0]], column[self.members[1]] = play.row, play.column
        if self.is_rough:
            return Play.of(rows, row, column)
        wins = play.wins if len(play.row) == m else rows.dot(column)
        return Play(row, column, wins, play.pays if len(play.column) == n else rows.combine(row))

    def _products(self, matrix: Matrix) -> Rows:
        """For `dot` and `combine` only: a sparse matrix may be stored by columns."""
        return _SingleRows(matrix) if self.is_rough else as_rows(matrix)


class _SingleRows(DenseRows):
    def dot(self, x: Array) -> Array:
        return (self.data @ x.astype(np.float32)).astype(float)

    def combine(self, coefficients: Array) -> Array:
        return (coefficients.astype(np.float32) @ self.data).astype(float)


def _cut(matrix: Matrix, rows: Indices, columns: Indices) -> Matrix:
    m, n = matrix.shape
    matrix = matrix if len(rows) == m else matrix[rows]
    if len(columns) == n:
        return matrix
    return matrix.take(columns, axis=1) if isinstance(matrix, np.ndarray) else matrix[:, columns]


def _normalised(weights: Array) -> Array:
    total = weights.sum()
    return weights / total if total else np.full(len(weights), 1 / len(weights))
