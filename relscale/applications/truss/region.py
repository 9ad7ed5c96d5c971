"""A polygon with holes, boundary included. In 3-D it stands for the prism over it, along z."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relscale.core.arrays import EPS, Array

Mask = NDArray[np.bool_]

_BLOCK_ENTRIES = 2**16


@dataclass(frozen=True, eq=False)
class Region:
    outline: Array
    holes: Sequence[Array] = ()

    @property
    def tolerance(self) -> float:
        size = float(np.ptp(self.outline, axis=0).max())
        return 1e-9 * size + 8 * EPS * float(np.abs(self.outline).max())

    def holds(self, points: Array) -> Mask:
        inside = self._side(self.outline, points) >= 0
        for hole in self.holes:
            inside &= self._side(hole, points) <= 0
        return inside

    def holds_segments(self, starts: Array, ends: Array) -> Mask:
        """The boundary cuts a segment into pieces, each wholly inside or outside."""
        rings = [self.outline, *self.holes]
        corners, sides = np.vstack(rings), np.vstack([_sides(ring) for ring in rings])
        inside = np.ones(len(starts), dtype=bool)
        for span in _spans(len(starts), len(corners)):
            start, along = starts[span, :2], ends[span, :2] - starts[span, :2]
            cuts = _cuts(start, along, corners, sides)
            segment, piece = np.nonzero(np.diff(cuts) > 0)
            middle = (cuts[segment, piece] + cuts[segment, piece + 1]) / 2
            is_held = self.holds(start[segment] + middle[:, None] * along[segment])
            inside[span.start + segment[~is_held]] = False
        return inside

    def _side(self, ring: Array, points: Array) -> NDArray[np.int_]:
        """1 inside the ring, by the even-odd rule; 0 on it; -1 outside."""
        dx, dy = _sides(ring).T
        squares = np.maximum(dx**2 + dy**2, np.finfo(float).tiny)
        side = np.empty(len(points), dtype=int)
        for span in _spans(len(points), len(ring)):
            x, y = points[span, :1] - ring[:, 0], points[span, 1:2] - ring[:, 1]
            share = np.clip(x * dx + y * dy, 0, squares) / squares
            is_on = np.hypot(x - share * dx, y - share * dy).min(axis=1) <= self.tolerance
            straddles = (y < 0) != np.roll(y < 0, -1, axis=1)
            crossings = np.count_nonzero(straddles & ((x * dy < y * dx) == (dy > 0)), axis=1)
            side[span] = np.where(is_on, 0, 2 * (crossings % 2) - 1)
        return side


def _sides(ring: Array) -> Array:
    return np.roll(ring, -1, axis=0) - ring


def _spans(count: int, width: int) -> Iterator[slice]:
    stride = max(1, _BLOCK_ENTRIES // width)
    return (slice(start, start + stride) for start in range(0, count, stride))


def _cuts(starts: Array, along: Array, corners: Array, sides: Array) -> Array:
    """For each segment, in order: 0, the shares of its length at which it meets a side, and 1."""
    x, y = corners[:, 0] - starts[:, :1], corners[:, 1] - starts[:, 1:]
    turn = along[:, :1] * sides[:, 1] - along[:, 1:] * sides[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        on_segment = (x * sides[:, 1] - y * sides[:, 0]) / turn
        on_side = (x * along[:, 1:] - y * along[:, :1]) / turn
    # A needless cut does no harm, so a near miss at a corner counts.
    cuts = np.where(np.abs(on_side - 0.5) <= 0.501, np.clip(on_segment, 0, 1), 0.0)
    return np.sort(np.pad(cuts, ((0, 0), (1, 1)), constant_values=(0, 1)), axis=1)
