"""The span of short sparse rows in many dimensions, without any dense n by n matrix.

Whitening would fill such rows in. Here T only scales the sparse columns, and whitens the few dense
ones against them. The local rows L = A T stay sparse, and a sparse Cholesky factorisation proves
how little they can stretch a vector. Data on which it cannot are left to `Frame` and `Span`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.threads import one_thread
from relscale.geometry.dependence import NO_ROLES, Roles
from relscale.geometry.products import added, combined_parts
from relscale.geometry.relations import Relations, batches
from relscale.geometry.rows import DenseRows, SparseRows, stacked
from relscale.geometry.short_rows import BorderedRows
from relscale.geometry.sparse_axes import Axes, sparse_axes
from relscale.geometry.sparse_cholesky import Factor
from relscale.geometry.tolerance import misfit
from relscale.rigorous import Interval, accurate_product, is_sharp, product
from relscale.rigorous.stretch import least_by_cholesky, product_doubts

# Rounding errors are charged at 1 / sqrt(this) times what whitened rows would cost, at most.
_LEAST_EIGENVALUE = 1e-11
_GRID = 2.0**16
# Beside its terms, a product above this is no rounding error.
_CLEAR = 1e-10


@dataclass(frozen=True, eq=False)
class SparseFrame:
    """What a check reads of a `Frame`. The local columns have a mean square of about 1."""

    to_local: sparse.csr_array
    """Only the last local coordinate reads a response."""
    relations: Relations
    noise: Array
    roundoff: float

    is_refined = False

    @property
    def parts(self) -> tuple[sparse.csr_array, ...]:
        return (self.to_local,)

    @property
    def columns(self) -> Indices:
        return self.relations.kept

    @property
    def dropped(self) -> Indices:
        return self.relations.dropped

    @property
    def rank(self) -> int:
        return len(self.columns)


@dataclass(frozen=True, eq=False)
class SparseSpan:
    """As `Span`. Only `sparse_span` makes one, and it has then proved all of this from the rows."""

    rows: SparseRows
    frame: SparseFrame
    sample: Indices | slice
    """The rows that the proof rests on. More rows could only stretch further."""
    local_rows: BorderedRows
    """Those rows of L, in floating point."""
    doubts: Array
    """The length of each of their columns' rounding errors."""
    factor: Factor
    """Of their Gram matrix."""
    least_singular: float

    @property
    def dropped(self) -> Indices:
        return self.frame.dropped

    def slope(self, norm: str) -> float:
        """A c > 0 with |L y| >= c |y|, where the first norm is "max" or "sum"."""
        count = self.local_rows.shape[0] if norm == "max" else 1
        return float((self.least_singular / Interval(count).sqrt()).low)

    def localize(self, vectors: Array | Interval) -> Interval:
        """vectors @ T."""
        return product(self.frame.to_local.T, vectors)

    def combine(self, v: Array) -> Interval:
        """The sum of v_i a_i, times T."""
        local = self.local_rows
        if is_sharp() or local.shape[0] < self.rows.shape[0]:
            parts, rest = combined_parts(self.rows, v, 2)
            lost = self.localize(Interval(0 * rest, rest))
            return accurate_product(self.frame.to_local.T, list(parts)) + lost
        pieces = local.short, DenseRows(local.border)
        total = stacked([each.enclose_combine(v, np.inf) for each in pieces if each.shape[1]])
        return total + Interval(0 * self.doubts, (Interval(v).norm() * self.doubts).high)

    def spread(self, vector: Array) -> Array:
        """The least coefficients on the sample whose sum of v_i a_i, times T, is `vector`."""
        coefficients = np.zeros(self.rows.shape[0])
        coefficients[self.sample] = self.local_rows.dot(self.factor.solve(vector))
        return coefficients


