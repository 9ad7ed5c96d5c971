"""`auto`: Newton steps on a working set of rows, then one pass that prices all rows, repeated."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.core.threads import one_thread
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment
from relscale.geometry.rows import ChosenRows, largest, row_lengths
from relscale.line.curves import entering_rows, is_crowded, spread_rows
from relscale.line.interior import Interior, advance, snap, starting_point
from relscale.line.linked import Linked
from relscale.line.member_adding import first_step, joining_rows
from relscale.line.rank_one import read
from relscale.line.restricted import Restricted, restrict, takes_all_rows
from relscale.line.steps import line_step
from relscale.line.warm_start import resumed

_MOST_NEWTON_STEPS, _MOST_WARM_STEPS = 100, 30
_LEAST_GAP = 1e-13
_COARSE = 0.05
# In batches.
_SHORTLIST = 10
# Over the usual length of a whitened row.
_LONG_ROW = 3
# On a curve many rows stick out even near the end, by about the square of the last round's excess.
_NEXT_EXCESS = 0.3
# In multiplications.
_QUICK_PASS, _SLOW_NEWTON_STEP = 2e6, 1e8


def auto(problem: Linked, settings: Settings) -> Steps:
    span = problem.sparse_span
    m, n = problem.rows.shape[0], (span or problem).frame.rank
    # A Newton step on so many rows costs a fraction of a pass, and they may spare a round.
    cheap = m // (8 * n)
    batch, spare = max(100, 5 * n, cheap), max(n, cheap // 2)
    restricted, sizes, is_curve = yield from _first_round(problem, batch)
    members = restricted.members
    accuracy = finest = max(settings.delta / 10, _LEAST_GAP)
    if members.size < m:
        accuracy = max(finest, _COARSE)
    point = None
    # Among very long rows, the first pass says little about which will matter.
    may_guess = not (is_curve or span) and _lengths(restricted).max() < _LONG_ROW * math.sqrt(n)
    while True:
        point = yield from _newton_steps(restricted, point, accuracy)
        z, v = point.z, point.coefficients
        # In member adding a pass is the cheaper, so it first shows whether the end is near.
        if accuracy <= finest and not (span and _sticks_out(restricted, z, 10 * finest)):
            z, v = _snapped(restricted, point)
        may_skip = may_guess and accuracy > finest
        guess = _few_violations(restricted, z, sizes, _SHORTLIST * batch) if may_skip else None
        sizes = np.abs(restricted.products(z)) if guess is None else guess
        may_guess = not is_curve
        level, top = float(sizes[members].max()), float(sizes.max())
        if guess is None:
            yield restricted.step(z, v, restricted.phi(z, np.array([top])), "price", is_last=True)
        if not top > level:
            if accuracy <= _LEAST_GAP:
                return AT_FLOAT_LIMIT
            accuracy = finest = max(finest / 1000, _LEAST_GAP) if accuracy <= finest else finest
            continue
        # While many rows enter, the restricted optimum is a poor guide: do not solve it finely.
        if is_curve:
            entering = entering_rows(sizes, members, n)
            accuracy = max(finest, min(_COARSE, _NEXT_EXCESS * (1 - level / top) ** 2))
        elif span:
            entering, coarse = joining_rows(span, sizes, members)
            accuracy = max(finest, coarse)
        else:
            violated = int(np.count_nonzero(sizes > level))
            # Rows that are nearly violated often would be after the next round.
            sizes[members] = -1
            entering = largest(sizes, min(violated + spare, batch, m - members.size))
            accuracy = accuracy if violated > n else finest
        members = np.append(members, entering)
        restricted = restrict(problem, members, restricted.block)
        point = resumed(point, restricted, _lengths(restricted))


def _first_round(
    problem: Linked, batch: int
) -> Generator[Step, None, tuple[Restricted, Array, bool]]:
    """The first working set, the sizes of all products, and whether the rows follow a curve."""
    if span := problem.sparse_span:
        members = np.arange(problem.rows.shape[0])[span.sample]
        restricted = restrict(problem, members, span.local_rows.short)
        yield first_step(restricted, span)
        return restricted, np.zeros(0), False
    rows, (m, n) = problem.local_rows, problem.local_rows.shape
    first = read(rows, Moment(rows.whitening_weights(), np.eye(n), 0.0), problem.heading)
    yield replace(line_step(problem, first, "start"), may_stop=False)
    count = m if m <= 2 * batch or takes_all_rows(problem) else batch
    sizes = np.abs(first.products)
    members = largest(sizes, count)
    if is_curve := count < m and is_crowded(rows, sizes, members):
        members = spread_rows(sizes, n)
    return restrict(problem, members), sizes, is_curve


def _sticks_out(restricted: Restricted, z: Array, excess: float) -> bool:
    return bool(np.abs(restricted.products(z)).max() > 1 + excess)


def _few_violations(restricted: Restricted, z: Array, last: Array, count: int) -> Array | None:
    """The sizes of the `count` rows that led the last pass, and 0 for the rest.

    None if a pass costs little more, or if so many of them stick out that others will too.
    """
    problem, (m, n) = restricted.problem, (last.size, z.size)
    if m * n <= _QUICK_PASS or 8 * count > m or restricted.to_user is not None:
        return None
    members, sizes, leaders = restricted.members, np.zeros(m), np.sort(largest(last, count))
    sizes[leaders] = np.abs(LocalRows(ChosenRows(problem.rows, leaders), problem.frame).dot(z))
    sizes[members] = np.abs(restricted.block.dot(z)[: members.size])
    return sizes if np.count_nonzero(sizes[leaders] > sizes[members].max()) <= n else None


def _lengths(restricted: Restricted) -> Array:
    """For the barrier's weights. A few huge rows must not take them all."""
    lengths = row_lengths(restricted.block.data)
    is_whitened, usual = restricted.to_user is None, math.sqrt(len(restricted.heading))
    return np.minimum(lengths, _LONG_ROW * usual) if is_whitened else lengths


