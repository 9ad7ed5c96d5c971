"""Recognising a linear program as packing, covering, or a least l1 norm."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from relscale.applications.lp.problem import LinearProgram
from relscale.applications.packing.methods import COVERING, PACKING
from relscale.applications.packing.problems import Covering, Packing
from relscale.core.arrays import Array, Matrix
from relscale.core.method import Kind
from relscale.core.problem import Problem
from relscale.line.methods import MIN_L1
from relscale.line.problems import MinL1

# The methods for the least l1 norm factorise a dense matrix with a row for each equation.
_MOST_EQUATIONS = 2500


@dataclass(frozen=True, eq=False)
class Structure:
    """An equivalent problem, and the maps from its steps' primal and dual to the program's."""

    kind: Kind
    problem: Problem
    x: Callable[[Array], Array | None]
    multipliers: Callable[[Array], Array | None]


def recognize(program: LinearProgram) -> Structure | None:
    region, cost = program.region, program.cost
    if not len(region.b) or region.low.any() or not cost.any():
        return None
    is_capped = np.isfinite(region.high)
    if region.is_equality.any():
        return None if is_capped.any() or not region.is_equality.all() else _least_l1(program)
    if min(region.A.min(), region.b.min(), region.high.min(), -cost.max()) >= 0:
        return _packing(program)
    if max(region.A.max(), region.b.max(), -cost.min()) <= 0 and not is_capped.any():
        covering = Covering(-region.A, -region.b, cost)
        return Structure(COVERING, covering, covering.pair.stretched, covering.pair.shrunk)
    return None


def _packing(program: LinearProgram) -> Structure:
    """Upper bounds become rows."""
    region = program.region
    matrix, sides, is_capped = region.A, region.b, np.isfinite(region.high)
    if is_capped.any():
        caps = sparse.eye_array(len(is_capped), format="csr")[is_capped]
        matrix = sparse.vstack([sparse.csr_array(matrix), caps], format="csr")
        sides = np.append(sides, region.high[is_capped])
    packing = Packing(matrix, sides, -program.cost)

    def multipliers(prices: Array) -> Array | None:
        stretched = packing.pair.stretched(prices)
        return None if stretched is None else stretched[: len(region.b)]

    return Structure(
        PACKING, packing, lambda x: np.minimum(packing.pair.shrunk(x), region.high), multipliers
    )


def _least_l1(program: LinearProgram) -> Structure | None:
    """Each variable has a twin whose column, per unit of cost, is the negative of its own."""
    region, cost = program.region, program.cost
    m, n = region.A.shape
    if n % 2 or cost.min() <= 0 or m > _MOST_EQUATIONS or not region.b.any():
        return None
    columns: Matrix = region.A @ sparse.diags_array(1 / cost)
    # Sorted along a generic direction, twins stand equally far from the two ends.
    order = np.argsort(np.random.default_rng(0).random(m) * region.scaling.rows @ columns)
    minus, plus = order[: n // 2], order[: n // 2 - 1 : -1]
    if (abs(columns[:, plus] + columns[:, minus]) - 1e-14 * abs(columns[:, plus])).max() > 0:
        return None
    least = MinL1(columns[:, plus], region.b)

    def split(coefficients: Array) -> Array:
        x, v = np.zeros(n), least.repaired(coefficients)
        x[plus], x[minus] = np.maximum(v, 0), np.maximum(-v, 0)
        return x / cost

    def multipliers(normal: Array) -> Array:
        y = np.atleast_2d(normal)[0]
        return np.asarray(-y / np.abs(least.rows.dot(y)).max())

    return Structure(MIN_L1, least, split, multipliers)
