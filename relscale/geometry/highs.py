"""Linear programs by HiGHS, on scaled data, with a certificate for every outcome."""

from dataclasses import dataclass, replace
from threading import Event, Thread
from typing import Any

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.errors import CertificateError
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.rows import largest
from relscale.geometry.scaling import Scaling

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_MOST_ROUNDS = 60
_WATCH_SECONDS = 0.05


@dataclass(frozen=True, eq=False)
class Outcome:
    """An optimum has `x` and `multipliers`, an unbounded problem `x` and `ray`, and an empty one
    `multipliers` alone. Where HiGHS fails, all are None."""

    x: Array | None = None
    multipliers: Array | None = None
    ray: Array | None = None

    @property
    def is_empty(self) -> bool:
        return self.x is None and self.multipliers is not None


def minimize(
    region: Polyhedron, cost: Array, scaling: Scaling | None = None, stop: Event | None = None
) -> Outcome:
    """Minimise cost.x, under the region's own scaling unless given another."""
    if np.any(region.low > region.high):
        return Outcome(multipliers=np.zeros(len(region.b)))
    scaling = scaling or region.scaling
    rows, units = scaling.rows, scaling.columns
    low, high = region.low / units, region.high / units
    scaled = Polyhedron(scaling.apply(region.A), region.b * rows, region.is_equality, low, high)
    sizes = np.abs(cost * units)[cost != 0]
    price = 2 ** np.round(np.log2(max(np.median(sizes), 1e-6 * sizes.max()))) if sizes.size else 1.0
    found = _settle(scaled, cost * units / price, stop)
    return Outcome(
        None if found.x is None else np.clip(found.x * units, region.low, region.high) + 0.0,
        None if found.multipliers is None else found.multipliers * rows * price + 0.0,
        None if found.ray is None else found.ray * units + 0.0,
    )


def optimum(region: Polyhedron, cost: Array, stop: Event | None = None) -> Outcome:
    """For data that is scaled already. It gives an optimum or nothing.

    Of a tall system HiGHS sees only the rows that earlier rounds found violated.
    """
    m, n = region.A.shape
    batch = 4 * n + 100
    if m > 10 * batch:
        chosen = region.is_equality.copy()
        chosen[:: m // batch] = True
        for _ in range(_MOST_ROUNDS):
            which = np.flatnonzero(chosen)
            equal = region.is_equality[which]
            part = replace(region, A=region.A[which], b=region.b[which], is_equality=equal)
            found = _run(part, cost, stop)
            if found.x is None:
                break
            excess = np.where(chosen, 0.0, region.excess(found.x))
            if excess.max() <= 1e-12:
                multipliers = np.zeros(m)
                multipliers[which] = found.multipliers
                return Outcome(found.x, multipliers)
            chosen[largest(excess, batch)] = True
    return _run(region, cost, stop)


def steepest_ray(region: Polyhedron, cost: Array, stop: Event | None = None) -> Array | None:
    """For scaled data: a direction without end in which the cost falls, if there is one."""
    cone = region.recession_cone
    boxed = replace(cone, low=np.maximum(cone.low, -1), high=np.minimum(cone.high, 1))
    ray = optimum(boxed, cost, stop).x
    try:
        region.require_descent_ray(cost, ray)
    except CertificateError:
        return None
    return ray


def _settle(region: Polyhedron, cost: Array, stop: Event | None) -> Outcome:
    """Without an optimum, two problems that always have one give the certificates."""
    found = optimum(region, cost, stop)
    if found.x is not None:
        return found
    point = optimum(region, np.zeros(len(cost)), stop).x
    if point is not None:
        return Outcome(point, ray=steepest_ray(region, cost, stop))
    m, n = region.A.shape
    unit = sparse.eye_array(m, format="csc")
    give = sparse.hstack([-unit, unit[:, region.is_equality]])
    extra = np.zeros(give.shape[1])
    elastic = replace(
        region,
        A=sparse.hstack([region.A, give], format="csr"),
        low=np.append(region.low, extra),
        high=np.append(region.high, extra + np.inf),
    )
    return Outcome(multipliers=_run(elastic, np.append(np.zeros(n), extra + 1), stop).multipliers)


def _run(region: Polyhedron, cost: Array, stop: Event | None) -> Outcome:
    import highspy

    if stop and stop.is_set():
        return Outcome()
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
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Outcome()
    solution = solver.getSolution()
    multipliers = -np.array(solution.row_dual)
    return Outcome(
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
