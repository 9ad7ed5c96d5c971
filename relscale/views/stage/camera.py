"""A camera that follows the iterate, and holds still for as long as it can."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step

# As multiples of the subject's size: a new window, and the largest that is kept.
_ROOMY, _TOO_ROOMY = 1.6, 3.5


@dataclass(frozen=True)
class Camera:
    subject: Callable[[Step], Array | None]
    """Points that must be in view at a step. None holds the camera still."""
    view: int = 0
    most_zoom: float = 40.0
    """Beyond this, the page's outlines are too coarse."""
    steps_ahead: int = 4
    """A new window holds the subjects of this many steps."""

    def cuts(self, steps: Sequence[Step], extent: Array) -> list[tuple[int, Array | None]]:
        """Where in `steps` the window changes, and to what: a square's corners, or None for all."""
        subjects = [self.subject(step) for step in steps]
        cuts: list[tuple[int, Array | None]] = []
        window = extent
        for at, subject in enumerate(subjects):
            if subject is not None:
                ahead = [own for own in subjects[at : at + self.steps_ahead] if own is not None]
                before, window = window, self._framed(np.vstack(ahead), window, extent)
                if window is not before:
                    cuts.append((at, None if window is extent else window))
        return cuts

    def _framed(self, points: Array, window: Array, extent: Array) -> Array:
        low, high = points.min(axis=0), points.max(axis=0)
        least = float(np.ptp(extent, axis=0).max()) / self.most_zoom / _ROOMY
        size = max(float((high - low).max()), least)
        for known in window, extent:
            holds = (known[0] <= low).all() and (high <= known[1]).all()
            if holds and np.ptp(known, axis=0).max() <= _TOO_ROOMY * size:
                return known
        return np.asarray((low + high) / 2 + np.array([[-0.5], [0.5]]) * _ROOMY * size)
