"""What a check may know about the span of some rows. The frame is a hint, and is never believed.

With T the sum of the frame's parts, the local rows are L = (A - origin) T, exactly. If L has a
positive least singular value, then T is regular on the columns that stay, and they are independent.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.core.problem import Problem
from relscale.geometry.basis import local_block
from relscale.geometry.frame import Frame
from relscale.geometry.products import combined_parts, mapped
from relscale.geometry.rows import Rows, SparseRows, ThinnedRows, stacked, with_ones
from relscale.geometry.tolerance import misfit
from relscale.rigorous import Interval, is_sharp, product
from relscale.rigorous.positive import rough_product
from relscale.rigorous.stretch import Stretch, sparse_stretch, stretch_of

_LEAST_SAMPLE, _ROWS_PER_COLUMN, _WIDEST_STRIDE = 1000, 10, 31
# Rows that a sample could whiten are even enough for a smaller one.
_THINNER = 3
_MOST_DENSE_COLUMNS = 100
_MOST_NAMES = 5
_MANY_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Span:
    """Every bound is for the model without the columns that are `dropped`."""

    rows: Rows
    frame: Frame

    @cached_property
    def dropped(self) -> Indices:
        """Columns shown to be combinations of the others, within a few ulps of their entries."""
        frame, n = self.frame, self.rows.shape[1]
        dropped, relations = frame.dropped, frame.relations
        is_square = frame.to_local.shape == (n, n - len(dropped))
        require(is_square and not any(p[dropped].any() for p in frame.parts), "The frame is wrong.")
        if dropped.size:
            rows = with_ones(self.rows) if relations.size > n else self.rows
            rest = np.setdiff1d(np.arange(rows.shape[1]), dropped)
            holds = np.array_equal(relations.dropped, dropped)
            holds = holds and np.array_equal(relations.kept, rest)
            for batch in relations.batches(rows.shape[0]):
                holds = holds and misfit(rows, batch).max() <= 1
            require(holds, "A column that was left out does not follow from the others.")
        return dropped

    def local(self, which: Indices | slice) -> Interval:
        """Rows of L: right to the last place if the frame is refined, or the check sharp."""
        return self._local(self.rows.take(which), None)

    def localize(self, vectors: Array | Interval) -> Interval:
        """vectors @ T."""
        return mapped(vectors, self.frame.parts, accurate=self.frame.is_refined)

    def combine(self, v: Array, minus: Array | Interval | None = None) -> Interval:
        """(the sum of v_i (a_i - origin), less `minus`) @ T."""
        frame, n = self.frame, self.rows.shape[1]
        minus = Interval.of(np.zeros(n) if minus is None else minus)
        if frame.origin.any():
            shares = (v[span] @ self.local(span) for span in self.rows.spans())
            return sum(shares, -self.localize(minus))
        if not (frame.is_refined or is_sharp()):
            total = self.rows.enclose_combine(v, self._sizes * np.abs(v).sum())
            if self.rows.shape[0] > _MANY_ROWS:
                # The sum's own rounding errors are as large as these.
                return rough_product(frame.to_local.T, total - minus)
            return self.localize(total - minus)
        for count in 1, len(frame.parts) + 1:
            parts, rest = combined_parts(self.rows, v, count)
            terms = stacked([-minus, Interval(parts[0], rest), *map(Interval, parts[1:])])
            total = mapped(terms, [np.tile(part, (len(parts) + 1, 1)) for part in frame.parts])
            if np.all(total.rad <= 4 * EPS * np.abs(total.mid).max(initial=0.0)):
                break
        return total

    @property
    def least_singular(self) -> float:
        """An s > 0 with |L y| >= s |y|, in Euclidean norms."""
        return self._thin_stretch[0].least

    def slope(self, norm: str) -> float:
        """A c > 0 with |L y| >= c |y|, where the first norm is "max" or "sum"."""
        (least, longest), count = self._thin_stretch if norm == "max" else self._thick_stretch
        if not self.frame.rank:
            return math.inf
        if norm == "max":
            return float((least / Interval(count).sqrt()).low)
        if longest >= least:
            return least
        # A sum of magnitudes is at least the sum of their squares over the greatest.
        return float((Interval(least) * least / longest).low)

    @cached_property
    def log_det(self) -> Interval:
        """ln |det T|, on the columns that stay."""
        squares = [part[self.frame.columns] for part in self.frame.parts]
        require(not any(np.tril(square, -1).any() for square in squares), "The frame is wrong.")
        return abs(Interval(np.array([np.diag(square) for square in squares])).sum(0)).log().sum()

    @cached_property
    def _sizes(self) -> Array:
        """The rounding errors of a block's sum, for each column and unit of weight."""
        return np.asarray(4e-12 * np.hypot.reduce(self.frame.to_user, axis=0, initial=0.0))

    def _local(self, points: Array, within: float | None) -> Interval:
        frame = self.frame
        if frame.is_refined or (is_sharp() and within is None):
            return local_block(points, frame.origin, frame.parts)
        if not frame.origin.any():
            return product(points, frame.to_local, within=within)
        return mapped(Interval(points) - frame.origin, frame.parts, accurate=False)

    @cached_property
    def _thin_stretch(self) -> tuple[Stretch, int]:
        return self._stretch(self._stride)

    @cached_property
    def _thick_stretch(self) -> tuple[Stretch, int]:
        """The rounding errors of a sum over all rows grow with their number. So must its slope."""
        stride = self.frame.stride * _THINNER if self.frame.stride > 1 else _WIDEST_STRIDE
        is_enough = self.frame.is_refined or stride >= self._stride
        return self._thin_stretch if is_enough else self._stretch(stride)

    @property
    def _stride(self) -> int:
        needed = max(_LEAST_SAMPLE, _ROWS_PER_COLUMN * self.frame.rank)
        return (self.rows.shape[0] // needed | 1) * (_THINNER if self.frame.stride > 1 else 1)

    def _stretch(self, thin: int) -> tuple[Stretch, int]:
        """Of some rows, and their number. More rows could only stretch further."""
        rows, frame, (m, _) = self.rows, self.frame, self.rows.shape
        if not frame.rank:
            return Stretch(math.inf, 0.0), m
        is_plain = not (frame.tails or frame.origin.any())
        if isinstance(rows, SparseRows) and is_plain and frame.rank > _MOST_DENSE_COLUMNS:
            stretch = sparse_stretch(rows.data, frame.to_local)
            if stretch.least:
                return stretch, m
        for stride in dict.fromkeys([thin, frame.stride]):
            sample = ThinnedRows(rows, stride) if stride > 1 else rows
            stretch = stretch_of(self._blocks(sample), frame.rank)
            if stretch.least**2 >= sample.shape[0] / 100:
                break
        require(stretch.least > 0, "The columns are too close to dependent for a proof.")
        return stretch, sample.shape[0]

    def _blocks(self, sample: Rows) -> Iterator[Interval]:
        return (self._local(block, 1e-5) for _, block in sample.blocks())


def dropped_note(problem: Problem, columns: Indices) -> str:
    """The sentence that a result owes its reader when columns were left out."""
    if not (count := len(columns)):
        return ""
    names = [problem.column_label(int(column)) for column in columns[:_MOST_NAMES]]
    more = f" and {count - _MOST_NAMES} more" * (count > _MOST_NAMES)
    listed = ", ".join(names) + more
    verb, them = ("follows", "it") if count == 1 else ("follow", "them")
    return (
        f"The data are collinear: to within rounding, {listed} {verb} from the rest. "
        f"The bounds are for the model without {them}."
    )
