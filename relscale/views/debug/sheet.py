"""One view of a run before it takes its place in a drawing, and what all such views share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.kinds.axes import Axis
from relscale.views.debug.captions import caption
from relscale.views.debug.subject import Glimpse, Subject
from relscale.views.stage.drawing import Drawing, Frame, Framing, Roster, View, extent_of
from relscale.views.stage.marks import figure
from relscale.views.stage.shapes import Shape

NO_ITERATE = "No whole, finite iterate was recorded at this step"
_VALUES_SHOWN, _MOST_TRACED = 6, 300
# A box is kept while what it shows fills this share of each side.
_LEAST_FILL = 0.3


@dataclass(frozen=True)
class Look:
    """How to look at a run. The default is the kind's first view."""

    sight: str = ""
    across: int | None = None
    """The column to plot residuals against, in place of the fitted values."""
    axes: tuple[int, ...] = ()
    """The two coordinates of a slice, or those of a shadow on columns."""
    plane: str = ""
    dim: int = 0
    """With `plane`, of the shadow."""
    pinned: tuple[str, int] | None = None
    """A row that must not be thinned away: its axis's `identity`, and its place."""


@dataclass(eq=False)
class Film:
    """The steps that get a frame, and the rows that its views have in common so far."""

    subject: Subject
    look: Look
    glimpses: Sequence[Glimpse]
    shown: dict[str, Indices] = field(default_factory=dict)

    def wanted(self, axis: Axis) -> Indices:
        """The rows that another view shows, and the pinned one."""
        pinned = self.look.pinned
        own = [pinned[1]] if pinned and pinned[0] == axis.identity else []
        return np.union1d(self.shown.get(axis.identity, []), own).astype(np.intp)

    def roster(
        self,
        axis: Axis,
        rows: Iterable[Indices],
        readings: tuple[str, str] = ("", ""),
        traces: Mapping[str, Mapping[int, Array]] | None = None,
    ) -> Roster:
        subject = self.subject
        listed = np.unique(np.concatenate([np.empty(0, np.intp), *rows]))
        names = {row: axis.label(subject.report.naming, row) for row in listed.tolist()}
        is_item = axis.identity == subject.views.items.identity
        if is_item and traces is None and "weight" not in readings:
            traces = self._weights(np.union1d(listed, self.wanted(axis)), axis)
        values = _values(subject, listed) if is_item else {}
        return Roster(axis.identity, names, values, readings, traces or {})

    def _weights(self, rows: Indices, axis: Axis) -> dict[str, dict[int, Array]]:
        """Of the heaviest of these rows, and of the pinned one."""
        if not any(glimpse.weights for glimpse in self.glimpses):
            return {}
        table = np.full((len(self.glimpses), len(rows)), np.nan)
        for frame, glimpse in zip(table, self.glimpses, strict=True):
            if glimpse.glance.weights is not None:
                weights = np.asarray(glimpse.glance.weights)
                frame[rows < len(weights)] = weights[rows[rows < len(weights)]]
        peaks = np.nan_to_num(np.abs(table)).max(axis=0) * np.isfinite(table).any(axis=0)
        if self.look.pinned and self.look.pinned[0] == axis.identity:
            peaks[rows == self.look.pinned[1]] = np.inf
        heaviest = np.argsort(-peaks, kind="stable")[:_MOST_TRACED]
        traced = {int(rows[at]): table[:, at] for at in heaviest if np.isfinite(table[:, at]).any()}
        return {self.subject.views.weight_name: traced}


@dataclass(frozen=True, eq=False)
class Sheet:
    view: View
    frames: Sequence[Sequence[Shape]]
    still: Sequence[Shape] = ()


def bound(film: Film, sheets: Sequence[Sheet]) -> Drawing:
    """The sheets side by side, on one timeline."""

    def placed(shapes_of: Callable[[Sheet], Sequence[Shape]]) -> list[Shape]:
        return [replace(s, view=i) for i, sheet in enumerate(sheets) for s in shapes_of(sheet)]

    frames = [
        Frame(g.step.k, caption(film.subject, g.step), placed(lambda sheet: sheet.frames[at]))  # noqa: B023
        for at, g in enumerate(film.glimpses)
    ]
    return Drawing([sheet.view for sheet in sheets], placed(lambda sheet: sheet.still), frames)


def following(
    title: str,
    reaches: Sequence[Array | None],
    notes: Sequence[str],
    names: Sequence[Sequence[str]],
    roster: Roster | None = None,
    *,
    equal_axes: bool = False,
) -> View:
    """A view that holds the points in `reaches` at every frame, and seldom moves to do so."""
    boxes: list[Array] = []
    tight = [None if each is None else extent_of(each, dim=2, margin=0.05) for each in reaches]
    box = next((each for each in tight[::-1] if each is not None), extent_of(dim=2))
    for need, points in zip(tight[::-1], reaches[::-1], strict=True):
        if need is not None and points is not None:
            is_held = ~((points < box[0]) | (points > box[1])).any(axis=0)
            is_filled = need[1] - need[0] >= _LEAST_FILL * (box[1] - box[0])
            box = np.where(is_held & is_filled, box, extent_of(points, dim=2, margin=0.15))
        boxes.insert(0, box)
    framings = [Framing(*parts) for parts in zip(boxes, notes, names, strict=True)]
    return View(boxes[-1], title, False, equal_axes, True, names[-1], framings, roster)


def box_of(ellipsoid: Ellipsoid) -> Array:
    reach = np.linalg.norm(ellipsoid.factor, axis=1)
    return np.array([ellipsoid.center - reach, ellipsoid.center + reach])


def _values(subject: Subject, rows: Indices) -> dict[int, str]:
    cloud, space, naming = subject.scenery.cloud, subject.views.space, subject.report.naming
    if cloud is None:
        return {}
    m, n = cloud.shape
    # The last coordinate is a fit's response.
    columns = sorted({*range(min(n, _VALUES_SHOWN) - 1), n - 1})
    names, rows = [space.label(naming, column) for column in columns], rows[rows < m]
    rest = f" ({len(columns)} of {n:,})" * (n > len(columns))
    pieces = np.array_split(rows, 1 + len(rows) * n // 2**20)
    table = np.vstack([cloud.take(piece)[:, columns] for piece in pieces])
    return {
        row: ", ".join(f"{a} {figure(b, 6)}" for a, b in zip(names, values, strict=True)) + rest
        for row, values in zip(rows.tolist(), table.tolist(), strict=True)
    }