@one_thread()
@np.errstate(all="ignore")
def sparse_span(
    rows: SparseRows, roles: Roles = NO_ROLES, sample: Indices | slice = slice(None)
) -> SparseSpan | None:
    """None unless the sample is short, well conditioned, and spans all the rows."""
    matrix = rows.subset(sample)
    if (axes := sparse_axes(matrix, roles)) is None:
        return None
    local, m = axes.local_rows, matrix.shape[0]
    entries = local.entries()
    factor = local.pattern.cholesky(entries, 0.0)
    if factor is None or _misses_a_direction(rows, matrix, axes, factor):
        return None
    if not (estimate := _least_eigenvalue(factor)) > _LEAST_EIGENVALUE * m:
        return None

    def bulk(shift: float) -> float | None:
        shifted = local.pattern.cholesky(entries, -shift)
        return None if shifted is None else shifted.bulk()

    counts = np.full(local.shape[1], m)
    counts[: local.short.shape[1]] = np.bincount(local.short.data.indices)
    least = least_by_cholesky(entries[local.pattern.diagonal], counts, estimate, bulk)
    doubts = product_doubts(axes.lengths, axes.to_local, int(np.diff(matrix.indptr).max()), m)
    if not (least := float((least - Interval(doubts).norm()).low)) > 0:
        return None
    kept = np.flatnonzero(np.diff(axes.to_local.indptr))
    dropped = np.setdiff1d(np.arange(rows.shape[1]), kept)
    relations = Relations(kept, dropped, tuple(np.zeros((2, len(kept), len(dropped)))))
    noise, roundoff = 256 * EPS * axes.lengths / math.sqrt(m), 4 * EPS * math.sqrt(m) / least
    frame = SparseFrame(axes.to_local, relations, noise, roundoff)
    span = SparseSpan(rows, frame, sample, local, doubts, factor, least)
    # A column that is empty in all the rows follows from the rest with slopes of 0.
    open_ = np.flatnonzero((axes.lengths[dropped] > 0) | (m < rows.shape[0]))
    for places in (open_[batch] for batch in batches(len(open_), rows.shape[0])):
        if (found := _confirmed(span, relations.some(places), matrix, roles)) is None:
            return None
        for whole, part in zip(relations.slopes, found.slopes, strict=False):
            whole[:, places] = part
    if not relations.slopes[1].any():
        frame = replace(frame, relations=replace(relations, slopes=relations.slopes[:1]))
    return replace(span, frame=frame)


def _least_eigenvalue(factor: Factor) -> float:
    """An estimate from above, by inverse iteration."""
    vector: Array = np.random.default_rng(0).normal(size=len(factor.order))
    for _ in range(5):
        vector = factor.solve(vector / np.linalg.norm(vector))
    return float(1 / np.linalg.norm(vector))


def _misses_a_direction(
    rows: SparseRows, sample: sparse.csr_array, axes: Axes, factor: Factor
) -> bool:
    """Whether some row sees a random null vector of the sample. One pass spares `_confirmed`."""
    is_dropped = np.diff(axes.to_local.indptr) == 0
    if sample.shape == rows.shape or not is_dropped.any():
        return False
    null = np.random.default_rng(0).normal(size=len(is_dropped)) * is_dropped
    for _ in range(3):
        null -= axes.to_local @ factor.solve(axes.local_rows.combine(sample @ null))
    return bool(np.abs(rows.dot(null)).max() > _CLEAR * (abs(sample) @ np.abs(null)).max())


def _confirmed(
    span: SparseSpan, relations: Relations, matrix: sparse.csr_array, roles: Roles
) -> Relations | None:
    """With the slopes from least squares on the sample, if they hold in all the rows."""
    sample, to_local, sizes = SparseRows(matrix), span.frame.to_local, span.frame.noise
    kept, own = relations.kept, relations.dropped

    def change(left: Array) -> Array:
        moves = [span.factor.solve(span.local_rows.combine(column)) for column in left.T]
        return np.asarray(
            -(to_local @ np.transpose(moves))[kept] * (kept != roles.response)[:, None]
        )

    def holds(slopes: Array, *tails: Array) -> Relations | None:
        tried = replace(relations, slopes=(slopes, *tails))
        return tried if misfit(span.rows, tried).max() <= 1 else None

    rough = replace(relations, slopes=(change(relations.own(sample)),))
    # The relations of dummies and of whole numbers hold exactly.
    whole = np.rint(rough.slopes[0] * _GRID) / _GRID
    if np.allclose(whole, rough.slopes[0], rtol=0, atol=1e-8) and (found := holds(whole)):
        return found
    for _ in range(3):
        rough = replace(rough, slopes=added(rough.slopes, change(rough.missed(sample).mid)))
    is_dust = np.abs(rough.slopes[0]) * sizes[kept, None] < EPS * sizes[own]
    return holds(np.where(is_dust, 0.0, rough.slopes[0])) or holds(*rough.slopes)
