"""`auto` for the sum: Newton steps on a shrinking smoothing, then on a working set of rows.

Near the optimum most products keep their sign. Those rows count as one, their signed sum, as in
Portnoy and Koenker's "The Gaussian hare and the Laplacian tortoise". That never raises the
objective, so the small problem's dual point is one for the whole problem too.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dnrm2

from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import NOTHING, Known, Lazy, Step
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import DenseRows, Rows, SparseRows, largest
from relscale.sublinear.section import Section, SublinearIterate
from relscale.sublinear.sum_interior import along_hyperplane, least_sum

_MOST_SMOOTH_STEPS = 30
_LEAST_GAP = 1e-14


@dataclass(frozen=True, eq=False)
class _Fit:
    """A local point on <heading, y> = 1. Values there are 1 / `unit` times the problem's."""

    y: Array
    products: Array
    value: float


class _Solver:
    def __init__(self, section: Section) -> None:
        self.section, self.rows = section, section.local_rows
        self.unit = float(dnrm2(section.nearest))
        self.heading = section.nearest / self.unit

    def fit(self, y: Array, products: Array | None = None) -> _Fit:
        products = self.rows.dot(y) if products is None else products
        return _Fit(y, products, self.section.objective.value(products))

    def step(
        self, y: Array, value: float, lower: float, v: Lazy, event: str, **info: float
    ) -> Step:
        x = partial(self.section.outer_point, y)
        return Step(
            lower,
            value * self.unit,
            event,
            snapshot=lambda: SublinearIterate(x(), v()),
            primal=x if value < math.inf else NOTHING,
            dual=v,
            info=info,
            may_stop=event in ("smooth", "price"),
        )

    def lower(self, gradient: Array, v: Array) -> float:
        return self.section.proven(gradient, self.section.objective.dual_norm(v))


def sum_auto(section: Section, settings: Settings) -> Steps:
    solver, (m, n) = _Solver(section), section.local_rows.shape
    # Least squares: its weighted products v have a sum of v_i a_i that is the heading.
    best = solver.fit(solver.heading)
    v = solver.rows.whitening_weights() * best.products
    yield solver.step(best.y, best.value, solver.lower(solver.heading, v), Known(v), "start")
    size = max(1000, 40 * n)
    if m > 2 * size:
        best = yield from _smooth(solver, best, size)
    members = largest(-np.abs(best.products), size if m > 2 * size else m)
    accuracy = max(settings.delta / 10, _LEAST_GAP)
    while True:
        signs = np.sign(best.products)
        signs[members] = 0
        found = yield from _restricted(solver, best, members, signs, accuracy)
        is_outside = np.ones(m, dtype=bool)
        is_outside[members] = False
        wrong = np.flatnonzero(is_outside & (np.sign(found.products) != signs))
        if wrong.size:
            nearest_first = -np.abs(best.products[wrong])
            members = np.append(members, wrong[largest(nearest_first, len(members))])
        elif accuracy <= _LEAST_GAP:
            return AT_FLOAT_LIMIT
        else:
            accuracy = max(accuracy / 1000, _LEAST_GAP)
        best = min(best, found, key=lambda fit: fit.value)


def _smooth(solver: _Solver, fit: _Fit, size: int) -> Generator[Step, None, _Fit]:
    """Newton on Huber's function, whose Hessian needs only a sample of the rows within mu of 0."""
    rows, objective, m = solver.rows, solver.section.objective, solver.rows.shape[0]
    moved = math.inf
    for _ in range(_MOST_SMOOTH_STEPS):
        sizes = np.abs(fit.products)
        finest, median = np.quantile(sizes[:: max(1, size // 200)], [size / m, 0.5])
        if moved < 2 * finest or not median:
            break
        mu = max(finest, min(moved, median))
        near = np.flatnonzero(sizes <= mu)
        sample = rows.take(near[:: max(1, len(near) // size)])
        # The identity, which is the mean over all rows, covers directions that the sample misses.
        curvature = sample.T @ sample / len(sample) + 1e-3 * np.eye(rows.shape[1])
        slopes = objective.slopes(fit.products, mu)
        gradient = rows.combine(slopes)
        move = along_hyperplane(curvature, solver.heading)(-gradient * mu / len(near))
        change, before = rows.dot(move), objective.smoothed(fit.products, mu)
        length = 1.0
        while length > 1e-6 and objective.smoothed(fit.products + length * change, mu) > (
            before + length * (gradient @ move) / 4
        ):
            length /= 2
        fit = solver.fit(fit.y + length * move, fit.products + length * change)
        moved = length * float(dnrm2(move))
        lower = solver.lower(gradient, slopes)
        yield solver.step(
            fit.y, fit.value, lower, Known(slopes), "smooth", smoothing=mu * solver.unit
        )
    return fit


def _restricted(
    solver: _Solver, anchor: _Fit, members: Indices, signs: Array, accuracy: float
) -> Generator[Step, None, _Fit]:
    """Solve for the members and the signed sum of the rest, then price all rows."""
    block, is_whole = _block(solver.section, members, signs), len(members) == len(signs)
    tried: list[tuple[Array, float, float, Lazy]] = []
    for y, v in least_sum(block, solver.heading, anchor.y, accuracy):
        value = solver.section.objective.value(block.dot(y))
        lower, dual = solver.lower(block.combine(v), v), partial(_spread, v, members, signs)
        tried = [*tried[-1:], (y, value, lower, dual)]
        upper = value if is_whole else math.inf
        yield solver.step(y, upper, lower, dual, "newton", working_set=len(members))
    found = solver.fit(min(tried, key=lambda entry: entry[1])[0])
    _, _, lower, best_dual = max(tried, key=lambda entry: entry[2])
    yield solver.step(found.y, found.value, lower, best_dual, "price", working_set=len(members))
    return found


def _block(section: Section, members: Indices, signs: Array) -> Rows:
    rows, rest = section.rows, section.rows.combine(signs)
    if isinstance(rows, SparseRows):
        stacked = sparse.vstack([rows.data[members], rest[None]], format="csr")
        return LocalRows(SparseRows(sparse.csr_array(stacked)), section.frame).for_many_passes()
    return DenseRows(np.vstack([rows.take(members), rest]) @ section.frame.to_local)


def _spread(v: Array, members: Indices, signs: Array) -> Array:
    coefficients = signs * float(v[-1])
    coefficients[members] = v[:-1]
    return coefficients
