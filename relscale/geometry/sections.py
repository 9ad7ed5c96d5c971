"""What a plane through the origin cuts from a symmetric body, and from its polar.

For the norm "max" the body is the hull of ±a_i, and its polar is {x : max |a_i.x| <= 1}. For "sum"
the body is the sum of the segments [-a_i, a_i], and its polar is {x : sum |a_i.x| <= 1}.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array, Indices
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.outlines import OPEN, UNNAMED, Outline, carved, headings, window
from relscale.geometry.rows import Rows, largest

_MOST_POLAR_CORNERS, _LEAST_PROGRAMS = 720, 8


def polar_section(rows: Rows, axes: Array, norm: str) -> Outline:
    images = rows.dot(axes.T)
    lengths = np.hypot(images[:, 0], images[:, 1])
    reach = 1e6 / (lengths.max() or 1.0)
    if norm == "sum":
        return _sum_ball(images[lengths > 0], reach)

    def between(outline: Outline, ids: Indices) -> Outline:
        normals, offsets = images[ids] / lengths[ids, None], 1 / lengths[ids]
        return carved(outline, np.vstack([normals, -normals]), np.tile(offsets, 2), np.tile(ids, 2))

    longest = largest(lengths, 200)
    outline = between(window(reach), longest[lengths[longest] > 0])
    radius = np.linalg.norm(outline.corners, axis=1).max()
    return between(outline, np.flatnonzero(lengths * radius > 1))


def _sum_ball(images: Array, reach: float) -> Outline:
    """It has a corner at right angles to each row. Of very many, evenly spread ones are kept."""
    if not len(images):
        return window(reach)
    is_below = (images[:, 1] < 0) | ((images[:, 1] == 0) & (images[:, 0] < 0))
    images = np.where(is_below[:, None], -images, images)
    images = images[np.arctan2(np.abs(images[:, 1]), images[:, 0]).argsort()]
    kept = slice(None, None, 1 + len(images) // _MOST_POLAR_CORNERS)
    slopes = (images.sum(axis=0) - 2 * np.cumsum(images, axis=0))[kept]
    rays = images[kept, ::-1] * [-1, 1] / np.hypot(*images[kept].T)[:, None]
    half = rays / np.maximum(np.sum(rays * slopes, axis=1), 1 / reach)[:, None]
    side = OPEN if np.abs(half).max() > reach / 2 else UNNAMED
    return Outline(np.vstack([half, -half]), np.full(2 * len(half), side))


@dataclass(frozen=True, eq=False)
class Section:
    """The section holds the polygon `inner`, and lies within `outer`."""

    inner: Array
    outer: Array
    gap: float
    """By what share `inner` must grow to hold `outer`."""


class Body:
    """Each point of a section's border is a linear program. Of many rows, HiGHS sees only those
    that earlier programs were found to need."""

    def __init__(self, rows: Rows, norm: str, first: Indices) -> None:
        self.rows, self.norm, self._used = rows, norm, first
        self.work = 0.0
        """About how many numbers the sections so far have read."""
        spread = Ellipsoid.from_matrix(np.zeros(rows.shape[1]), rows.gram()).factor
        unit = np.abs(spread).max(axis=1, initial=0.0)
        unit = np.where(unit > 0, unit, 1.0)
        self._scale = np.sqrt(rows.shape[0]) if norm == "max" else 1.0
        # In these coordinates the body holds the unit ball.
        self._to_round = np.linalg.pinv(spread / unit[:, None]).T / unit[:, None] * self._scale
        self._span = np.linalg.qr(spread)[0]

    def within_span(self, vector: Array) -> Array:
        is_full = self._span.shape[1] == len(vector)
        return vector if is_full else np.asarray(self._span @ (vector @ self._span))

    def section(self, axes: Array, tolerance: float, work: float = np.inf) -> Section | None:
        """The axes must lie in the span. When the `work` runs out, the gap is left wider."""
        turn, stretch, plane = np.linalg.svd(axes @ self._to_round, full_matrices=False)
        if len(stretch) < 2 or not stretch.all():
            return None
        cuts, limit = np.empty((0, 2)), self.work + work
        # Rough polygons find most of the rows that the fine one needs.
        is_rough = len(self._used) < self.rows.shape[0]
        while found := self._wrap(plane, tolerance, 0 if is_rough else limit):
            points, duals = found
            heights, missing = self._price(duals)
            cuts = np.vstack([cuts, duals @ plane.T / heights[:, None]])
            if self.work >= limit or not (missing.size or is_rough):
                break
            self._used, is_rough = np.append(self._used, missing), is_rough and missing.size > 0
        if not found:
            return None
        inner, lengths = np.vstack([points, -points]), np.tile(np.hypot(*cuts.T), 2)
        normals, ids = np.vstack([cuts, -cuts]) / lengths[:, None], np.arange(len(lengths))
        outer = carved(window(1e3 / lengths.min()), normals, 1 / lengths, ids).corners
        across = (np.roll(inner, -1, axis=0) - inner)[:, ::-1] * [1, -1]
        heights = np.sum(across * inner, axis=1)
        is_edge = heights > 1e-9 * heights.max()
        gap = ((outer @ across[is_edge].T) / heights[is_edge]).max() - 1
        back = (turn / stretch).T
        return Section(inner @ back, outer @ back, float(gap))

    def _wrap(self, plane: Array, tolerance: float, limit: float) -> tuple[Array, Array] | None:
        """Half of the border. Each program pushes out the chord that may be furthest inside."""
        solver, duals = self._program(plane), []

        def furthest(heading: Array) -> Array:
            solver.changeColsCost(2, np.arange(2, dtype=np.int32), -heading)
            solver.run()
            found = solver.getSolution()
            self.work += (solver.getInfo().simplex_iteration_count + 5) * solver.getNumNz() + 3e4
            duals.append(np.array(found.row_dual[: plane.shape[1]]))
            return np.array(found.col_value[:2])

        points = [furthest(heading) for heading in headings(4)[:2]]
        points.append(-points[0])
        doubts = [np.inf, np.inf]
        while max(doubts) > tolerance and (self.work < limit or len(duals) < _LEAST_PROGRAMS):
            at = int(np.argmax(doubts))
            start, end = points[at : at + 2]
            normal, doubts[at] = (end - start)[::-1] * [1, -1], 0.0
            if (length := np.linalg.norm(normal)) > 1e-9 * np.linalg.norm(start):
                point = furthest(normal / length)
                if (gain := (point - start) @ normal / (start @ normal or 1e-300)) > 1e-9:
                    points.insert(at + 1, point)
                    doubts[at : at + 1] = [float(gain)] * 2
        is_sound = np.isfinite(duals).all() and np.abs(duals).max(axis=1).all()
        return (np.array(points[:-1]), np.array(duals)) if is_sound else None

    def _program(self, plane: Array) -> Any:
        """The first two variables are s, and s @ plane is a combination of the rows."""
        import highspy

        vectors, rank = self.rows.take(self._used) @ self._to_round, plane.shape[1]
        if self.norm == "max":
            vectors = np.vstack([vectors, np.eye(rank)])
            mix = np.c_[np.vstack([vectors, -vectors]), np.ones(2 * len(vectors))]
            columns, least, sides = np.vstack([np.c_[-plane, [0, 0]], mix]), 0.0, [1.0]
        else:
            columns, least, sides = np.vstack([-plane, vectors]), -1.0, []
        model: Any = highspy.HighsLp()
        model.num_col_, model.num_row_ = columns.shape
        model.col_cost_ = np.zeros(len(columns))
        model.col_lower_ = np.append([-np.inf] * 2, np.full(len(columns) - 2, least))
        model.col_upper_ = np.append([np.inf] * 2, np.ones(len(columns) - 2))
        model.row_lower_ = model.row_upper_ = np.append(np.zeros(rank), sides)
        matrix, stored = sparse.csr_array(columns), model.a_matrix_
        stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
        solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("presolve", "off")
        solver.passModel(model)
        return solver

    def _price(self, duals: Array) -> tuple[Array, Indices]:
        """How far the whole body reaches along each dual, and the unused rows that reach most."""
        functionals = self._to_round @ duals.T
        self.work += self.rows.shape[0] * (functionals.size / 40 + len(duals))
        if self.norm == "sum":
            return np.abs(self.rows.dot(functionals)).sum(axis=0), np.empty(0, np.intp)
        known = np.abs(self.rows.take(self._used) @ functionals).max(axis=0)
        heights, excess = np.zeros(len(duals)), np.empty(self.rows.shape[0])
        for span, block in self.rows.blocks():
            products = np.abs(functionals.T @ block.T)
            heights = np.maximum(heights, products.max(axis=1))
            excess[span] = (products / np.maximum(known, 1e-300)[:, None]).max(axis=0)
        worst = largest(excess, 8 * self.rows.shape[1] + 50)
        return heights, worst[excess[worst] > 1 + 1e-9]
