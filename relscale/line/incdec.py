"""Richtarik's Algorithm 12: raise the outermost row's weight, or lower the innermost's.

Line 12 refuses a drop that makes U(w) singular, by an exact equality that floating point misses.
Instead we shorten such a step, and leave alone the weights below delta / m. Together those cost
psi at most delta / 2, and chasing them to zero would take most of the steps.
"""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.moment import Moment, shift_weight
from relscale.geometry.rows import Rows
from relscale.line.linked import Linked
from relscale.line.rank_one import LEAST_EXCESS, first_moment, line_search, read, vertex_step
from relscale.line.steps import Reading, line_step

# A decrease keeps 1 + kappa gamma, the factor by which it shrinks det U, at least this.
_LEAST_SHRINK = 1e-3
_NEGLIGIBLE_RANGE = 1e-9, 1e-2


def incdec(problem: Linked, settings: Settings, *, start: str = "uniform") -> Steps:
    rows, heading = problem.local_rows.for_many_passes(), problem.heading
    negligible = float(np.clip(settings.delta, *_NEGLIGIBLE_RANGE))
    moment = yield from first_moment(problem, rows, start)
    reading = read(rows, moment, heading)
    yield line_step(problem, reading, "start")
    while reading.excess > LEAST_EXCESS:
        innermost, shortfall = _innermost(reading, negligible)
        is_decrease = reading.excess < shortfall
        index = innermost if is_decrease else reading.outermost
        weight = float(moment.weights[index])
        kappa, gamma = line_search(moment, heading, rows.row(index), weight)
        is_singular = 1 + kappa * gamma < _LEAST_SHRINK
        if kappa == math.inf or (is_singular and _points_at_vertex(rows, moment, heading, reading)):
            yield vertex_step(problem, rows, reading, reading.outermost)
            break
        if kappa == 0 or (kappa < 0) != is_decrease:
            break
        if is_singular:
            kappa = (_LEAST_SHRINK - 1) / gamma
        event = "increase" if kappa > 0 else "drop" if kappa == -weight else "decrease"
        moment = shift_weight(rows, moment, index, kappa)
        reading = read(rows, moment, heading)
        info = {"index": index, "step_size": kappa, "leverage": gamma}
        yield line_step(problem, reading, event, info)
    return AT_FLOAT_LIMIT


def _points_at_vertex(rows: Rows, moment: Moment, heading: Array, reading: Reading) -> bool:
    """Whether the increase that line 12 jumps to is the infinite step, which ends the run."""
    return line_search(moment, heading, rows.row(reading.outermost), 0.0)[0] == math.inf


def _innermost(reading: Reading, negligible: float) -> tuple[int, float]:
    """j- and delta- = 1 - |beta| / psi(w)."""
    sizes = np.abs(reading.products)
    np.putmask(sizes, reading.weights <= negligible / len(sizes), np.inf)
    index = int(sizes.argmin())
    return index, 1 - float(sizes[index]) / math.sqrt(reading.alpha)
