"""A run of any kind, as its description says to look at it."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.sketch import Largest
from relscale.core.step import Step
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import largest
from relscale.io.saved import SavedRun
from relscale.kinds.axes import ENTRIES
from relscale.kinds.natural import AuditedIterate
from relscale.kinds.panes import Sights
from relscale.kinds.views import Glance, Scenery, Views

T = TypeVar("T")

MOST_FRAMES = 150
MOST_SUPPORT = 10_000
_MOST_WEIGHTS = 400
# Beyond this, squares overflow.
_HUGE = 1e150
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
    glance: Glance
    """Empty if the iterate is not finite. Its point and reply are whole, or else None."""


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
    def ending(self) -> Glimpse:
        """For a result that was saved without its steps."""
        result = self.run.result
        return self._glimpse(Step(result.lower, result.upper, "answer", k=result.nit))

    @cached_property
    def sights(self) -> Sights:
        problem, result = self.run.problem, self.run.result
        if problem is None:
            return {}
        return self.report.attempt(lambda kind: kind.views.sights(problem, result), {})

    def before(self, glimpse: Glimpse) -> Glimpse | None:
        """The recorded step before, whether or not it has a frame."""
        trace = self.run.result.trace or ()
        at = bisect_left(trace, glimpse.step.k, key=lambda step: step.k)
        return self._glimpse(trace[at - 1]) if at else None

    def measured(self, measure: Callable[[Glance], T | None], glimpse: Glimpse | None) -> T | None:
        """Nothing, if the iterate is too far gone for linear algebra."""
        with suppress(np.linalg.LinAlgError):
            found = glimpse and measure(glimpse.glance)
            return np.asarray(found) if isinstance(found, Largest) else found  # type: ignore[return-value]
        return None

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
        is_own_end = step.k == self.run.result.nit and not isinstance(iterate, AuditedIterate)
        return Glimpse(
            step,
            point if point is not None and np.isfinite(point).all() else None,
            {name: oval for name, oval in glance.ellipsoids.items() if oval is not None},
            _weights(glance.weights, _MOST_WEIGHTS),
            _sound(self._or_answer(glance) if is_own_end else glance),
        )

    def _or_answer(self, glance: Glance) -> Glance:
        """The answer stands in for a last iterate of which nothing whole was kept."""
        if glance.whole() or any(map(_is_whole, (glance.point, glance.weights, glance.reply))):
            return glance
        return self.report.attempt(lambda kind: kind.views.final(self.run.result), glance)


def _is_whole(vector: Array | Largest | None) -> bool:
    return vector.is_whole if isinstance(vector, Largest) else vector is not None


def _entries(vector: Array | Largest | None) -> Array:
    return (
        vector.values if isinstance(vector, Largest) else np.empty(0) if vector is None else vector
    )


def _sound(glance: Glance) -> Glance:
    vectors = glance.point, glance.reply
    if not all(np.abs(_entries(v)).max(initial=0) < _HUGE for v in (*vectors, glance.weights)):
        return Glance()
    point, reply = (np.asarray(vector) if _is_whole(vector) else None for vector in vectors)
    ellipsoids = {
        name: each
        for name, each in glance.ellipsoids.items()
        if isinstance(each, EllipsoidSketch)
        or (each and np.abs(np.c_[each.center, each.factor]).max() < _HUGE)
    }
    return Glance(point, ellipsoids, glance.weights, reply)


def _weights(values: Array | None, most: int) -> Weights | None:
    used = np.flatnonzero(np.abs(entries := _entries(values)) > 0)
    if not len(used):
        return None
    weights = np.minimum(np.abs(entries[used]), _HUGE)
    heaviest = largest(weights, most)
    heaviest = heaviest[np.argsort(-weights[heaviest], kind="stable")]
    rows, shares = (
        values.indices[used] if isinstance(values, Largest) else used,
        weights / weights.sum(),
    )
    return Weights(rows[heaviest], weights[heaviest], len(used), float(1 / (shares @ shares)))
