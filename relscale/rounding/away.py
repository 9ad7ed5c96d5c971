"""The least enclosing ellipsoid by Frank-Wolfe with away steps.

Wolfe, Atwood, Todd and Yildirim; see Richtarik's thesis, section 3.4.1. Each step moves weight to
the point that sticks out furthest, or off the weighted point that lies deepest inside.
"""

from collections.abc import Iterator

import numpy as np

from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.moment import Moment, factorize, shift_weight
from relscale.geometry.rows import Rows
from relscale.rounding.design import (
    LEAST_EXCESS,
    Design,
    best_shift,
    leverages_of,
    priced,
    spanning_rows,
)
from relscale.rounding.enclosing import EnclosingEllipsoid, enclosing_step


def away(problem: EnclosingEllipsoid, settings: Settings) -> Steps:
    for design in away_designs(problem.local_rows(lifted=True).for_many_passes()):
        yield enclosing_step(problem, design)
    return AT_FLOAT_LIMIT


def away_designs(rows: Rows) -> Iterator[Design]:
    """The method on whitened rows that span their space, from equal weights on n of them."""
    weights = np.zeros(rows.shape[0])
    weights[spanning_rows(rows)] = 1
    design = priced(factorize(rows, weights, leverages=True), "start")
    yield design
    while design.excess > LEAST_EXCESS:
        design = away_move(rows, design.moment)
        yield design


def away_move(rows: Rows, moment: Moment) -> Design:
    n = rows.shape[1]
    leverages, weights = leverages_of(moment), moment.weights
    outermost = int(leverages.argmax())
    innermost = int(np.where(weights > 0, leverages, np.inf).argmin())
    if leverages[outermost] - n >= n - leverages[innermost]:
        index, event = outermost, "increase"
        kappa = best_shift(float(leverages[index]), n)
    else:
        index = innermost
        wanted = best_shift(float(leverages[index]), n) if leverages[index] > 1 else -np.inf
        kappa = max(wanted, -float(weights[index]))
        event = "decrease" if kappa == wanted else "drop"
    info = {"index": index, "step_size": kappa, "leverage": float(leverages[index])}
    return priced(shift_weight(rows, moment, index, kappa), event, info)
