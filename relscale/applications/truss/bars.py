"""The vectors a_i of some bars, and how far rounding may have taken them from the true ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from relscale.applications.truss.region import Mask
from relscale.applications.truss.rollers import rollers_in
from relscale.core.arrays import EPS, Array, Indices, is_short
from relscale.geometry.lazy_rows import LazyRows, Multiply, runs
from relscale.rigorous import Interval

# With no slope fainter than this, nothing underflows.
_FAINT = 1e-140
# An entry of a_i comes from the nodes through seven roundings, of half this unit each.
_SLOPE_ERROR = 4 * EPS
_MOST_BLUR = 2.0**-40


@dataclass(frozen=True, eq=False)
class Bars:
    """Each matrix has a row for each bar, and a column for each coordinate that is free."""

    nodes: Array
    pairs: Indices
    free: Mask
    rollers: Array | None = None

    def __getitem__(self, which: Indices | slice) -> "Bars":
        return replace(self, pairs=self.pairs[which])

    @property
    def unheld(self) -> "Bars":
        """With a column for every coordinate."""
        return Bars(self.nodes, self.pairs, np.ones(self.nodes.shape, bool))

    def lazily(
        self, matrix: Callable[["Bars"], sparse.csr_array], multiply: Multiply | None = None
    ) -> LazyRows:
        shape = len(self.pairs), int(self.free.sum())
        return LazyRows(shape, partial(self._of_some, matrix), multiply)

    def all_lengths(self) -> Array:
        """`lengths`, without keeping anything else."""
        return np.concatenate([self[run].lengths for run in runs(len(self.pairs))])

    def strained(self, motions: sparse.csr_array, y: Array) -> Array:
        """strains @ y, without the matrix. `motions` takes y to every coordinate."""
        moves, strains = (motions @ y).reshape(self.nodes.shape), np.empty(len(self.pairs))
        for run in runs(len(strains)):
            some = self[run]
            stretches = some._across(moves) * some._spans
            np.divide(sum(stretches.T), some._squares, out=strains[run])
        return strains

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.sqrt(self._squares))

    def strains(self) -> sparse.csr_array:
        return self._at_ends(self._slopes if self.rollers is None else self._rolled.mid)

    def doubts(self) -> sparse.csr_array:
        """How far each entry of the `strains` may be from the true one."""
        doubts = self.strains()
        doubts.data = np.abs(doubts.data) * _SLOPE_ERROR
        if self._is_level.any():
            lost = np.where(self._is_level, 10 * EPS / self.lengths[:, None], 0.0)
            doubts = doubts + abs(self._at_ends(lost))
        return doubts if self.rollers is None else doubts + abs(self._at_ends(self._rolled.rad))

    def blurs(self, motions: sparse.csr_array) -> sparse.csr_array:
        """What the nodes' last places mean for the a_i, so that a load may lie along a bar."""
        places = (EPS * np.abs(self.nodes) * ~is_short(self.nodes))[self.pairs].sum(axis=1)
        lengths = self.lengths[:, None]
        blurs = np.minimum(places / lengths, _MOST_BLUR) * (self._spans != 0) / lengths
        return abs(self.unheld._at_ends(blurs)) @ abs(motions)

    def _of_some(
        self, matrix: Callable[["Bars"], sparse.csr_array], which: Indices | slice
    ) -> sparse.csr_array:
        return matrix(self[which])

    def _across(self, table: Array) -> Array:
        return np.asarray(table.take(self.pairs[:, 1], 0) - table.take(self.pairs[:, 0], 0))

    @cached_property
    def _spans(self) -> Array:
        return self._across(self.nodes)

    @cached_property
    def _squares(self) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(sum(along * along for along in self._spans.T))

    @cached_property
    def _is_level(self) -> Mask:
        """A bar that slopes only by rounding error must not seem to carry a load across it."""
        sizes = np.abs(self._spans)
        is_level = (sizes > 0) & (sizes < 8 * EPS * self.lengths.max(initial=0.0))
        if is_level.any():
            is_level &= sizes < 8 * EPS * self.lengths[:, None]
            bars, axes = np.nonzero(is_level)
            rounding = 4 * EPS * np.abs(self.nodes[self.pairs[bars, 0], axes])
            least = np.maximum(rounding, _FAINT * self.lengths[bars])
            is_level[bars, axes] = sizes[bars, axes] <= least
        return np.asarray(is_level)

    @property
    def _slopes(self) -> Array:
        spans = np.where(self._is_level, 0.0, self._spans) if self._is_level.any() else self._spans
        return np.asarray(spans / self._squares[:, None])

    @cached_property
    def _rolled(self) -> Interval:
        """The slopes at both ends of each bar, where a roller's end follows its track."""
        slopes = np.stack([self._slopes] * 2, axis=1)
        misses = np.zeros(slopes.shape)
        for roller in rollers_in(self.rollers):
            bars, ends = np.nonzero(self.pairs == roller.node)
            if bars.size:
                spans = roller.resolved(*self.nodes[self.pairs[bars, ::-1].T])
                squares = self._squares[bars, None]
                slopes[bars, ends] = spans.mid / squares
                misses[bars, ends] = 2 * spans.rad / squares
        return Interval(slopes, misses)

    def _at_ends(self, slopes: Array) -> sparse.csr_array:
        """From a row for each bar, or a pair of rows for its two ends."""
        m, dim = len(self.pairs), self.nodes.shape[1]
        numbers = np.cumsum(self.free, dtype=np.intc).reshape(self.free.shape) * self.free - 1
        columns = numbers.take(self.pairs, 0).ravel()
        first, second = (slopes, slopes) if slopes.ndim == 2 else slopes.transpose(1, 0, 2)
        entries, held = np.hstack([-first, second]).ravel(), np.flatnonzero(columns < 0)
        entries[held] = columns[held] = 0
        starts = np.arange(0, len(entries) + 1, 2 * dim, dtype=np.intc if m < 2**28 else np.intp)
        matrix = sparse.csr_array((entries, columns, starts), shape=(m, int(self.free.sum())))
        matrix.eliminate_zeros()
        return matrix
