"""What the gap between a game's bounds is measured against.

That is the value itself, with two exceptions. A fair game's value is 0, so near 0 the ordinary
payoffs stand in for it. And a constant added to all payoffs changes no strategy, so it must not
excuse a poor one.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix
from relscale.core.problem import Bounds

# Ordinary payoffs are at most this many times the size that a tenth of them stay below.
_ORDINARY = 30
_BEYOND_PURE = 1.5
_SAMPLE = 5000
_MOST_RELEASED_RISE = 20
_LAST_PLACES = 4


@dataclass(frozen=True)
class Yardstick:
    least: float
    greatest: float
    pure: Bounds
    """What pure strategies can guarantee."""
    stake: float
    """The least size that a gap is measured against: 0 unless the game may be fair."""
    safest: tuple[int, int]
    """The row and the column that guarantee `pure`."""

    @classmethod
    def of(cls, matrix: Matrix) -> "Yardstick":
        worst, best = _dense(matrix.min(axis=1)), _dense(matrix.max(axis=0))
        least, pure = float(worst.min()), Bounds(float(worst.max()), float(best.min()))
        stake = 0.0
        if least < 0 and pure.lower <= 0 <= pure.upper:
            # A penalty that either player can avoid, or that is rare, leaves the stake as it is.
            caps = [_BEYOND_PURE * abs(bound) for bound in pure if bound]
            stake = min(-least, _ordinary_size(matrix), *caps)
        return cls(least, float(best.max()), pure, stake, (int(worst.argmax()), int(best.argmin())))

    @property
    def offset(self) -> float:
        """A constant that the payoffs share, and that can be subtracted without rounding."""
        is_far = self.spread <= min(abs(self.least), abs(self.greatest))
        return self.least if is_far else 0.0

    @property
    def spread(self) -> float:
        return self.greatest - self.least

    def size(self, lower: float, upper: float) -> float:
        """What a value within these bounds counts as, at the least."""
        return max(lower, -upper, self.stake)

    def gap(self, lower: float, upper: float) -> float:
        width, size = upper - lower, self.size(lower, upper)
        if lower >= upper:
            return 0.0
        if not size or not math.isfinite(width):
            return math.inf
        # Far from 0, floats are too coarse to show a share of the spread.
        resolved = width - _LAST_PLACES * math.ulp(size)
        return max(width / size, resolved / self.spread if self.spread else 0.0)

    def released_gap(self, lower: float, upper: float) -> float:
        """Against the value's rise above a negative least payoff, unless that dwarfs the value."""
        size = min(lower - min(self.least, 0.0), _MOST_RELEASED_RISE * self.size(lower, upper))
        return min(self.gap(lower, upper), (upper - lower) / size if size > 0 else math.inf)


def _ordinary_size(matrix: Matrix) -> float:
    """The greatest payoff that is near the small ones in size. Large tables are sampled."""
    entries = matrix.reshape(-1, order="A") if isinstance(matrix, np.ndarray) else matrix.data
    if entries.size > _SAMPLE:
        turns = np.arange(_SAMPLE) * (math.sqrt(5) - 1) / 2 % 1
        sample = entries[(turns * entries.size).astype(np.intp)]
        entries = sample if np.count_nonzero(sample) >= _SAMPLE / 10 else entries
    sizes = np.sort(np.abs(entries[entries != 0]))
    # A computed zero, such as sin(pi), is no payoff.
    sizes = sizes[sizes > 4 * EPS * sizes[(len(sizes) - 1) // 2]]
    return float(sizes[sizes / _ORDINARY <= sizes[len(sizes) // 10]][-1])


def _dense(extremes: Matrix) -> Array:
    return np.ravel(extremes if isinstance(extremes, np.ndarray) else extremes.toarray())