def _shows_newton_steps(restricted: Restricted) -> bool:
    """An iterate costs a pass over the data. Where that dwarfs a Newton step, a round is a step."""
    m, n = restricted.problem.rows.shape[0], len(restricted.heading)
    return m * n <= _QUICK_PASS or restricted.members.size * n * n >= _SLOW_NEWTON_STEP


def _newton_steps(
    restricted: Restricted, point: Interior | None, accuracy: float
) -> Generator[Step, None, Interior]:
    """From `point` if there is one, but afresh if that start turns out to be a poor one."""
    block, heading = restricted.block, restricted.heading
    is_whole = restricted.members.size == restricted.problem.rows.shape[0]
    is_warm = point is not None
    with one_thread():
        point = point or starting_point(block, heading, _lengths(restricted))
    for _ in range(_MOST_WARM_STEPS if is_warm else _MOST_NEWTON_STEPS):
        with one_thread():
            point = advance(block, heading, point)
        if is_whole or _shows_newton_steps(restricted):
            phi = restricted.reach(point.z) if is_whole else math.inf
            yield restricted.step(point.z, point.coefficients, phi, "newton", is_last=False)
        if point.complementarity <= accuracy * float(heading @ point.z):
            return point
    return (yield from _newton_steps(restricted, None, accuracy)) if is_warm else point


def _snapped(restricted: Restricted, point: Interior) -> tuple[Array, Array]:
    block, heading, v = restricted.block, restricted.heading, point.coefficients
    with one_thread():
        exact_z, exact_v = snap(block, heading, point)
        if restricted.cost(exact_v) > restricted.cost(v):
            # With no clear face, the members at least take over the axes' share.
            exact_v = np.where(np.arange(v.size) < restricted.members.size, v, 0.0)
            weights = np.abs(exact_v)
            solve = block.solver(weights)
            exact_v += weights * block.dot(solve(heading - block.combine(exact_v)))
    return min(exact_z, point.z, key=restricted.reach), min(exact_v, v, key=restricted.cost)
