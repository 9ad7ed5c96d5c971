"""A small game, shifted and scaled to suit the best strategies known.

Newton steps reach an accuracy relative to `unit`, the size of the payoffs that those strategies
use. Better strategies shun the huge payoffs, so the next round has a finer unit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relscale.applications.games.newton import newton_strategies
from relscale.core.arrays import Array


@dataclass(frozen=True, eq=False)
class Zoom:
    rises: Array
    """The payoffs, less what `row` is sure to win."""
    row: Array
    column: Array
    unit: float
    """0 if the two strategies are optimal."""

    @classmethod
    def on(cls, block: Array, row: Array, column: Array) -> "Zoom":
        row, level = _safest(block, row)
        column, ceiling = _safest(-block.T, column)
        rises, width = block - level, -ceiling - level
        unit = max(float(row @ np.abs(rises) @ column), width) if width > 0 else 0.0
        return cls(rises, row, column, unit)

    @property
    def is_near(self) -> bool:
        """Whether the strategies' gap is below the payoffs in use, as a warm start needs."""
        return bool((self.rises @ self.column).max() < 0.9 * self.unit)

    def strategies(self, accuracy: float, is_warm: bool = False) -> Iterator[tuple[Array, Array]]:
        yield self.row, self.column
        if self.unit:
            near = self.column if is_warm else None
            yield from newton_strategies(self.rises / self.unit + 1, accuracy, self.row, near)


def _safest(block: Array, weights: Array) -> tuple[Array, float]:
    """The given row strategy or the best pure one, with what it is sure to win."""
    worst = block.min(axis=1)
    if weights.any() and (level := (weights @ block).min() / weights.sum()) > worst.max():
        return weights / weights.sum(), float(level)
    return np.eye(1, len(block), int(worst.argmax()))[0], float(worst.max())
