"""A convex set, cut by a plane through each iterate."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from threading import Event, Timer
from typing import Any

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.errors import InputError
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.inroads import inroads
from relscale.geometry.outlines import OPEN, Outline
from relscale.geometry.rows import largest
from relscale.geometry.slices import ellipsoid_slice, plane_of
from relscale.kinds.panes import Glance, Slice
from relscale.kinds.sights.sets import place_of
from relscale.views.debug.sheet import NO_ITERATE, Film, Sheet, box_of, following
from relscale.views.debug.subject import Glimpse
from relscale.views.stage.shapes import Arrows, Oval, Points, Polygon, Role, Segments, Shape

_BROKEN_SHOWN = 8
_SEARCH_SECONDS = 10
_TO_OPTIMUM, _LAST_MOVE = "towards the answer", "along the last move"


def slice_work(pane: Slice) -> float:
    region = pane.region
    tests = 1200 * (3e4 + region.dimension * region.size) * (region.holds is not None)
    return 3 * region.system.A.size + 300 * region.size + 1e6 + tests


def slice_sheets(film: Film, pane: Slice) -> list[Sheet]:
    cutter = _Cutter(film, pane)
    cuts = [cutter.cut(at) for at in range(len(film.glimpses))]
    frames, reaches, notes, names = zip(*cuts, strict=True)
    drawn = [reach for reach in reaches if reach is not None]
    if not drawn:
        return []
    walls = [s.rows for frame in frames for s in frame if isinstance(s, Segments)]
    roster = film.roster(pane.limits, (np.asarray(rows) for rows in walls if rows is not None))
    widths = np.ptp(drawn[-1], axis=0)
    title = "The set" if pane.region.dimension == 2 else "A slice through the iterate"
    is_even = bool(widths.max() <= 4 * widths.min() or not widths.min())
    return [Sheet(following(title, reaches, notes, names, roster, equal_axes=is_even), frames)]


def _ellipses(glance: Glance, origin: Array, axes: Array, shift: Array) -> list[Oval]:
    ovals = []
    for name in glance.ellipsoids:
        whole = glance.whole(name)
        if whole and (cut := ellipsoid_slice(whole, origin, axes)):
            role: Role = "inner" if name == "inner" else "iterate"
            label = {"inner": "inner ellipsoid", "ball": "sampling ball"}.get(name, "ellipsoid")
            moved = Ellipsoid(cut.center + shift, cut.factor)
            ovals.append(Oval(moved, role=role, name=label, fill=0.1, width=1.5))
    return ovals


def _marks(here: Array, answer: list[Array], start: list[Array]) -> list[Shape]:
    shapes: list[Shape] = []
    if start and start[0].any():
        shapes.append(Arrows(start + here, [here], role="chosen", name="last move", width=1.5))
    if answer:
        shapes.append(
            Points(answer + here, 13, symbol="diamond-open", role="optimum", name="answer")
        )
    return [*shapes, Points([here], 9, role="iterate", name="iterate")]


class _Cutter:
    def __init__(self, film: Film, pane: Slice) -> None:
        self.film, self.pane, self.region = film, pane, pane.region
        self.answer = film.subject.solution if pane.ray is None else None
        self.places = [film.subject.measured(place_of, glimpse) for glimpse in film.glimpses]
        n, chosen = self.region.dimension, film.look.axes
        self.columns = [*dict.fromkeys([*chosen, 0, 1])][:2] if chosen or n == 2 else []

    def cut(self, at: int) -> tuple[list[Shape], Array | None, str, Sequence[str]]:
        glimpse, x = self.film.glimpses[at], self.places[at]
        if x is None:
            return [], None, NO_ITERATE, ("", "")
        before = self.film.subject.measured(place_of, self.film.subject.before(glimpse))
        axes, names = self._plane(at, glimpse, x, before)
        shift = x[self.columns] if self.columns else np.zeros(2)

        def within(point: Array | None) -> list[Array]:
            """Its place, if it lies in the plane."""
            if point is None:
                return []
            place = axes @ (point - x)
            off = np.linalg.norm(point - x - place @ axes)
            return [place] if off <= 1e-5 * np.linalg.norm(place) + 1e-9 * np.abs(x).max() else []

        answer, start = within(self.answer), within(before)
        landmarks = np.array([np.zeros(2), *answer, *start])
        try:
            outline = self.region.slice(x, axes, landmarks)
        except InputError:
            return [], None, "The set's own function failed near this iterate", names
        ovals = _ellipses(glimpse.glance, x, axes, shift)
        is_cut_off = outline.is_open and self.region.holds is not None
        reach = np.vstack([landmarks, outline.own_corners / (4 if is_cut_off else 1)]) + shift
        # A search starts from an ellipsoid far larger than the set.
        span = 3 * np.ptp(reach, axis=0).max()
        boxes = [box_of(oval.ellipsoid) for oval in ovals]
        reach = np.vstack([reach, *(box for box in boxes if np.ptp(box, axis=0).max() <= span)])
        if outline.is_open or not span:
            margin = 0.2 * span or 0.5 * np.abs(x).max() or 1.0
            reach = np.vstack([reach - margin, reach + margin])
        shapes = [*self._set(outline, shift), *self._broken(x, axes, shift, reach), *ovals]
        shapes += [*self._level(x, axes, shift, reach), *_marks(shift, answer, start)]
        return shapes, reach, self._note(outline, glimpse, bool(answer)), names

    def _plane(
        self, at: int, glimpse: Glimpse, x: Array, before: Array | None
    ) -> tuple[Array, list[str]]:
        if self.columns:
            axes: Array = np.zeros((2, len(x)))
            axes[[0, 1], self.columns] = 1
            return axes, [self.film.subject.name(column) for column in self.columns]
        # A shorter move is mostly rounding error, and would leave the equations.
        least = 1e-7 * np.abs(x).max()
        headings = self._headings(at, glimpse, x, before)
        axes, names = plane_of((tag, v) for tag, v in headings if np.abs(v).max() > least)
        return axes, [names[0], "across" if names[1] == "across" else f"across, {names[1]}"]

    def _headings(
        self, at: int, glimpse: Glimpse, x: Array, before: Array | None
    ) -> Iterator[tuple[str, Array]]:
        size = np.abs(x).max() or 1.0
        if self.answer is not None:
            yield _TO_OPTIMUM, self.answer - x
        if (ray := self.pane.ray) is not None:
            yield "along the endless direction", size * ray / np.abs(ray).max()
        if before is not None:
            yield _LAST_MOVE, x - before
        if ellipsoid := glimpse.glance.whole("inner", "ellipsoid", "outer"):
            names = ("along the longest axis", "along the next axis")
            yield from zip(names, size * ellipsoid.axes, strict=False)
        earlier = (place for place in self.places[:at][::-1] if place is not None)
        yield from (("along earlier moves", x - place) for place in earlier)
        for name, vector in zip(("into the set", *["across"] * 9), self._inroads, strict=False):
            yield name, size * vector / (np.abs(vector).max() or 1.0)
        for column in range(3):
            yield self.film.subject.name(column), size * np.eye(1, len(x), column)[0]

    @cached_property
    def _inroads(self) -> list[Array]:
        region, better = self.region, self.pane.better
        known = [self.answer, *self.places[::-1]]
        x = next(place for place in known if place is not None)
        heading = np.ones(len(x)) if better is None else better
        if region.centers is not None:
            return [region.centers.mean(axis=0) - x, heading]
        if region.holds is not None and not region.system.is_equality.any():
            return [-heading]
        timer = Timer(_SEARCH_SECONDS, (stop := Event()).set)
        timer.start()
        try:
            return list(inroads(region.system, x, heading, stop))
        finally:
            timer.cancel()

    def _rows(self, ids: Indices) -> Indices:
        return ids if self.pane.places is None else self.pane.places[ids]

    def _set(self, outline: Outline, shift: Array) -> list[Shape]:
        if not len(outline.corners):
            return []
        starts, ends = outline.corners + shift, outline.ends + shift
        is_named = outline.sides > OPEN
        body = Polygon([starts], role="body", name="the set", fill=0.14, width=0)
        rows, is_drawn = self._rows(outline.sides[is_named]), outline.sides != OPEN
        return [body, Segments(starts[is_drawn], ends[is_drawn], rows=rows, role="body")]

    def _broken(self, x: Array, axes: Array, shift: Array, reach: Array) -> list[Shape]:
        """The walls that the iterate is furthest behind."""
        if self.region.slacks(x).min(initial=0) >= 0:
            return []
        normals, offsets, ids, _ = self.region.walls(x, axes)
        worst, length = largest(-offsets, _BROKEN_SHOWN), 5 * np.ptp(reach, axis=0).max()
        worst = worst[offsets[worst] < -1e-7 * length]
        feet, along = shift + normals[worst] * offsets[worst, None], normals[worst, ::-1] * [1, -1]
        ends = feet - length * along, feet + length * along
        rows, name = self._rows(ids[worst]), "limit that the iterate breaks"
        return [Segments(*ends, rows=rows, role="rejected", name=name, width=1)] * bool(len(rows))

    def _level(self, x: Array, axes: Array, shift: Array, reach: Array) -> list[Shape]:
        """A level line stays true when the axes have different scales. An arrow would not."""
        looks: dict[str, Any] = {"role": "iterate", "dash": "dot", "width": 1.2}
        looks["name"] = "as good as the iterate"
        if self.pane.point is not None:
            foot = axes @ (self.pane.point - x)
            return [Oval(Ellipsoid(shift + foot, np.hypot(*foot) * np.eye(2)), **looks)]
        if self.pane.better is None or not (heading := axes @ self.pane.better).any():
            return []
        along = 5 * np.ptp(reach, axis=0).max() * heading[::-1] * [1, -1] / np.hypot(*heading)
        return [Segments([shift - along], [shift + along], **looks)]

    def _note(self, outline: Outline, glimpse: Glimpse, holds_answer: bool) -> str:
        if not len(outline.corners):
            is_tested = self.region.holds is not None
            return (
                "No point of the set was found here" if is_tested else "This plane misses the set"
            )
        corners = outline.corners
        area = np.sum(corners[:, 0] * outline.ends[:, 1] - corners[:, 1] * outline.ends[:, 0])
        if area <= 1e-9 * np.ptp(corners, axis=0).max() ** 2:
            return "This plane only touches the set"
        if any(glimpse.glance.whole(name) is None for name in glimpse.ellipsoids):
            return "The recording kept too little of the ellipsoid to cut it"
        if self.region.holds is not None:
            return "The border is found by asking the set, along rays"
        return "Point at a wall to name it" + "; the answer is off this plane" * (
            self.answer is not None and not holds_answer
        )
