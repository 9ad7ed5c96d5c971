"""A run of any kind, as its description says to look at it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import largest
from relscale.io.saved import SavedRun
from relscale.kinds.axes import ENTRIES
from relscale.kinds.views import Glance, Scenery, Views

MOST_FRAMES = 150
MOST_SUPPORT = 10_000
_MOST_WEIGHTS = 400
_UNKNOWN = Views[Any](scenery=lambda problem: Scenery(1), space=ENTRIES, items=ENTRIES)


@dataclass(frozen=True, eq=False)
class Weights:
    """The rows that carry weight, heaviest first."""

    rows: Indices
    values: Array
    count: int
    """Of all non-zero weights, of which only the heaviest are listed."""
    effective: float
    """How many equal weights would be as concentrated."""


@dataclass(frozen=True, eq=False)
class Glimpse:
    """The parts of one step that can be drawn."""

    step: Step
    point: Array | None
    ellipsoids: dict[str, Ellipsoid | EllipsoidSketch]
    weights: Weights | None


class Subject:
    def __init__(self, run: SavedRun, keep: Iterable[int] = ()) -> None:
        """The steps in `keep` get a frame each, however the others are thinned."""
        self.run, self.report, self.keep = run, run.report, frozenset(keep)
        self.views = self.report.description.views if self.report.description else _UNKNOWN

    @cached_property
    def scenery(self) -> Scenery:
        """Without its data, a run has only the space of its own iterates."""
        if self.run.problem is not None:
            return self.views.scenery(self.run.problem)
        seen = [self.solution, *(e.center for g in self.glimpses for e in g.ellipsoids.values())]
        seen += [glimpse.point for glimpse in self.glimpses]
        return Scenery(next((len(point) for point in seen[::-1] if point is not None), 1))

    @property
    def dimension(self) -> int:
        return self.scenery.dimension

    @property
    def holds_iterates(self) -> bool:
        """Whether the iterates are points of the scenery's space."""
        return self.views.path is None or self.run.problem is None

    def name(self, axis: int) -> str:
        if self.holds_iterates:
            return self.path_name(axis)
        return self.views.space.label(self.report.naming, axis)

    def path_name(self, axis: int) -> str:
        return (self.views.path or self.views.space).label(self.report.naming, axis)

    def row_name(self, row: int) -> str:
        return self.views.items.label(self.report.naming, row)

    @cached_property
    def direction(self) -> Array | None:
        direction = self.scenery.direction
        return direction if direction is not None and direction.any() else None

    @cached_property
    def solution(self) -> Array | None:
        return self._vector(lambda: self.views.answer(self.run.result))

    @cached_property
    def marks(self) -> dict[str, Array]:
        problem, result = self.run.problem, self.run.result
        if problem is None:
            return {}
        return self.report.attempt(lambda kind: dict(kind.views.marks(problem, result)), {})

    @cached_property
    def glimpses(self) -> list[Glimpse]:
        """The first steps, evenly spaced later ones, and the last."""
        trace = self.run.result.trace or ()
        even = np.linspace(0, len(trace) - 1, min(len(trace), MOST_FRAMES - 30)).round().astype(int)
        kept = [i for i, step in enumerate(trace) if i < 30 or step.k in self.keep]
        return [self._glimpse(trace[i]) for i in sorted({*even, *kept})]

    @cached_property
    def support(self) -> Indices:
        """The rows on which the answer rests."""
        weights = _weights(self._vector(lambda: self.views.weights(self.run.result)), MOST_SUPPORT)
        weights = weights or next((glimpse.weights for glimpse in self.glimpses[-1:]), None)
        if weights is None:
            return np.empty(0, np.intp)
        # Methods that start from equal weights leave a trace on every row.
        cloud = self.scenery.cloud
        is_traced = cloud is not None and weights.count == cloud.shape[0] > 2 * self.dimension
        return weights.rows[
            : np.count_nonzero(weights.values >= is_traced * weights.values[0] / 100)
        ]

    def _vector(self, read: Callable[[], Array | None]) -> Array | None:
        return self.report.attempt(lambda _: read(), None)

    def _glimpse(self, step: Step) -> Glimpse:
        iterate, description = step.iterate, self.report.description
        declared = description.iterate_of(iterate) if description else None
        glance = (
            self.report.attempt(lambda _: declared.glance(iterate), Glance())
            if declared
            else Glance()
        )
        point = None if glance.point is None else np.asarray(glance.point)
        return Glimpse(
            step,
            point if point is not None and np.isfinite(point).all() else None,
            {name: oval for name, oval in glance.ellipsoids.items() if oval is not None},
            _weights(glance.weights, _MOST_WEIGHTS),
        )


def _weights(values: Array | None, most: int) -> Weights | None:
    weights = np.abs(np.nan_to_num(np.asarray(() if values is None else values)))
    used = np.flatnonzero(weights)
    if not len(used):
        return None
    rows = used[largest(weights[used], most)]
    rows = rows[np.argsort(-weights[rows], kind="stable")]
    shares = weights / weights.sum()
    return Weights(rows, weights[rows], len(used), float(1 / (shares @ shares)))
