"""A dot for each row. Every row is measured at every frame, and the extreme ones always show."""

import re
from dataclasses import dataclass, replace

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.step import Step
from relscale.kinds.axes import Axis
from relscale.kinds.panes import Dots, Scatter
from relscale.views.debug.captions import chosen_row
from relscale.views.debug.sheet import NO_ITERATE, Film, Sheet, following
from relscale.views.debug.thinning import by_rank, extremes, sample
from relscale.views.stage.drawing import extent_of
from relscale.views.stage.marks import chosen_point
from relscale.views.stage.shapes import Plane, Points, Role, Shape

MOST_ROWS, _MOST_MARKED, _MOST_DOTS = 1000, 1000, 40_000
# Above this many rows, the order is shown on a logarithmic scale.
_LONG, _LONG_ASCENDING, _MOST_LABELLED = 300, 5000, 12
_LARGEST = 1e150


@dataclass(frozen=True, eq=False)
class _Kept:
    """What is drawn of one frame: the steady rows, and then this frame's own."""

    rows: Indices
    up: Array
    across: Array
    ranks: Array
    dots: Dots


def scatter_sheets(film: Film, pane: Scatter, *, has_room: bool) -> list[Sheet]:
    axis, column = pane.items or film.subject.views.items, _column(film, pane)
    if column is not None:
        pane = replace(pane, across=film.subject.name(film.look.across or 0))
    is_ordered = not pane.across or (has_room and bool(pane.order_title))
    kept: list[_Kept | None] = []
    steady = marked = np.empty(0, np.intp)
    size = 0
    # The last frame goes first, since it decides which rows are followed throughout.
    for glimpse in film.glimpses[::-1]:
        dots = film.subject.measured(pane.measure, glimpse)
        if dots is not None and column is not None:
            dots = replace(dots, across=column)
        if dots is not None and not size:
            size = len(dots.up)
            steady, marked = _steady(film, pane, axis, dots)
        kept.insert(0, _keep(dots, steady, pane, is_ordered=is_ordered) if dots else None)
    if not size:
        return []
    film.shown[axis.identity] = np.unique(np.concatenate([each.rows for each in kept if each]))
    cast = _Cast(film, pane, axis, size, steady, marked)
    sheets = [cast.sheet(kept, is_ordered=False)] if pane.across else []
    return sheets + ([cast.sheet(kept, is_ordered=True)] if is_ordered else [])


def _column(film: Film, pane: Scatter) -> Array | None:
    cloud, column = film.subject.scenery.cloud, film.look.across
    if cloud is None or column is None or not pane.is_any_column:
        return None
    return np.concatenate([block[:, column] for _, block in cloud.blocks()])


