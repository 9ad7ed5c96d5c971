"""Richtarik's Algorithm 11: raise the weight of the row with the greatest |<a_i, y>|."""

import math

import numpy as np

from relscale.core.arrays import as_choice
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.moment import Moment, shift_weight
from relscale.line.linked import Linked
from relscale.line.rank_one import LEAST_EXCESS, first_moment, line_search, read, vertex_step
from relscale.line.steps import Reading, line_step
from relscale.rounding.design import leverages_of


def inc(
    problem: Linked, settings: Settings, *, choice: str = "outermost", start: str = "uniform"
) -> Steps:
    """`choice="decrease"` picks the row with the best guaranteed decrease (3.48) instead."""
    by_decrease = as_choice("choice", choice, ("outermost", "decrease")) == "decrease"
    rows, heading = problem.local_rows.for_many_passes(), problem.heading
    moment = yield from first_moment(problem, rows, start, leverages=by_decrease)
    reading = read(rows, moment, heading)
    yield line_step(problem, reading, "start")
    while reading.excess > LEAST_EXCESS:
        index = _best_decrease(moment, reading) if by_decrease else reading.outermost
        kappa, gamma = line_search(moment, heading, rows.row(index), float(moment.weights[index]))
        if kappa <= 0:
            break
        if kappa == math.inf:
            if index == reading.outermost:
                yield vertex_step(problem, rows, reading, index)
                break
            # Only the outermost row is sure to be a vertex. For another, take Lemma 3.3.12's step.
            kappa = (abs(float(reading.products[index])) / math.sqrt(reading.alpha) - 1) / gamma
        moment = shift_weight(rows, moment, index, kappa)
        reading = read(rows, moment, heading)
        info = {"index": index, "step_size": kappa, "leverage": gamma}
        yield line_step(problem, reading, "increase", info)
    return AT_FLOAT_LIMIT


def _best_decrease(moment: Moment, reading: Reading) -> int:
    excess = np.abs(reading.products) - math.sqrt(reading.alpha)
    outside = np.flatnonzero(excess > 0)
    return int(outside[(excess[outside] ** 2 / leverages_of(moment)[outside]).argmax()])
