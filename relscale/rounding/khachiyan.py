"""Rounding a centrally symmetric body to within gamma sqrt(n).

Khachiyan's method, as Nesterov's schemes (2.4) and (2.7) and Richtarik's Algorithm 8.
"""

from collections.abc import Iterator

from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.geometry.moment import shift_weight, uniform
from relscale.geometry.rows import Rows
from relscale.rounding.design import LEAST_EXCESS, Design, best_shift, leverages_of, priced
from relscale.rounding.problem import Rounding, rounding_step


def khachiyan(problem: Rounding, settings: Settings) -> Steps:
    for design in khachiyan_designs(problem.local_rows().for_many_passes()):
        yield rounding_step(problem, design)
    return AT_FLOAT_LIMIT


def khachiyan_designs(rows: Rows) -> Iterator[Design]:
    """`Design.worst` is the paper's r^2, and kappa / (1 + kappa) is its alpha."""
    design = priced(uniform(rows, leverages=True), "start")
    yield design
    while design.excess > LEAST_EXCESS:
        index = int(leverages_of(design.moment).argmax())
        kappa = best_shift(design.worst, rows.shape[1])
        info = {"index": index, "step_size": 1 - 1 / (1 + kappa), "leverage": design.worst}
        design = priced(shift_weight(rows, design.moment, index, kappa), "increase", info)
        yield design