def _steady(film: Film, pane: Scatter, axis: Axis, last: Dots) -> tuple[Indices, Indices]:
    """The rows of every frame, and those of them that stand out."""
    size, marked = len(last.up), pane.marked[1]
    marked = (film.subject.support if marked is None else marked)[:_MOST_MARKED]
    count = size if size <= MOST_ROWS else min(MOST_ROWS, _MOST_DOTS // len(film.glimpses))
    chosen = [row for g in film.glimpses if (row := _chosen(film, axis, g.step)) is not None]
    parts = [sample(size, count), marked, film.wanted(axis), by_rank(last.up, 60)]
    rows = np.union1d(np.concatenate(parts), chosen).astype(np.intp)
    return rows[rows < size], marked


def _chosen(film: Film, axis: Axis, step: Step) -> int | None:
    is_item = axis.identity == film.subject.views.items.identity
    return chosen_row(step) if is_item else None


def _keep(dots: Dots, steady: Indices, pane: Scatter, *, is_ordered: bool) -> _Kept:
    across = dots.up if dots.across is None else dots.across
    own = np.setdiff1d(np.union1d(extremes(dots.up), extremes(across, 4)), steady)
    rows = np.append(steady, own)
    ranks = np.zeros(len(rows))
    if is_ordered:
        keys = -dots.up if pane.is_descending else dots.up
        order = np.argsort(keys[rows], kind="stable")
        ordered = keys[rows][order]
        # Equal values stand side by side.
        ties = np.arange(len(rows)) - np.searchsorted(ordered, ordered)
        ranks[order] = 1 + np.searchsorted(np.sort(keys), ordered) + ties
    return _Kept(rows, dots.up[rows], across[rows], ranks, replace(dots, up=ranks, across=None))


@dataclass(frozen=True, eq=False)
class _Cast:
    film: Film
    pane: Scatter
    axis: Axis
    size: int
    steady: Indices
    marked: Indices

    @property
    def plural(self) -> str:
        return re.sub("ys$", "ies", f"{self.axis.name}s")

    def sheet(self, kept: list[_Kept | None], *, is_ordered: bool) -> Sheet:
        pane = self.pane
        is_long = is_ordered and self.size > (_LONG if pane.is_descending else _LONG_ASCENDING)
        is_marked = np.isin(self.steady, self.marked)
        groups = [(np.flatnonzero(is_so), self.steady[is_so]) for is_so in (~is_marked, is_marked)]
        frames, reaches, notes = list[list[Shape]](), list[Array | None](), list[str]()
        for each, glimpse in zip(kept, self.film.glimpses, strict=True):
            if each is None:
                frames.append([])
                reaches.append(None)
                notes.append(NO_ITERATE)
                continue
            across = np.log10(each.ranks) if is_long else each.ranks if is_ordered else each.across
            places = _finite(np.column_stack([across, each.up]))
            chosen = places[each.rows == _chosen(self.film, self.axis, glimpse.step)]
            reaches.append(reach := self._reach(places, is_ordered=is_ordered))
            shapes = [*self._shapes(each, places, groups), *self._labels(each, places, reach)]
            frames.append([*shapes, *map(chosen_point, chosen)])
            notes.append(each.dots.note or self._hint(each, is_ordered=is_ordered))
        names = (f"{self.plural} in order" if is_ordered else pane.across, pane.up)
        is_data = pane.is_any_column and self.film.look.across is not None
        readings = ("" if is_ordered or is_data else pane.across, pane.up)
        roster = self.film.roster(self.axis, [each.rows for each in kept if each], readings)
        title = (is_ordered and pane.order_title) or pane.title
        view = following(title, reaches, notes, [names] * len(kept), roster)
        if is_long:
            view = replace(view, ticks={power: f"{10**power:,}" for power in range(10)})
        line = [Plane([0, 1], pane.line[1], role="optimum", name=pane.line[0])] if pane.line else []
        return Sheet(view, frames, line)

    def _hint(self, each: _Kept, *, is_ordered: bool) -> str:
        pane = self.pane
        if not (is_ordered and pane.order_title and pane.line):
            return pane.hint
        return (
            f"The farthest is at {np.nanmax(each.up, initial=0):.6g}; the line, {pane.line[1]:.6g}"
        )

    def _shapes(
        self, each: _Kept, places: Array, groups: list[tuple[Indices, Indices]]
    ) -> list[Shape]:
        shown, shapes = len(self.steady), list[Shape]()
        if each.dots.band:
            low, high = each.dots.band
            shapes += [Plane([0, 1], y, role="outer", name=self.pane.band) for y in (low, high)]
        name = f"other {self.plural}" if self.marked.size else self.plural
        if shown < self.size:
            name += f" (thinned from {self.size:,}; extremes kept)"
        size = 5 if shown > 100 else 8
        looks: list[tuple[Role, str, float]] = [
            ("body", name, 0.55),
            ("inner", self.pane.marked[0], 0.85),
        ]
        for (at, rows), (role, label, opacity) in zip(groups, looks, strict=True):
            if len(rows):
                wide = size + (role == "inner")
                shapes.append(
                    Points(places[at], wide, rows=rows, role=role, name=label, opacity=opacity)
                )
        if shown < len(places):
            rest = each.rows[shown:]
            shapes.append(Points(places[shown:], size, rows=rest, role="body", opacity=0.55))
        return shapes

    def _labels(self, each: _Kept, places: Array, reach: Array) -> list[Shape]:
        """For a handful of rows, and only where a name would not cover another."""
        if self.size > _MOST_LABELLED:
            return []
        # Dots on one line fill no height, so their view is taller than they are.
        spans = np.ptp(extent_of(reach, dim=2), axis=0)
        room, named = spans * [0.16, 0.08], list[int]()
        for at in np.flatnonzero(np.isfinite(places).all(axis=1)):
            if (np.abs(places[named] - places[at]) > room).any(axis=1).all():
                named.append(int(at))
        names = [self.axis.label(self.film.subject.report.naming, row) for row in each.rows[named]]
        return [Points(places[named], 9, names, role="body", opacity=0)]

    def _reach(self, places: Array, *, is_ordered: bool) -> Array:
        """The dots, the line, and for shares and prices, zero."""
        known = places[np.isfinite(places).all(axis=1)]
        if not len(known):
            return np.zeros((1, 2))
        across = known[0, 0] if is_ordered or self.pane.is_any_column else 0.0
        reach = np.vstack([known, [across, self.pane.line[1] if self.pane.line else known[0, 1]]])
        if self.size > _MOST_LABELLED:
            return reach
        room = 0.08 * np.ptp(reach, axis=0)
        return np.vstack([reach.min(axis=0) - room * [1, 0], reach.max(axis=0) + room])


def _finite(places: Array) -> Array:
    """What is too large to plot stands beyond all the rest."""
    is_huge = np.abs(places) > _LARGEST
    edges = 2 * np.abs(np.where(is_huge | np.isnan(places), 0, places)).max(axis=0) + 1
    return np.where(is_huge, np.sign(places) * edges, places)
