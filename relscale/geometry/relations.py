"""How some columns follow from others, in memory that grows only with the rank."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, Indices, Matrix
from relscale.geometry.rows import BLOCK_ENTRIES, DenseRows, Rows, stacked
from relscale.rigorous import Interval, accurate_product

_LEAST_BATCH, _MOST_BATCHES = 32, 96


@dataclass(frozen=True, eq=False)
class Relations:
    """A null vector for each `dropped` column: 1 there, and its column of slopes at those `kept`.

    Call the matrix of these vectors N. The slopes are held in parts that add up to them.
    """

    kept: Indices
    dropped: Indices
    slopes: tuple[Array, ...]

    @property
    def size(self) -> int:
        """The number of columns, once every one is either kept or dropped."""
        return len(self.kept) + len(self.dropped)

    def some(self, places: Indices | slice) -> "Relations":
        slopes = tuple(part[:, places] for part in self.slopes)
        return Relations(self.kept, self.dropped[places], slopes)

    def packed(self) -> "Relations":
        """For a table that has only these columns, with the kept ones first."""
        kept, dropped = np.split(np.arange(self.size), [len(self.kept)])
        return Relations(kept, dropped, self.slopes)

    def batches(self, row_count: int) -> Iterator["Relations"]:
        return map(self.some, batches(len(self.dropped), row_count))

    def null(self, place: int) -> list[Array]:
        """The parts of one null vector."""
        parts = np.zeros((len(self.slopes), self.size))
        parts[0, self.dropped[place]] = 1
        parts[:, self.kept] = [part[:, place] for part in self.slopes]
        return list(parts)

    def combined(self, shares: Array) -> Array:
        """N @ shares, in floating point."""
        total = np.zeros((self.size, *shares.shape[1:]))
        total[self.kept], total[self.dropped] = self.slopes[0] @ shares, shares
        return total

    def own(self, rows: Rows) -> Array:
        """The dropped columns."""
        return np.concatenate([_dense(piece[:, self.dropped]) for _, piece in rows.float_pieces()])

    def missed(self, rows: Rows) -> Interval:
        """A N, to the last place."""
        # Dummies follow from few of the many columns that are kept.
        is_used = np.any([part.any(axis=1) for part in self.slopes], axis=0)
        if not is_used.any():
            return Interval(self.own(rows))
        used, slopes = self.kept[is_used], [part[is_used] for part in self.slopes]
        return stacked(
            [
                accurate_product(piece[:, used], slopes, _dense(piece[:, self.dropped]))
                for _, piece in rows.float_pieces()
            ]
        )

    def missed_by(self, vector: Array) -> Interval:
        """vector @ N, to the last place."""
        row = DenseRows(vector[None])
        return stacked([batch.missed(row)[0] for batch in self.batches(1)])

    def terms(self, matrix: Matrix) -> Array:
        """|matrix| @ |N|, in floating point."""
        others = abs(matrix[:, self.kept]) @ np.abs(self.slopes[0])
        return np.asarray(others + np.abs(_dense(matrix[:, self.dropped])))


NO_RELATIONS = Relations(np.arange(0), np.arange(0), (np.zeros((0, 0)),))


def batches(count: int, row_count: int) -> list[slice]:
    """Of columns. An accurate product needs dozens of times the memory of its result."""
    size = max(_LEAST_BATCH, min(count // _MOST_BATCHES, BLOCK_ENTRIES // row_count))
    return [slice(start, start + size) for start in range(0, count, size)]


def _dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())
