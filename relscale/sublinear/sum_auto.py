"""`auto` for the sum: Newton steps on a shrinking smoothing, then on a working set of rows.

Near the optimum most products keep their sign. Those rows count as one, their signed sum, as in
Portnoy and Koenker's "The Gaussian hare and the Laplacian tortoise". That never raises the
objective, so the small problem's dual point is one for the whole problem too.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg.blas import dnrm2

from relscale.core.arrays import Array, Indices
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import NOTHING, Known, Lazy, Step
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import DenseRows, Rows, SparseRows, largest
from relscale.sublinear.objectives import SumAbsolute
from relscale.sublinear.section import Section, SublinearIterate
from relscale.sublinear.sum_interior import along_hyperplane, least_sum

# Of the first working set.
ROWS_PER_COLUMN = 40
_MOST_SMOOTH_STEPS = 30
_LEAST_GAP, _VOID = 1e-14, 1e-30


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
        self.objective = SumAbsolute(*section.costs)
        self.share = min(section.costs) / sum(section.costs)
        """Of the rows, that will end up with the dearer sign."""
        weights = section.row_weights
        self.widths: Array | float = 1.0
        """How far each row's product moves with the fit."""
        self.is_void: NDArray[np.bool_] | None = None
        if weights is not None:
            shares = weights / weights.max()
            self.is_void = shares < _VOID
            self.widths = np.where(self.is_void, 1.0, shares / shares[~self.is_void].mean())

    def distances(self, fit: _Fit) -> Array:
        """Of the rows from the fit, whatever their weights. A row of no weight is never near."""
        sizes = np.abs(fit.products)
        return (
            sizes if self.is_void is None else np.where(self.is_void, np.inf, sizes / self.widths)
        )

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
    size = max(1000, ROWS_PER_COLUMN * n)
    if solver.share < 0.5:
        best = _levelled(solver, best, size)
    if m > 2 * size:
        best = yield from _smooth(solver, best, size)
    members = _nearest(solver, best, size) if m > 2 * size else np.arange(m)
    accuracy = max(settings.delta / 10, _LEAST_GAP)
    while True:
        signs = solver.objective.signs(best.products)
        signs[members] = 0
        found = yield from _restricted(solver, best, members, signs, accuracy)
        is_outside = np.ones(m, dtype=bool)
        is_outside[members] = False
        wrong = np.flatnonzero(is_outside & (solver.objective.signs(found.products) != signs))
        if wrong.size:
            nearest_first = -solver.distances(best)[wrong]
            members = np.append(members, wrong[largest(nearest_first, len(members))])
        elif accuracy <= _LEAST_GAP:
            return AT_FLOAT_LIMIT
        else:
            accuracy = max(accuracy / 1000, _LEAST_GAP)
        best = min(best, found, key=lambda fit: fit.value)


def _levelled(solver: _Solver, fit: _Fit, size: int) -> _Fit:
    """Least squares runs through the middle. Move all products alike, as far as that pays."""
    rows, objective = solver.rows, solver.objective
    move = rows.combine(rows.whitening_weights() * solver.widths)
    move -= (move @ solver.heading) * solver.heading
    change = rows.dot(move)
    some = np.arange(0, len(change), max(1, len(change) // (5 * size)) | 1)
    some = some[np.abs(change[some]) > _LEAST_GAP]
    if not some.size:
        return fit
    kinks = -fit.products[some] / change[some]
    order = np.argsort(kinks)
    rises = (objective.above + objective.below) * np.cumsum(np.abs(change[some][order]))
    length = kinks[order[np.searchsorted(rises[:-1], objective.value(-change[some]))]]
    moved = solver.fit(fit.y + length * move, fit.products + length * change)
    return min(fit, moved, key=lambda each: each.value)


def _nearest(solver: _Solver, fit: _Fit, size: int) -> Indices:
    """In a tail the rows are few and far between, yet each of them pulls hard."""
    nearness = -solver.distances(fit)
    members = largest(nearness, size)
    if solver.share == 0.5:
        return members
    above, below = solver.section.costs
    tail = np.flatnonzero(fit.products * (above - below) > 0)
    return np.union1d(members, tail[largest(nearness[tail], size // 2)])


def _smooth(solver: _Solver, fit: _Fit, size: int) -> Generator[Step, None, _Fit]:
    """Newton on Huber's function, whose Hessian needs only a sample of the rows within mu of 0."""
    rows, objective, m = solver.rows, solver.objective, solver.rows.shape[0]
    moved = math.inf
    for _ in range(_MOST_SMOOTH_STEPS):
        sizes = solver.distances(fit)
        some = sizes[:: max(1, size // 200)]
        counted = np.count_nonzero(some < math.inf) / len(some)
        if counted * m <= 2 * size:
            break
        # A window that reached past the last rows of a tail would push the fit out there.
        tail = max(counted * solver.share, size / m / 10)
        finest, widest = np.quantile(some, [min(size / m, tail), tail])
        if moved < finest * (2 if solver.share == 0.5 else 0.5) or not widest:
            break
        mu = max(finest, min(moved, widest))
        near, mus = np.flatnonzero(sizes <= mu), mu / objective.reach * solver.widths
        picked = near[:: max(1, len(near) // size)]
        sample = rows.take(picked) / np.sqrt(np.broadcast_to(solver.widths, m)[picked, None])
        # The identity, which is the mean over all rows, covers directions that the sample misses.
        curvature = sample.T @ sample / len(sample) + 1e-3 * np.eye(rows.shape[1])
        slopes = objective.slopes(fit.products, mus)
        gradient = rows.combine(slopes)
        pull = -gradient * mu / (objective.reach * len(near))
        move = along_hyperplane(curvature, solver.heading)(pull)
        change, before = rows.dot(move), objective.smoothed(fit.products, mus)
        length = 1.0
        while length > 1e-6 and objective.smoothed(fit.products + length * change, mus) > (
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
    sides = solver.section.costs
    costs = np.repeat(np.array(sides)[:, None], block.shape[0], axis=1)
    # These multiples of the signs stay within the costs.
    costs[:, -1] = 1.0, min(sides) / max(sides)

    def tangent(weights: Array, ridge: float) -> Callable[[Array], Array]:
        return along_hyperplane(block.gram(weights), solver.heading, ridge)

    for y, products, v in least_sum(block, costs, tangent, anchor.y, accuracy):
        value = float(np.maximum(costs[0] * products, -costs[1] * products).sum())
        mass = float(np.maximum(v / costs[0], -v / costs[1]).max())
        lower = solver.section.proven(block.combine(v), mass)
        dual = partial(_spread, v, members, signs)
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
