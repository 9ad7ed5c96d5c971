"""`auto` for enclosing and rounding: optimise on a few rows, price all rows in one pass, repeat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.core.threads import one_thread
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import DenseRows, Rows, largest
from relscale.rounding.body import covariance_ellipsoid
from relscale.rounding.criterion import DETERMINANT, Criterion
from relscale.rounding.design import LEAST_EXCESS, Design, spanning_rows
from relscale.rounding.diagonal import diagonal
from relscale.rounding.enclosing import EnclosingEllipsoid, enclosing_step, pinned_step
from relscale.rounding.newton import newton_move
from relscale.rounding.problem import Rounding, rounding_step

_PATIENCE = 50
_RUNS_PER_ROW = 4
# Multiplications between two steps, which are the chances to stop: a few tenths of a second.
_STEP_WORK = 5 * 10**8


def enclose_auto(problem: EnclosingEllipsoid, settings: Settings) -> Steps:
    has_pinned = False
    for design in working_set_designs(problem.local_rows(lifted=True), settings.delta):
        yield enclosing_step(problem, design)
        if design.is_priced and design.excess <= settings.delta / 4 and not has_pinned:
            has_pinned = True
            yield from _about_rounded_center(problem, design, settings.delta)
    return AT_FLOAT_LIMIT


def _about_rounded_center(
    problem: EnclosingEllipsoid, design: Design, delta: float
) -> Iterator[Step]:
    """Rounding a far-off centre costs its own size, but only its square once the shape adapts."""
    frame, best = problem.frame, covariance_ellipsoid(design.moment)
    center = frame.push(best).center
    local = frame.localize(center - frame.origin)
    if delta / 4 < np.linalg.norm(np.linalg.solve(best.factor, local - best.center)) < 1:
        rows = LocalRows(problem.rows, replace(frame, origin=center))
        for pinned in working_set_designs(rows, delta / 4):
            yield pinned_step(problem, design, local, pinned)


def round_auto(problem: Rounding, settings: Settings) -> Steps:
    if problem.symmetry == "sign":
        yield from (replace(step, route="diagonal") for step in diagonal(problem, settings))
        return AT_FLOAT_LIMIT
    rows = problem.local_rows(lifted=problem.is_centered)
    for design in working_set_designs(rows, problem.gamma - 1):
        yield rounding_step(problem, design)
    return AT_FLOAT_LIMIT


def working_set_designs(
    rows: Rows, tolerance: float, criterion: Criterion = DETERMINANT
) -> Iterator[Design]:
    """For whitened rows. `tolerance`, the excess score wanted, only paces the inner solves."""
    m, n = rows.shape
    moment = Moment(np.full(m, 1 / m), np.eye(n), 0.0)
    scores = rows.squared_norms(criterion.transform(moment))
    design = Design(moment, m, float(scores.max()), "start")
    yield design
    batch = max(200, n * min(n, 50) // 2)
    entering = _entering(scores, batch)
    members = spanning_rows(rows, entering)
    weights: Array = np.ones(n)
    least, stalls = np.inf, 0
    while design.excess > LEAST_EXCESS and stalls < _PATIENCE:
        target = max(design.excess / 100, min(tolerance / 2, design.excess / 10))
        entering = np.setdiff1d(entering, members)
        members, weights = np.append(members, entering), np.pad(weights, (0, entering.size))
        block = DenseRows(rows.take(members))
        moment = factorize(block, weights, leverages=True)
        for inner in _improve(block, moment, target, criterion):
            moment = inner.moment
            yield _in_context(inner, members, m)
        scores = rows.squared_norms(criterion.transform(moment))
        info = {"index": int(scores.argmax()), "working_set": members.size}
        design = Design(moment, m, float(scores.max()), "price", info, members)
        yield design
        least, stalls = (design.excess, 0) if design.excess < least else (least, stalls + 1)
        entering = _entering(scores, batch)
        used = moment.weights > 0
        members, weights = members[used], moment.weights[used]


def _entering(scores: Array, count: int) -> Indices:
    """Rows of high score. Taking one from each run of rows is faster than partitioning them all,
    and on a sorted grid it finds every peak, not just the neighbours of the highest."""
    run = len(scores) // (_RUNS_PER_ROW * count)
    if run < 2:
        return largest(scores, count)
    starts = np.arange(0, len(scores) - run + 1, run)
    end = starts[-1] + run
    leaders = starts + scores[:end].reshape(-1, run).argmax(axis=1)
    leaders = np.append(leaders, end + largest(scores[end:], 1))
    leaders = leaders[largest(scores[leaders], count)]
    # If the rows are sorted by size, the very highest all share a few runs.
    high = np.flatnonzero(scores >= scores[leaders].min())
    return np.union1d(leaders, high[largest(scores[high], count)])


def _improve(block: Rows, moment: Moment, target: float, criterion: Criterion) -> Iterator[Design]:
    """Away steps find the support; a Newton step after each run of them settles its weights."""
    design = criterion.priced(block, moment, "start")
    most_moves = max(1, _STEP_WORK // max(criterion.move_work(block), 1))
    for _ in range(_PATIENCE):
        if design.excess <= target:
            return
        moves = max(block.shape[1], int(np.count_nonzero(moment.weights)) // 2)
        for done in range(0, moves, most_moves):
            if done:
                yield replace(design, event="away")
            design = _moved(block, design, min(most_moves, moves - done), target, criterion)
            if design.excess <= target:
                break
        with one_thread():
            is_open = design.excess > target
            settled = newton_move(block, design.moment, criterion) if is_open else None
        design = criterion.priced(block, settled or design.moment, "newton" if settled else "away")
        moment = design.moment
        yield design


@one_thread()
def _moved(block: Rows, design: Design, moves: int, target: float, criterion: Criterion) -> Design:
    for _ in range(moves):
        design = criterion.move(block, design.moment)
        if design.excess <= target:
            break
    return design


def _in_context(design: Design, members: Indices, m: int) -> Design:
    info = {"working_set": members.size}
    return replace(design, size=m, info=info, members=members, is_priced=members.size == m)
