"""From weights to whole runs: what is asked for, the rounding, and the candidates to search."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from relscale.applications.design.exchange import Pool, good_sheets
from relscale.core.arrays import Array, Indices, as_count, as_flag, as_vector
from relscale.core.errors import InputError
from relscale.core.wording import counted
from relscale.geometry.rows import Rows, largest

RESTARTS = 200
_MOST_RUNS = 10**9
_POOL_ENTRIES, _HEAVIEST = 300_000, 1500


@dataclass(frozen=True, eq=False)
class RunSheet:
    """Run candidate `rows[k]` `counts[k]` times."""

    rows: Indices
    counts: Indices
    value: float
    """The criterion, for the weights counts / runs."""
    efficiency: float
    """Proved, against the best weights. The best whole runs may not reach 1 either."""
    made: Indices | None = None
    """How many of each count were made already, if any were."""

    def order(self, seed: int = 0) -> Indices:
        """The candidate of every run: those made already, then the others in random order."""
        rng = np.random.default_rng(as_count("seed", seed))
        made = 0 * self.counts if self.made is None else self.made
        new = rng.permutation(np.repeat(self.rows, self.counts - made))
        return np.concatenate([np.repeat(self.rows, made), new])


@dataclass(frozen=True, eq=False)
class RunPlan:
    """What a sheet must keep to. `runs` includes those that each candidate has `made`."""

    runs: int
    made: Indices
    repeats: bool

    @classmethod
    def of(cls, size: int, runs: object, made: object, repeats: object) -> "RunPlan":
        """Validated, for `size` candidates."""
        total = as_count("runs", runs, least=1)
        if total > _MOST_RUNS:
            raise InputError(f"runs must be at most {_MOST_RUNS:,}, not {total:,}.")
        plan = cls(total, _made(made, size), as_flag("repeats", repeats))
        if plan.free < 0:
            raise InputError(
                f"runs is {total:,}, but it includes the {plan.made.sum():,} that are made already."
            )
        if not plan.repeats and total > plan.most.sum():
            raise InputError(
                f"Without repeats, these candidates allow at most {plan.most.sum():,} runs, "
                f"not {total:,}."
            )
        return plan

    @property
    def free(self) -> int:
        return self.runs - int(self.made.sum())

    @property
    def most(self) -> Indices:
        return np.maximum(self.made, self.runs if self.repeats else 1)

    def allows(self, counts: Indices) -> bool:
        is_within = (self.made <= counts) & (counts <= self.most)
        return bool(is_within.all() and counts.sum() == self.runs)


def _made(made: object, size: int) -> Indices:
    counts: Array = np.zeros(size)
    if isinstance(made, Mapping):
        for key, count in made.items():
            if (row := as_count("A candidate in made", key)) >= size:
                raise InputError(f"made names candidate {row}, but the last is {size - 1}.")
            counts[row] = as_count("A count in made", count)
    elif made is not None:
        counts = as_vector("made", made, size, f"it counts the runs of {size:,} candidates")
    if (bad := counts[(counts < 0) | (counts % 1 != 0) | (counts > _MOST_RUNS)]).size:
        raise InputError(f"made counts the runs of each candidate, so it cannot hold {bad[0]:g}.")
    return counts.astype(np.intp)


def whole_runs(
    rows: Rows, weights: Array, runs: int, wanted: Array | None
) -> tuple[Indices, Indices, float]:
    """For whitened rows: the candidates to run, how often, and the criterion there."""
    plan = RunPlan.of(len(weights), runs, None, True)
    chosen, counts = planned_runs(rows, weights, plan, wanted, RESTARTS, 0)[0]
    loss = Pool(rows.take(chosen), counts, counts, wanted).loss(counts)
    return chosen, counts, -rows.shape[1] * loss if wanted is None else math.exp(loss)


def planned_runs(
    rows: Rows, weights: Array, plan: RunPlan, wanted: Array | None, restarts: int, seed: int
) -> list[tuple[Indices, Indices]]:
    """For whitened rows: sheets as candidates and counts, the best first. `wanted` is `Pool`'s."""
    if wanted is None or len(wanted) > 1:
        _require_enough(rows, plan)
    rng = np.random.default_rng(seed)
    chosen = _searched(rows, weights, plan, rng)
    pool = Pool(rows.take(chosen), plan.made[chosen], plan.most[chosen], wanted)
    start = _apportioned(pool, weights[chosen], plan)
    if not (sheets := good_sheets(pool, start, weights[chosen], restarts, rng)):
        raise InputError(
            f"No sheet of {counted(plan.runs, 'run')} was found that can estimate what is wanted. "
            f"Allow more: {plan.made.sum() + rows.shape[1]:,} are enough."
        )
    return [(chosen[counts > 0], counts[counts > 0]) for counts in sheets]


def _require_enough(rows: Rows, plan: RunPlan) -> None:
    made, done = np.flatnonzero(plan.made), plan.runs - plan.free
    missing = rows.shape[1] - (len(_independent(rows.take(made))) if done else 0)
    if plan.free < missing:
        included = f", with the {done:,} made already" * bool(done)
        raise InputError(
            f"This design needs at least {done + missing} runs{included}, not {plan.runs}."
        )


def _searched(rows: Rows, weights: Array, plan: RunPlan, rng: np.random.Generator) -> Indices:
    """All the candidates. Of very many: the heaviest, those that tell most, and a sample."""
    m, n = rows.shape
    size = max(_POOL_ENTRIES // n, 10 * n, 0 if plan.repeats else 2 * plan.runs)
    if m <= max(size, _HEAVIEST):
        return np.arange(m)
    heaviest = largest(weights, max(_HEAVIEST, 10 * n))
    root = np.linalg.inv(np.linalg.cholesky(rows.gram(weights) + 1e-6 * np.eye(n))).T
    telling = largest(rows.squared_norms(root), size // 2)
    sample = rng.choice(m, size // 2, replace=False)
    parts = heaviest[weights[heaviest] > 0], telling, sample, np.flatnonzero(plan.made)
    return np.unique(np.concatenate(parts))


def _independent(vectors: Array) -> Indices:
    """The longest first."""
    triangle, order = linalg.qr(vectors.T, mode="r", pivoting=True)
    sizes = np.abs(np.diag(triangle))
    return np.asarray(order[: np.count_nonzero(sizes > 1e-12 * sizes[0])], dtype=np.intp)


def _apportioned(pool: Pool, weights: Array, plan: RunPlan) -> Indices:
    """By largest remainders, once a basis of the weighted candidates has a run each."""
    counts, support = pool.least.copy(), np.flatnonzero(weights)
    # A floor keeps a light vector above the rounding error of the heavy ones.
    emphasis = np.sqrt(np.maximum(weights[support] / weights.max(), 1e-6))
    base = support[_independent(pool.vectors[support] * emphasis[:, None])]
    counts[base[counts[base] == 0][: plan.free]] = 1
    if spare := plan.runs - counts.sum():
        claims = np.maximum(plan.runs * weights / weights.sum() - counts, 0)
        quotas = claims * (spare / claims.sum())
        if plan.repeats:
            counts += quotas.astype(np.intp)
        priorities = quotas % 1 if plan.repeats else np.where(counts, -1, quotas)
        counts[np.argsort(-priorities, kind="stable")[: plan.runs - counts.sum()]] += 1
    return counts
