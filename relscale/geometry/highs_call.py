"""Calls to HiGHS on data that is scaled already. What they return is a hint, and proves nothing."""

from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.geometry.linear_system import LinearSystem
from relscale.geometry.rows import largest

STOP: ContextVar[Event | None] = ContextVar("stop", default=None)
"""Stops the calls on this thread that are given no event of their own."""

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_BREAKDOWNS = "kNotset", "kPresolveError", "kSolveError", "kPostsolveError"
_MOST_ROUNDS = 60
_WATCH_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Guess:
    """An optimum within HiGHS's tolerances, or nothing."""

    x: Array | None = None
    multipliers: Array | None = None
    seems_empty: bool = False


def optimum(region: LinearSystem, cost: Array, stop: Event | None = None) -> Guess:
    """Of a tall system HiGHS sees only the rows that earlier rounds found violated."""
    m, n = region.A.shape
    batch = 4 * n + 100
    if m > 10 * batch:
        chosen = region.is_equality.copy()
        chosen[:: m // batch] = True
        for _ in range(_MOST_ROUNDS):
            which = np.flatnonzero(chosen)
            found = _run(region.rows(which), cost, stop)
            if found.x is None:
                break
            excess = np.where(chosen, 0.0, region.excess(found.x))
            if excess.max() <= 1e-12:
                multipliers = np.zeros(m)
                multipliers[which] = found.multipliers
                return Guess(found.x, multipliers)
            chosen[largest(excess, batch)] = True
    return _run(region, cost, stop)


def _run(region: LinearSystem, cost: Array, stop: Event | None) -> Guess:
    import highspy

    stop = stop or STOP.get()
    if stop and stop.is_set():
        return Guess()
    matrix = sparse.csr_array(region.A)
    model: Any = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = cost, region.low, region.high
    model.row_lower_, model.row_upper_ = np.where(region.is_equality, region.b, -np.inf), region.b
    stored = model.a_matrix_
    stored.format_ = highspy.MatrixFormat.kRowwise
    stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        solver.setOptionValue(name, value)
    solver.passModel(model)
    _run_until(solver, stop)
    if solver.getModelStatus().name in _BREAKDOWNS and not (stop and stop.is_set()):
        # Presolve can leave a degenerate program in a state that the simplex method cannot mend.
        solver.clearSolver()
        solver.setOptionValue("presolve", "off")
        _run_until(solver, stop)
    if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        return Guess(seems_empty=status == highspy.HighsModelStatus.kInfeasible)
    solution = solver.getSolution()
    multipliers = -np.array(solution.row_dual)
    return Guess(
        np.clip(solution.col_value, region.low, region.high),
        np.where(region.is_equality, multipliers, np.maximum(multipliers, 0)),
    )


def _run_until(solver: Any, stop: Event | None) -> None:
    """Presolve has no callback, but like the simplex method it rereads its time limit."""
    if stop is None:
        solver.run()
        return
    done = Event()

    def watch() -> None:
        while not done.wait(_WATCH_SECONDS):
            if stop.is_set():
                solver.setOptionValue("time_limit", 0.0)

    solver.setOptionValue("time_limit", 1e30)
    solver.cbIpmInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    watcher = Thread(target=watch)
    watcher.start()
    try:
        solver.run()
    finally:
        done.set()
        watcher.join()
