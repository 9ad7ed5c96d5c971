"""What a design's bound proves about a sheet of whole runs."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from relscale.applications.design.run_sheet import RESTARTS, RunPlan, RunSheet, planned_runs
from relscale.core.arrays import Array, Indices, claimed_vector
from relscale.core.errors import CertificateError, InputError, require

if TYPE_CHECKING:
    from relscale.applications.design.problem import OptimalDesign

# What another machine's order of summation may change in a proved efficiency.
ROUNDING = 1e-9


def best_sheet(
    design: "OptimalDesign",
    weights: Array,
    bound: float,
    plan: RunPlan,
    restarts: int = RESTARTS,
    seed: int = 0,
) -> RunSheet:
    wanted = None if design.maximize else design.wanted
    for rows, counts in planned_runs(design.local_rows, weights, plan, wanted, restarts, seed):
        with suppress(CertificateError):
            made = plan.made[rows] if plan.made.any() else None
            return RunSheet(rows, counts, *_worth(design, rows, counts, bound), made)
    raise InputError("No efficiency can be proved for these runs: they are nearly singular.")


def _worth(
    design: "OptimalDesign", rows: Indices, counts: Indices, bound: float
) -> tuple[float, float]:
    """The value and efficiency of whole runs. If they are optimal, they prove it themselves."""
    weights = np.zeros(design.F.shape[0])
    weights[rows] = counts / counts.sum()
    estimator = None if design.c is None else design.estimator_for(weights, design.c)
    value, proved = design.value_of(weights, estimator, is_rigorous=False), [bound]
    if design.c is None:
        own = design.frame.functional(design.merit.transform(design.moment_of(weights)))
        with suppress(CertificateError):
            proved.append(design.bound_from(own, weights))
    return value, max(design.efficiency(value, each) for each in proved)


def check_sheet(design: "OptimalDesign", sheet: RunSheet, bound: float) -> None:
    m, rows = design.F.shape[0], np.asarray(sheet.rows)
    is_listed = rows.dtype.kind == "i" and np.array_equal(rows, np.unique(rows.clip(0, m - 1)))
    require(is_listed and rows.size > 0, "The run sheet does not list candidates.")
    counts = np.zeros(m, dtype=np.intp)
    counts[rows] = claimed_vector("sheet.counts", sheet.counts, len(rows)).clip(1, 2**40)
    require(np.array_equal(counts[rows], sheet.counts), "The sheet's runs are not whole.")
    if (plan := design.plan) is not None:
        made = np.zeros(len(rows)) if sheet.made is None else sheet.made
        is_kept = plan.allows(counts) and np.array_equal(made, plan.made[rows])
        require(is_kept, "The run sheet does not have the runs that were asked for.")
    value, efficiency = _worth(design, rows, counts[rows], bound)
    is_close = abs(sheet.value - value) <= ROUNDING * (abs(value) + design.maximize)
    require(is_close, "sheet.value does not follow from its runs.")
    is_proved = sheet.efficiency <= min(efficiency * (1 + ROUNDING), 1.0)
    require(is_proved, "sheet.efficiency is more than is proved.")
