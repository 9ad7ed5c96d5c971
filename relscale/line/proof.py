"""What the data prove about the line problem, rounding errors included.

A residual of sum v_i a_i = d is charged at what it could cost to remove. A normal is evaluated
as it stands. Both bounds are for the model without the coordinates that the span has dropped.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.core.errors import require
from relscale.geometry.local import LocalRows
from relscale.geometry.products import Parts, combined_parts, enclosed_dot
from relscale.geometry.rows import Rows, SparseRows, stacked
from relscale.geometry.span import Span
from relscale.geometry.sparse_span import SparseSpan
from relscale.rigorous import Interval, accurate_product, greatest, is_sharp
from relscale.rigorous.positive import positive_product, rough_product

# Coefficients that make up less than this share of |v|_1 need no accurate products.
_LIGHT_SHARE = 1e-3
_MANY_ROWS = 2000
_DEFECT_MARGIN = 4
_UNSCALED = "The normal does not have <d, x> = 1."


@dataclass(frozen=True, eq=False)
class Proof:
    span: Span | SparseSpan
    target: Array
    doubts: SparseRows | None = None
    """For rows that were computed: how far each entry may be from the true one."""
    blurs: SparseRows | None = None
    """How far each entry may move with the last places of the data that it was computed from."""
    target_doubts: Array | None = None
    """As `doubts`, for a direction that was computed."""

    @cached_property
    def blind_normal(self) -> Array | None:
        """If d leaves the span: an x with <d, x> = 1 and every <a_i, x> = 0, rounded.

        A relation N among the coordinates must fail for d by more than the last places of its own
        terms, and by more than the rows' own A N could add up to.
        """
        span, d = self.span, self.target
        if not span.dropped.size:
            return None
        nulls = span.frame.relations
        misses = nulls.missed_by(d)
        last_places = EPS * (2 + np.sqrt(np.count_nonzero(nulls.slopes[0], axis=0)))
        allowed = last_places * nulls.terms(d[None])[0]
        if span.frame.rank and np.any(abs(misses).low > allowed):
            v = self.spread(span.localize(d).mid)
            allowed = allowed + _DEFECT_MARGIN * (Interval(v).norm() * self.defects).high
            if self.blurs is not None:
                allowed = allowed + nulls.terms(self.blurs.combine(np.abs(v))[None])[0]
        if not (is_off := abs(misses).low > allowed).any():
            return None
        with np.errstate(all="ignore"):
            clearest = int(np.where(is_off, np.abs(misses.mid) / allowed, 0.0).argmax())
        return np.asarray(nulls.null(clearest)[0] / misses.mid[clearest])

    @cached_property
    def defects(self) -> Array:
        """At least |A N|, for the null vector N of each dropped coordinate. 0 if it is exact."""
        rows = self.span.rows
        batches = self.span.frame.relations.batches(rows.shape[0])
        return np.concatenate([batch.missed(rows).norm(axis=0).high for batch in batches])

    def spread(self, local: Array) -> Array:
        """Small coefficients whose sum of v_i a_i is this local vector."""
        if isinstance(span := self.span, SparseSpan):
            return span.spread(local)
        return LocalRows(span.rows, span.frame).spread(local)

    def residual(self, v: Array) -> Interval:
        """d - sum v_i a_i, in local coordinates."""
        span, rows = self.span, self.span.rows
        if isinstance(span, Span) and span.frame.is_refined:
            return -span.combine(v, self.target)
        if isinstance(rows, SparseRows) and 2 * len(used := np.flatnonzero(v)) < len(v):
            rows, v = SparseRows(rows.subset(used)), v[used]
        sizes = np.abs(v)
        heavy, rest = v, Interval(np.zeros(rows.shape[1]))
        if (count := np.count_nonzero(v)) > _MANY_ROWS and not is_sharp():
            heavy = np.where(sizes > _LIGHT_SHARE * sizes.sum() / count, v, 0.0)
            rest = rows.enclose_combine(v - heavy, np.full(rows.shape[1], math.inf))
        if isinstance(rows, SparseRows):
            used = np.flatnonzero(heavy)
            return rough_product(
                span.frame.to_local.T,
                accurate_product(rows.data[used].T, -heavy[used], self.target) - rest,
            )
        parts, lost = self._combined(heavy)
        return rough_product(
            span.frame.to_local.T, self.target - Interval(parts[0], lost) - sum(parts[1:], rest)
        )

    def _combined(self, v: Array) -> tuple[Parts, Array]:
        """The last sum is kept: it is dear on many rows, and a repair and two checks ask for it."""
        last = vars(self).get("_last_sum")
        if last is None or not np.array_equal(last[0], v):
            last = vars(self)["_last_sum"] = v.copy(), combined_parts(self.span.rows, v, 2)
        return last[1][0], last[1][1]

    def correction(self, v: Array, tolerance: float) -> float:
        """At least |c|_1, for some c with sum (v_i + c_i) a_i = d.

        The bound needs no `tolerance`. That only keeps v itself close to a solution.
        """
        residual, slope = self.residual(v), Interval(self.span.slope("max"))
        size = residual.norm()
        is_close = np.hypot.reduce(np.maximum(abs(residual).low, 0.0), initial=0.0) <= tolerance
        is_solution = self.blind_normal is None and is_close and size.high < math.inf
        require(is_solution, "The coefficients do not combine the vectors to the direction.")
        if self.target_doubts is not None and self.target_doubts.any():
            size = size + self.target_doubt(self._axis_lengths)
        if not size.high and self.doubts is None:
            return 0.0
        if self.doubts is not None:
            used = np.flatnonzero(v)
            misses = positive_product(self.doubts.subset(used).T, np.abs(v[used])).high
            for part in self.span.frame.parts:
                size = size + positive_product(abs(part).T, misses).norm()
            slope = slope - self._longest_doubt
        require(slope.low > 0, "The vectors are too close to dependent for a proof.")
        return float((size / slope).high)

    def phi(self, normal: Parts) -> float:
        """At least max |<a_i, x>| / <d, x>, and 0 only if d leaves the span."""
        span, d, x = self.span, self.target, normal[0]
        slope = unit_slope(d, normal)
        if self.blind_normal is not None:
            noise = span.frame.noise @ np.abs(x) * math.sqrt(math.prod(span.rows.shape))
            if np.abs(span.rows.dot(x)).max() <= noise < math.inf:
                return 0.0
        elif any(part[span.dropped].any() for part in normal):
            normal = [x - span.frame.relations.combined(x[span.dropped])]
            slope = accurate_product(d[None], normal)[0]
        for part in normal:
            slope = slope - self.target_doubt(part)
        return quotient(self._reach(normal), slope)

    def target_doubt(self, x: Array) -> float:
        """How far <d, x> may be from the true one."""
        if self.target_doubts is None or not self.target_doubts.any():
            return 0.0
        return float(positive_product(self.target_doubts[None], np.abs(x)).high[0])

    def _reach(self, normal: Parts) -> float:
        rows = self.span.rows
        if len(normal) > 1:
            reach = abs(enclosed_dot(rows, normal)).max()
        else:
            reach = greatest_size(rows, normal[0])
        if self.doubts is not None:
            for part in normal:
                reach = reach + _greatest(self.doubts, np.abs(part))
        return float(reach.high)

    @cached_property
    def _longest_doubt(self) -> float:
        """How far a local row that the slope rests on may be from the true one."""
        assert self.doubts is not None
        sample = self.span.sample if isinstance(self.span, SparseSpan) else slice(None)
        return _greatest(SparseRows(self.doubts.subset(sample)), self._axis_lengths)

    @cached_property
    def _axis_lengths(self) -> Array:
        """At least the local length of each of the user's unit vectors."""
        sizes = (
            positive_product(abs(part), np.ones(part.shape[1])) for part in self.span.frame.parts
        )
        return np.asarray(sum(sizes, Interval(0.0)).high)


def unit_slope(d: Array, normal: Parts) -> Interval:
    """<d, x>, which must be 1 up to rounding."""
    slope = accurate_product(d[None], list(normal))[0]
    rounding = 4 * EPS * float(np.abs(d) @ np.abs(normal[0]))
    require(abs(slope.mid - 1) <= min(1e-9 + rounding, 0.5), _UNSCALED)
    return slope


def greatest_size(rows: Rows, x: Array) -> Interval:
    """max |<a_i, x>|."""
    return stacked([greatest(piece, x, absolute=True)[None] for _, piece in rows.pieces()]).max()


def quotient(reach: float, slope: Interval) -> float:
    """phi, rounded up."""
    require(slope.low > 0, _UNSCALED)
    phi = float((Interval(reach) / slope).high)
    require(phi < math.inf, "The normal is out of range.")
    return phi


def _greatest(sizes: SparseRows, x: Array) -> float:
    """At least every entry of a product of factors that are not negative."""
    return float(np.max([positive_product(piece, x).high.max() for _, piece in sizes.pieces()]))
