"""A camera that follows the iterate, and holds still for as long as it can."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step

# As multiples of the subject's size: a new window, and the largest that is kept.
_ROOMY, _TOO_ROOMY = 1.6, 3.5
# A curved body in 3-D is drawn with few facets.
_MOST_SOLID_ZOOM = 8.0
_SPECK = 16


@dataclass(frozen=True)
class Camera:
    subject: Callable[[Step], Array | None]
    """Points that must be in view at a step. None holds the camera still; no points show all."""
    view: int = 0
    most_zoom: float = 40.0
    """Beyond this, the page's outlines are too coarse."""
    steps_ahead: int = 4
    """A new window holds the subjects of this many steps."""

    def cuts(self, steps: Sequence[Step], extent: Array) -> list[tuple[int, Array | None]]:
        """Where in `steps` the window changes, and to what: a box's corners, or None for all."""
        subjects = [self.subject(step) for step in steps]
        cuts: list[tuple[int, Array | None]] = []
        window = extent
        for at, subject in enumerate(subjects):
            if subject is not None:
                ahead = [own for own in subjects[at : at + self.steps_ahead] if own is not None]
                before = window
                window = self._framed(np.vstack(ahead), window, extent) if len(subject) else extent
                if window is not before:
                    cuts.append((at, None if window is extent else window))
        return cuts

    def specks(self, steps: Sequence[Step], extent: Array) -> set[int]:
        """The steps, by number, that are too small to see even in the closest window."""
        least = self._least(extent) / _SPECK
        subjects = ((step.k, self.subject(step)) for step in steps[:-1])
        return {
            k
            for k, points in subjects
            if points is not None and len(points) and np.ptp(points, axis=0).max() < least
        }

    def _least(self, extent: Array) -> float:
        zoom = self.most_zoom if extent.shape[1] == 2 else min(self.most_zoom, _MOST_SOLID_ZOOM)
        return float(np.ptp(extent, axis=0).max()) / zoom / _ROOMY

    def _framed(self, points: Array, window: Array, extent: Array) -> Array:
        low, high = points.min(axis=0), points.max(axis=0)
        size = max(float((high - low).max()), self._least(extent))
        # A 3-D view draws nothing beyond its extent, so pulling back would show no more.
        if len(low) == 3 and _TOO_ROOMY * size >= np.ptp(extent, axis=0).max():
            return extent
        for known in window, extent:
            holds = (known[0] <= low).all() and (high <= known[1]).all()
            if holds and np.ptp(known, axis=0).max() <= _TOO_ROOMY * size:
                return known
        if len(low) == 2 and _ROOMY * size >= np.ptp(extent, axis=0).min():
            # It would be no close-up, so it keeps all of the drawing in view.
            room = (high - low) / 20
            return np.array([np.minimum(low - room, extent[0]), np.maximum(high + room, extent[1])])
        return np.asarray((low + high) / 2 + np.array([[-0.5], [0.5]]) * _ROOMY * size)
