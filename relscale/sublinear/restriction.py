"""A x on the subspace C x = e: directions along which it is white, and its least-squares point."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.basis import orthonormal, projections
from relscale.geometry.frame import Frame
from relscale.geometry.lattice import FloatLattice, exact
from relscale.geometry.products import Parts, enclosed_dot, expand
from relscale.geometry.rows import AlteredRows, DenseRows, Rows, SparseRows, appended
from relscale.geometry.sampled_frame import span_frame
from relscale.geometry.span import Span
from relscale.geometry.tolerance import CANCELLATION, small_size
from relscale.geometry.triangles import invert_triangle
from relscale.rigorous import Interval, is_sharp
from relscale.rigorous.interval import power_of_two
from relscale.sublinear.chart import Chart
from relscale.sublinear.evaluation import norm_of
from relscale.sublinear.subspace import Subspace

_MOST_GROWTH, _COARSE = 1e5, 1e-12
# Three parts hold about 48 digits. What is left after 40 have cancelled is their own error.
_PARTS, _DUST = 3, 1e-40


def unused_columns(rows: Rows, frame: Frame, equations: Array, sizes: Array) -> Indices:
    """Columns that follow from the others in A and C at once, so that x can do without them."""
    if not frame.is_flat:
        return np.arange(0)
    # With no entry smaller than its column of A, an equation never passes for A's rounding error.
    with np.errstate(all="ignore"):
        ratios = np.where(equations != 0, sizes / np.abs(equations), 0.0).max(axis=1)
        heavy = equations * power_of_two(np.minimum(ratios, 1e150))[:, None]
    both = appended(rows, heavy)
    return Span(both, span_frame(both)).dropped


@dataclass(frozen=True, eq=False)
class Restriction:
    rows: Rows
    frame: Frame
    subspace: Subspace

    @property
    def sizes(self) -> Array:
        return self.subspace.column_sizes

    @property
    def plain_size(self) -> float:
        """Of the terms of A x, at the member whose free entries are 0."""
        return float(self.sizes @ self._reach)

    @cached_property
    def reduction(self) -> Chart | Array:
        """The chart of what is left to solve, or an x with A x = 0 to within rounding."""
        if self._plain is not None:
            return self._plain
        n, free = self.rows.shape[1], self.subspace.free
        if self.allowance is not None:
            x = self._nearest[0][:n].copy()
            lattice = FloatLattice([part[free] for part in self._tangents])
            x[free] = lattice.nearest(exact(self._nearest)[free], self.allowance.min() / 8)
            return x
        length = np.hypot.reduce(self._leftover) / math.sqrt(self.rows.shape[0])
        last = expand(np.column_stack(self._nearest), [np.full(len(self._nearest), 1 / length)], 4)
        parts = [np.zeros((n + 1, len(free) + 1)) for _ in range(max(4, len(self._tangents)))]
        for part, tangents in zip(parts, self._tangents, strict=False):
            part[:, :-1] = tangents
        for part, column in zip(parts, last, strict=False):
            part[:, -1] = column
        parts = [part for part in parts if part.any()]
        to_user = projections(self._padded, None, parts, self.rows)
        return Chart(self._frame_of(parts, to_user, is_refined=True), parts, free)

    @cached_property
    def allowance(self) -> Array | None:
        """If the optimum is 0 to within rounding: what rounding x may leave of each product."""
        if self._plain is not None:
            return None
        x = self._nearest[0][:-1]
        finest = small_size(self.sizes * x)
        terms = np.concatenate([abs(piece) @ np.abs(x) for _, piece in self.rows.float_pieces()])
        left = np.abs(self._leftover)
        is_zero = np.all(left <= _DUST * terms)
        allowed = EPS * np.clip(terms, finest, finest * (EPS**-0.5 if is_zero else CANCELLATION))
        if np.any(left > allowed):
            return None
        # Where floats hold the point, even a tiny optimum can be proved.
        plain = np.abs(enclosed_dot(self.rows, [x]).mid - self._leftover).max()
        if left.max() > max(1e3 * plain, _DUST * terms.max()):
            return None
        return np.asarray(allowed + EPS**2 * self.plain_size * (not finest))

    def tilt(self, v: Array, norm: str) -> Interval:
        """A t with |<v, A d>| <= t |A d| for every direction d within the subspace.

        The directions at hand are not quite within it, which moves each local row by `error`.
        """
        if not self.subspace.free.size:
            return Interval(0.0)
        span, parts = self._span, self._directions
        distance = self.subspace.distance(parts, accurate=self._plain is None or is_sharp())
        error = (self.sizes @ Interval(distance[:-1])).norm()
        slope = span.slope(norm) - error * (1 if norm == "max" else self.rows.shape[0])
        require(slope.low > 0, "The columns are too close to dependent for a proof.")
        return (span.combine(v).norm() + error * norm_of(v, "sum")) / slope

    @property
    def _directions(self) -> Parts:
        return self._tangents if self._plain is None else [self._plain.parts[0][:, :-1]]

    @cached_property
    def _span(self) -> Span:
        """If the directions are independent, they are enough to span all that the model allows."""
        parts = self._directions
        still = np.append(self.subspace.unused, len(parts[0]) - 1)
        require(not any(part[still].any() for part in parts), "The frame is wrong.")
        frame = self._frame_of(parts, self.frame.to_user, is_refined=self._plain is None)
        return Span(self.rows, frame)

    def _frame_of(self, parts: Parts, to_user: Array, *, is_refined: bool) -> Frame:
        first, *tails = (part[:-1] for part in parts)
        frame, columns = self.frame, np.arange(first.shape[1])
        stride = 1 if is_refined else frame.stride
        return Frame(
            frame.origin, first, to_user, columns, frame.noise, stride, is_refined, (*tails,)
        )

    @cached_property
    def _start(self) -> Array:
        """A direction for each free entry, and then a point, all still off the subspace."""
        n = self.rows.shape[1]
        return np.asarray(np.arange(n + 1)[:, None] == np.append(self.subspace.free, n), float)

    @cached_property
    def _plain(self) -> Chart | None:
        """In floating point, from the frame of A alone. None if that loses too many digits."""
        if self.frame.rank <= len(self.subspace.free):
            return None
        subspace = self.subspace
        basis = subspace.roughly_settled(self._start)
        some = slice(None) if subspace.frame.roundoff > _COARSE else slice(-1, None)
        basis[:, some] = subspace.settled([basis[:, some]], 2)[0]
        turn, triangle = np.linalg.qr(self.frame.to_user @ basis[:-1])
        lengths = np.hypot.reduce(self.frame.to_user, axis=0)
        terms = lengths @ np.abs(basis[:-1])
        terms[-1] = max(terms[-1], EPS * (lengths @ self._reach))
        if not np.all(np.abs(np.diag(triangle)) * _MOST_GROWTH > terms):
            return None
        inverse = invert_triangle(triangle)
        if not (terms @ np.abs(inverse)).max() <= _MOST_GROWTH:
            return None
        parts = [basis @ inverse]
        frame = self._frame_of(parts, turn.T @ self.frame.to_user, is_refined=False)
        return Chart(frame, parts, self.subspace.free)

    @cached_property
    def _reach(self) -> Array:
        """The size of the terms that make up each entry of the first point, before they cancel."""
        return np.asarray(np.abs(self.subspace.inverse) @ np.abs(self.subspace.sides))

    @cached_property
    def _padded(self) -> Rows:
        """The rows (a_i, 0), which take homogeneous points."""
        m, n = self.rows.shape
        if isinstance(self.rows, SparseRows):
            return SparseRows(sparse.csr_array(sparse.hstack([self.rows.data, np.zeros((m, 1))])))
        return AlteredRows(self.rows, lambda block, _: np.pad(block, ((0, 0), (0, 1))), n + 1)

    @cached_property
    def _tangents(self) -> Parts:
        if not self.subspace.free.size:
            return [self._start[:, :0]]
        directions = self.subspace.settled([self._start[:, :-1]], _PARTS)
        return orthonormal(self._padded, None, directions, 1 / EPS)

    @cached_property
    def _nearest(self) -> Parts:
        """The member with the least sum of squared products."""
        point, tangents = self.subspace.settled([self._start[:, -1]], _PARTS), self._tangents
        for _ in range(_PARTS + 1 if tangents[0].size else 0):
            left = enclosed_dot(self._padded, point).mid[:, None]
            move = projections(self._padded, None, tangents, DenseRows(left))[:, 0]
            factor = np.concatenate([np.ones(len(point)), *[-move] * len(tangents)])
            point = expand(np.column_stack([*point, *tangents]), [factor], _PARTS)
        terms = np.abs(point[0][:-1]) * self.sizes
        is_dust = (terms <= _DUST * self.plain_size) & (self.sizes > 0)
        return [np.where(np.append(is_dust, False), 0.0, part) for part in point]

    @cached_property
    def _leftover(self) -> Array:
        return np.asarray(enclosed_dot(self._padded, self._nearest).mid)
