"""Fedorov's exchange of single runs, restarted from random sheets and from shaken good ones.

`wanted` holds, as rows, the combinations of parameters whose variances are summed, or None for D.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.geometry.rows import largest

_MOST_EXCHANGES, _MOST_SOURCES = 500, 64
# With more free runs than this for each parameter, a random sheet is a poor start.
_FEW_RUNS = 5
# Work counts the pairs of candidates that are compared, so no clock decides the sheet.
_WORK_PER_RESTART, _WORK_PER_EXCHANGE = 1e6, 2e4
# Added to M, so that exchanges can leave a singular sheet, and for c can end at one.
_RIDGE = 1e-8
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Pool:
    """Whitened candidates, with the fewest and the most runs that each may have."""

    vectors: Array
    least: Indices
    most: Indices
    wanted: Array | None

    def loss(self, counts: Indices) -> float:
        """The logarithm of the criterion, to be made small. Infinite if it cannot be estimated."""
        _, sizes, basis = np.linalg.svd(self._weighted(counts), full_matrices=False)
        is_seen = sizes > 1e-12 * sizes[0]
        if self.wanted is None or len(self.wanted) > 1:
            if is_seen.sum() < self.vectors.shape[1]:
                return math.inf
            if self.wanted is None:
                return -2 * float(np.log(sizes).mean())
        parts = self.wanted @ basis[is_seen].T
        missed = np.linalg.norm(self.wanted - parts @ basis[is_seen])
        if missed > _ROUNDING * np.linalg.norm(self.wanted):
            return math.inf
        return 2 * math.log(np.linalg.norm(parts / sizes[is_seen]))

    def root(self, counts: Indices) -> tuple[Array, float]:
        """R with RR' = M^-1, and the loss, both with the ridge."""
        ridge = math.sqrt(_RIDGE) * np.eye(self.vectors.shape[1])
        root = np.linalg.inv(np.linalg.qr(np.vstack([self._weighted(counts), ridge]), mode="r"))
        if self.wanted is None:
            return root, 2 * float(np.log(np.abs(root.diagonal())).mean())
        return root, 2 * math.log(np.linalg.norm(self.wanted @ root))

    def _weighted(self, counts: Indices) -> Array:
        used = np.flatnonzero(counts)
        return np.asarray(self.vectors[used] * np.sqrt(counts[used, None] / counts.sum()))


def good_sheets(
    pool: Pool, start: Indices, weights: Array, restarts: int, rng: np.random.Generator
) -> list[Indices]:
    """The counts that were the best in their time, the best first. All can be estimated."""
    n, free = pool.vectors.shape[1], int((start - pool.least).sum())
    found, record = [], pool.loss(start)
    if record < math.inf:
        found.append(start)
    current, current_loss, spent = start, record, 0.0
    odds = weights / weights.sum() + 1 / len(weights)
    for restart in range(1 + restarts if free else 0):
        if restart == 0:
            counts = start
        elif restart % 2 and free <= _FEW_RUNS * n:
            counts = _filled(pool, pool.least, free, odds, rng)
        else:
            moved = min(free, int(rng.integers(2, 4 + n // 2)))
            counts = _filled(pool, _thinned(pool, current, moved, rng), moved, odds, rng)
        counts, work, is_optimal = _exchanged(pool, counts)
        loss, spent = pool.loss(counts), spent + work
        if loss <= current_loss + _ROUNDING:
            current, current_loss = counts, loss
        if loss < record - _ROUNDING:
            found.append(counts)
            record = loss
        if (is_optimal and loss < math.inf) or spent > restarts * _WORK_PER_RESTART:
            break
    return found[::-1]


def _thinned(pool: Pool, counts: Indices, runs: int, rng: np.random.Generator) -> Indices:
    ends = np.cumsum(counts - pool.least)
    taken = np.searchsorted(ends, rng.choice(ends[-1], runs, replace=False), side="right")
    return counts - np.bincount(taken, minlength=len(counts))


def _filled(
    pool: Pool, counts: Indices, runs: int, odds: Array, rng: np.random.Generator
) -> Indices:
    odds = odds * (counts < pool.most)
    may_repeat = runs > int(np.count_nonzero(odds))
    added = rng.choice(len(odds), runs, replace=may_repeat, p=odds / odds.sum())
    return counts + np.bincount(added, minlength=len(counts))


def _exchanged(pool: Pool, counts: Indices) -> tuple[Indices, float, bool]:
    """Also the work done, and whether the equivalence theorem says that no weights do better."""
    (m, n), work = pool.vectors.shape, 0.0
    root, loss = pool.root(counts)
    for _ in range(_MOST_EXCHANGES + n):
        images = pool.vectors @ (root / math.sqrt(counts.sum()))
        gradients = images / math.sqrt(n)
        if pool.wanted is not None:
            spread = pool.wanted @ root
            gradients = images @ (spread.T / np.linalg.norm(spread))
        scores = np.einsum("ij,ij->i", gradients, gradients)
        if scores.max() * counts.sum() <= 1 + _ROUNDING:
            return counts, work, True
        sources = np.flatnonzero(counts > pool.least)
        sources = sources[largest(-scores[sources], _MOST_SOURCES)]
        work += _WORK_PER_EXCHANGE + m * (len(sources) + n) * (1 + n / 100)
        gains = _gains(images, None if pool.wanted is None else gradients, scores, sources)
        gains[:, counts >= pool.most] = -np.inf
        source, target = divmod(int(gains.argmax()), m)
        if gains[source, target] <= _ROUNDING:
            break
        trial = counts.copy()
        trial[sources[source]] -= 1
        trial[target] += 1
        root, after = pool.root(trial)
        if after >= loss:
            break
        counts, loss = trial, after
    return counts, work, False


def _gains(images: Array, gradients: Array | None, scores: Array, sources: Indices) -> Array:
    """The relative gain from moving one run, from each source to each candidate."""
    leverages, cross = np.einsum("ij,ij->i", images, images), images[sources] @ images.T
    kept, gained = 1 - leverages[sources, None], 1 + leverages
    determinants: Array = kept * gained + cross**2
    if gradients is None:
        return determinants - 1
    coupling = 2 * gradients[sources] @ gradients.T
    change = kept * scores - gained * scores[sources, None] + cross * coupling
    return np.asarray(change / np.maximum(determinants, 1e-14))
