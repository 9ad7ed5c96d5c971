"""From weights to whole runs: round them, then exchange single runs while that helps (Fedorov).

`wanted` holds, as rows, the combinations of parameters whose variances are summed: all of them for
A, and one for c. It is None for D.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array, Indices, as_count
from relscale.core.errors import InputError
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import DenseRows, Rows, largest

_MOST_RUNS = 10**9
_LARGEST_POOL = 1500
_MOST_EXCHANGES = 500
_LIGHT = 1e-3
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class RunSheet:
    """Run candidate `rows[k]` `counts[k]` times."""

    rows: Indices
    counts: Indices
    value: float
    """The criterion, for the weights counts / runs."""
    efficiency: float
    """Proved, against the best weights. The best whole runs may not reach 1 either."""

    def order(self, seed: int = 0) -> Indices:
        """The candidate of every run, in random order."""
        rng = np.random.default_rng(as_count("seed", seed))
        return rng.permutation(np.repeat(self.rows, self.counts))


def whole_runs(
    rows: Rows, weights: Array, runs: int, wanted: Array | None
) -> tuple[Indices, Indices, float]:
    """For whitened rows: the candidates to run, how often, and the criterion there."""
    if runs > _MOST_RUNS:
        raise InputError(f"runs must be at most {_MOST_RUNS:,}, not {runs:,}.")
    needed = _needed(rows, weights, wanted)
    if runs < len(needed):
        raise InputError(f"This design needs at least {len(needed)} runs, not {runs}.")
    heaviest = largest(weights, _LARGEST_POOL)
    pool = np.union1d(needed, heaviest[weights[heaviest] > _LIGHT * weights.max()])
    rank = len(_independent(rows.take(pool), weights[pool])[0])
    # For c, fewer candidates than the weights use may do better with whole runs.
    pools = [pool] * (rank <= runs) + [np.sort(needed)] * (rank > len(needed))
    sheets = [_on_pool(rows, some, weights, runs, wanted) for some in pools]
    return min(sheets, key=lambda sheet: sheet[2])


def _on_pool(
    rows: Rows, pool: Indices, weights: Array, runs: int, wanted: Array | None
) -> tuple[Indices, Indices, float]:
    # A singular design is regular within the span of its candidates.
    base, span = _independent(rows.take(pool), weights[pool])
    block = DenseRows(rows.take(pool) @ span)
    wanted = None if wanted is None else wanted @ span
    counts = _exchanged(block, _apportioned(weights[pool], runs, base), wanted)
    moment = factorize(block, counts.astype(float))
    value = moment.log_det if wanted is None else float(np.square(wanted @ moment.root).sum())
    return pool[counts > 0], counts[counts > 0], value


def _independent(vectors: Array, weights: Array) -> tuple[Indices, Array]:
    """Independent vectors, the most telling first, and an orthonormal basis in the same order."""
    # A floor keeps a light vector above the rounding error of the heavy ones.
    emphasis = np.sqrt(np.maximum(weights / weights.max(), 1e-6))
    basis, triangle, order = linalg.qr(vectors.T * emphasis, mode="economic", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    rank = np.count_nonzero(sizes > 1e-12 * sizes[0])
    return order[:rank].astype(np.intp), basis[:, :rank]


def _needed(rows: Rows, weights: Array, wanted: Array | None) -> Indices:
    """A few of the weighted candidates that can estimate all that is wanted."""
    support = np.flatnonzero(weights)
    heaviest = support[largest(weights[support], max(_LARGEST_POOL, 10 * rows.shape[1]))]
    is_single = wanted is not None and len(wanted) == 1
    goal = wanted if wanted is not None and is_single else np.eye(rows.shape[1])
    for pool in heaviest, support:
        chosen, basis = _independent(rows.take(pool), weights[pool])
        parts, tolerance = goal @ basis, _ROUNDING * np.linalg.norm(goal)
        if np.linalg.norm(goal - parts @ basis.T) <= tolerance:
            last = np.flatnonzero(np.abs(parts).max(axis=0) > tolerance)[-1]
            return pool[chosen[: last + 1]]
    raise InputError("These weights are too near a singular design to round; lower delta.")


def _apportioned(weights: Array, runs: int, base: Indices) -> Indices:
    """By largest remainders, once each candidate of `base` has a run."""
    counts = np.zeros(len(weights), dtype=np.intp)
    counts[base] = 1
    if spare := runs - len(base):
        claims = np.maximum(runs * weights / weights.sum() - counts, 0)
        quotas = claims * (spare / claims.sum())
        counts += quotas.astype(np.intp)
        counts[np.argsort(-(quotas % 1), kind="stable")[: runs - counts.sum()]] += 1
    return counts


def _exchanged(block: DenseRows, counts: Indices, wanted: Array | None) -> Indices:
    for _ in range(_MOST_EXCHANGES):
        used = np.flatnonzero(counts)
        moment = factorize(block, counts.astype(float))
        gains = _gains(block.data / np.sqrt(counts.sum()), moment, used, wanted)
        source, target = np.unravel_index(gains.argmax(), gains.shape)
        if gains[source, target] <= _ROUNDING:
            break
        counts[used[source]] -= 1
        counts[target] += 1
    return counts


def _gains(vectors: Array, moment: Moment, used: Indices, wanted: Array | None) -> Array:
    """The relative gain from moving one run, from each used candidate to each candidate."""
    images = vectors @ moment.root
    leverages, cross = np.square(images).sum(axis=1), images[used] @ images.T
    kept, gained = 1 - leverages[used, None], 1 + leverages
    determinants: Array = kept * gained + cross**2
    if wanted is None:
        return determinants - 1
    spread = wanted @ moment.root
    gradients = images @ spread.T / np.linalg.norm(spread)
    scores = np.square(gradients).sum(axis=1)
    change = (
        kept * scores - gained * scores[used, None] + 2 * cross * (gradients[used] @ gradients.T)
    )
    return np.where(determinants > 1e-6, change / np.maximum(determinants, 1e-6), -np.inf)
