"""`auto`: Newton steps on a working set of rows, then one pass that prices all rows, repeated."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Step
from relscale.core.threads import one_thread
from relscale.geometry.moment import Moment
from relscale.geometry.rows import largest, row_lengths
from relscale.line.curves import entering_rows, follows_curve, spread_rows
from relscale.line.interior import advance, snap, starting_point
from relscale.line.linked import Linked
from relscale.line.rank_one import read
from relscale.line.restricted import Restricted, restrict, takes_all_rows
from relscale.line.steps import line_step

_MOST_NEWTON_STEPS = 100
_LEAST_GAP = 1e-13
# On a curve many rows stick out even near the end, so it also matters by what factor they do.
_FAR = 1.1
# In multiplications.
_QUICK_PASS, _SLOW_NEWTON_STEP = 2e6, 1e8


def auto(problem: Linked, settings: Settings) -> Steps:
    rows, (m, n) = problem.local_rows, problem.local_rows.shape
    first = read(rows, Moment(rows.whitening_weights(), np.eye(n), 0.0), problem.heading)
    yield replace(line_step(problem, first, "start"), may_stop=False)
    batch = max(100, 5 * n)
    count = m if m <= 2 * batch or takes_all_rows(problem) else batch
    is_curve = count < m and follows_curve(rows, first.products)
    members = (spread_rows if is_curve else largest)(np.abs(first.products), count)
    accuracy = finest = max(settings.delta / 10, _LEAST_GAP)
    if members.size < m:
        accuracy = max(finest, 0.01)
    while True:
        restricted = restrict(problem, members)
        z, v = yield from _solve_restricted(restricted, accuracy, is_final=accuracy <= finest)
        sizes = np.abs(restricted.products(z))
        phi = restricted.phi(z, sizes)
        yield restricted.step(z, v, phi, "price", is_last=True)
        violated = int(np.count_nonzero(sizes > sizes[members].max()))
        is_far = violated > n
        if violated and is_curve:
            is_far = is_far and sizes.max() > _FAR * sizes[members].max()
            members = np.append(members, entering_rows(sizes, members, batch))
        elif violated:
            # Rows that are nearly violated often would be after the next round.
            sizes[members] = -1
            entering = min(violated + n, batch, m - members.size)
            members = np.append(members, largest(sizes, entering))
        elif accuracy <= _LEAST_GAP:
            return AT_FLOAT_LIMIT
        elif accuracy <= finest:
            finest = max(finest / 1000, _LEAST_GAP)
        # While many rows enter, the restricted optimum is a poor guide: do not solve it finely.
        accuracy = accuracy if is_far else finest


def _shows_newton_steps(restricted: Restricted) -> bool:
    """An iterate costs a pass over the data. Where that dwarfs a Newton step, a round is a step."""
    m, n = restricted.problem.local_rows.shape
    return m * n <= _QUICK_PASS or restricted.members.size * n * n >= _SLOW_NEWTON_STEP


def _solve_restricted(
    restricted: Restricted, accuracy: float, *, is_final: bool
) -> Generator[Step, None, tuple[Array, Array]]:
    block, heading = restricted.block, restricted.heading
    is_whole = restricted.members.size == restricted.problem.rows.shape[0]
    with one_thread():
        point = starting_point(block, heading, row_lengths(block.data))
    for _ in range(_MOST_NEWTON_STEPS):
        with one_thread():
            point = advance(block, heading, point)
        z, v = point.z, point.coefficients
        if is_whole or _shows_newton_steps(restricted):
            phi = restricted.reach(z) if is_whole else math.inf
            yield restricted.step(z, v, phi, "newton", is_last=False)
        if point.complementarity <= accuracy * float(heading @ z):
            break
    if not is_final:
        return z, v
    with one_thread():
        exact_z, exact_v = snap(block, heading, point)
    return min(exact_z, z, key=restricted.reach), min(exact_v, v, key=restricted.cost)
