"""Basis pursuit: in many dimensions, look for a sparse v before paying for a frame.

Shrinkage finds a support, least squares the v on it, and shrinkage again a normal that proves it.
"""

import math
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import replace
from functools import partial, wraps

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.core.method import Settings, Steps
from relscale.core.reduction import map_steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import ChosenRows, Rows, largest
from relscale.line.linked import Linked
from relscale.line.shrinkage import Chosen
from relscale.line.sparse_proof import MOST_SUPPORT, suits_pursuit
from relscale.line.steps import LineIterate

_MOST_ROUNDS, _MOST_NORMAL_ROUNDS = 14, 8
# As a share of the dimension.
_BATCH = 0.1
_SAMPLE, _UNEVEN = 64, 4.0
# The next threshold, and the least pull that enters, over the greatest pull.
_SHRINK, _ENTER = 0.1, 0.15
_MARGIN, _NEARLY_EXACT, _TIGHT = 0.1, 1e-6, 1 + 1e-11


def after_pursuit(method: Callable[[Linked, Settings], Steps]) -> Callable[..., Steps]:
    """`method` runs only if there is no sparse solution, or if its proof falls short."""

    @wraps(method)
    def run(problem: Linked, settings: Settings) -> Steps:
        if (
            not suits_pursuit(problem.rows)
            or (scales := _scales(problem.rows, problem.target)) is None
        ):
            return (yield from method(problem, settings))
        yield from _pursue(problem, scales, settings.delta)
        steps = method(problem, settings)
        return (yield from map_steps(steps, lambda step: replace(step, route="working-set")))

    return run


def _pursue(problem: Linked, scales: Array, delta: float) -> Generator[Step, None, None]:
    chosen = Chosen(problem.rows, scales)
    with suppress(np.linalg.LinAlgError):
        if found := (yield from _sparse_solution(problem, chosen, scales, delta)):
            yield from _normal(problem, chosen, scales, *found)


def _scales(rows: Rows, target: Array) -> Array | None:
    """Factors that even out the coordinates' units. None if squares could leave the range."""
    sample = np.random.default_rng(0).choice(rows.shape[0], _SAMPLE, replace=False)
    sizes = np.abs(rows.take(np.sort(sample))).mean(axis=0)
    if not all(1e-40 < size < 1e40 for size in (sizes.min(), sizes.max(), np.abs(target).max())):
        return None
    return np.asarray(1 / sizes if sizes.max() > _UNEVEN * sizes.min() else np.ones(len(sizes)))


def _sparse_solution(
    problem: Linked, chosen: Chosen, scales: Array, delta: float
) -> Generator[Step, None, tuple[Array, float] | None]:
    """Coefficients for the chosen rows, and the share of d that they leave over."""
    target: Array = problem.target * scales
    n = len(scales)
    size = float(np.linalg.norm(target))
    u: Array = np.zeros(0)
    residual, threshold = target, math.inf
    for turn in range(_MOST_ROUNDS):
        pulls = np.abs(problem.rows.dot(normal := residual * scales))
        yield _step(problem, chosen, u, normal, pulls, "shrink" if turn else "start")
        pulls[chosen.members] = 0
        if not 0 < (top := float(pulls.max())) < math.inf:
            break
        threshold = min(threshold / 2, _SHRINK * top)
        count = min(int(np.count_nonzero(pulls > _ENTER * top)), int(_BATCH * n))
        chosen.add(largest(pulls, count))
        costs = threshold / chosen.lengths
        u = chosen.keep(chosen.shrunk(chosen.padded(u), chosen.block @ target, costs, costs))
        if not 0 < u.size <= MOST_SUPPORT * n:
            break
        _, residual = chosen.fitted(target, 1)
        if np.linalg.norm(residual) <= _NEARLY_EXACT * size:
            exact, residual = chosen.fitted(target, 2)
            left = max(float(np.linalg.norm(residual)), 4 * EPS * size)
            # What is left is noise, and the check spreads it over all rows at a price.
            if left <= max(delta / 10, 100 * EPS) * size:
                chosen.keep(np.where(np.abs(exact) > left, exact, 0.0))
                exact, residual = chosen.fitted(target, 2)
                return exact, float(np.linalg.norm(residual)) / size
    return None


def _normal(
    problem: Linked, chosen: Chosen, scales: Array, exact: Array, left: float
) -> Generator[Step, None, None]:
    """The shortest x whose products are the signs on the support, and a little below 1 elsewhere.

    It combines the chosen rows, with coefficients that solve a shrinkage problem too.
    """
    support, solve, n = slice(exact.size), chosen.solver(), len(scales)
    psi = float(np.abs(exact / chosen.lengths).sum()) * (1 + left)
    u: Array = np.zeros(0)
    margin = _MARGIN
    for _ in range(_MOST_NORMAL_ROUNDS):
        units, signs = 1 / chosen.lengths, np.sign(chosen.padded(exact))
        costs = (1 - margin) * units * (signs == 0)
        u = chosen.shrunk(chosen.padded(u), signs * units, costs, 10 * margin * units)
        for _ in range(2):
            u[support] += solve((signs * units - chosen.gram @ u)[support])
        pulls = np.abs(problem.rows.dot(normal := u @ chosen.block * scales))
        yield _step(problem, chosen, exact, normal, pulls, "support", psi)
        if not _TIGHT < pulls.max() < math.inf:
            return
        if pulls[chosen.members].max() > _TIGHT:
            margin /= 4
        pulls[chosen.members] = 0
        if count := min(int(np.count_nonzero(pulls > 1 - 2 * _MARGIN)), int(_BATCH * n)):
            chosen.add(largest(pulls, count))


def _step(
    problem: Linked,
    chosen: Chosen,
    u: Array,
    normal: Array,
    pulls: Array,
    event: str,
    psi: float = math.inf,
) -> Step:
    """`pulls` are the normal's products with all the rows. With no `psi`, u falls short of d."""
    v = np.zeros(len(pulls))
    v[chosen.members[: u.size]] = u / chosen.lengths[: u.size]
    slope, top = float(problem.target @ normal), float(pulls.max())
    has_normal = slope > 0 and 0 < top < math.inf
    x = normal / slope if has_normal else problem.target / (problem.target @ problem.target)
    return Step(
        *problem.bounds(psi, top / slope if has_normal else math.inf),
        event=event,
        snapshot=partial(_iterate, problem, v, x),
        primal=Known(v) if psi < math.inf else NOTHING,
        dual=Known(x) if has_normal else NOTHING,
        info={"support": int(np.count_nonzero(u))},
        route="pursuit",
    )


def _iterate(problem: Linked, v: Array, x: Array) -> LineIterate:
    """The weights of Lemma 3.2.13. What v leaves of d goes to the rows that were whitened."""
    rows, frame, used = problem.local_rows, problem.frame, np.flatnonzero(v)
    own = LocalRows(ChosenRows(problem.rows, used), frame)
    left = frame.localize(problem.target) - own.combine(v[used])
    spare = float(np.abs(left).sum())
    total = float(np.abs(v).sum()) + spare
    matrix = (own.gram(np.abs(v[used])) + spare * np.eye(frame.rank)) / total
    ellipsoid = frame.push(Ellipsoid.from_matrix(np.zeros(frame.rank), matrix))
    weights = (np.abs(v) + spare * rows.whitening_weights()) / total
    return LineIterate(weights, ellipsoid, x, v + rows.spread(left))
