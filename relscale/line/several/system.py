"""A bundle in the coordinates that suit its rows' storage, and the steps that it reports."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial, wraps
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import NOTHING, Known, Step
from relscale.geometry.normal_equations import solver
from relscale.geometry.rows import DenseRows, SparseRows
from relscale.geometry.short_rows import ShortRows, stored
from relscale.geometry.sparse_cholesky import SMALL_ORDER, Pattern
from relscale.line.restricted import sparse_axes
from relscale.line.several.bundle import Bundle

_SPARSE_SHARE = 0.15


@dataclass(frozen=True, eq=False)
class System:
    """The unit axes lie in Q, and the directions have been divided by `length`."""

    bundle: Bundle
    block: DenseRows | SparseRows
    headings: Array
    length: float
    to_user: sparse.csr_array | None
    """Takes z to the user's functional, unless z is in local coordinates."""

    @classmethod
    def of(cls, bundle: Bundle) -> "System":
        first, targets = bundle.cases[0], np.array([case.d for case in bundle.cases])
        block: DenseRows | SparseRows
        if not isinstance(first.rows, SparseRows) or (to_user := sparse_axes(first)) is None:
            to_user = None
            block = DenseRows(first.local_rows.take(slice(None)))
            headings = first.frame.localize(targets)
        else:
            block, headings = stored(first.rows.data @ to_user), targets @ to_user
        length = float(np.abs(headings).max())
        return cls(bundle, block, headings / length, length, to_user)

    def products(self, normals: Array) -> Array:
        return np.array([self.block.dot(z) for z in normals])

    def leftover(self, coefficients: Array) -> Array:
        return np.asarray(self.headings - [self.block.combine(v) for v in coefficients])

    def alike_solver(self, weights: Array, ridge: float = 1e-15) -> Callable[[Array], Array]:
        """Solves U(w) z_k = r_k for every k."""
        solve = self.block.solver(weights, ridge)
        return lambda sides: np.array([solve(side) for side in sides])

    def coupled_solver(
        self, diagonal: Array, coupling: Array, ridge: float = 1e-15
    ) -> Callable[[Array], Array]:
        """For the matrix whose block (k, l) weighs the rows as a cone's `Tangent` says."""
        count, n = self.headings.shape
        weights = (
            (k, j, coupling[k] * coupling[j] + (k == j) * diagonal[k])
            for k, j in combinations_with_replacement(range(count), 2)
        )
        if isinstance(block := self.block, ShortRows) and (pattern := self._coupled_pattern):
            is_off = np.not_equal(*block.places)
            grams = ((k == j, block.entries(each)) for k, j, each in weights)
            values = [gram if is_own else np.append(gram, gram[is_off]) for is_own, gram in grams]
            solve: Callable[[Array], Array] = pattern.factor(np.concatenate(values), ridge).solve
        else:
            matrix = np.zeros((count, n, count, n))
            for k, j, each in weights:
                matrix[k, :, j] = self._gram(each)
            solve = solver(matrix.reshape(count * n, -1), ridge)
        return lambda sides: solve(sides.ravel()).reshape(count, n)

    def cost(self, coefficients: Array) -> float:
        """An upper bound: the axes pay for what the coefficients leave over."""
        gauge = self.bundle.gauge
        rest = np.abs(self.leftover(coefficients)).sum() / gauge.weakest
        return float(gauge.cost(coefficients).sum() + rest)

    def worth(self, normals: Array) -> float:
        """A lower bound."""
        work = float(np.vdot(self.headings, normals))
        return work / self.bundle.gauge.price(self.products(normals)).max() if work > 0 else 0.0

    def step(self, normals: Array, coefficients: Array, event: str, may_stop: bool = True) -> Step:
        """Its primal is the coefficients, and its dual the normals, with sum <d_k, z_k> = 1."""
        worth, value = self.worth(normals), self.bundle.value
        return Step(
            value(worth * self.length) if worth else -math.inf,
            value(self.cost(coefficients) * self.length),
            event,
            primal=partial(np.multiply, coefficients, self.length),
            dual=partial(self._user_normals, normals) if worth else NOTHING,
            may_stop=may_stop,
        )

    def _user_normals(self, normals: Array) -> Array:
        scaled = normals / np.vdot(self.headings, normals) / self.length
        if self.to_user is not None:
            return np.array([self.to_user @ z for z in scaled])
        return np.array([self.bundle.cases[0].frame.functional(z) for z in scaled])

    @cached_property
    def _coupled_pattern(self) -> Pattern | None:
        """If each bar has few neighbours. A block off the diagonal needs both its triangles."""
        (count, n), block = self.headings.shape, self.block
        if not isinstance(block, ShortRows) or count * n <= SMALL_ORDER:
            return None
        if (upper := np.array(block.places)).size > _SPARSE_SHARE * n * n:
            return None
        both = np.hstack([upper, upper[::-1, upper[0] != upper[1]]])
        pairs = combinations_with_replacement(range(count), 2)
        rows, columns = np.hstack(
            [(upper if k == j else both) + [[k * n], [j * n]] for k, j in pairs]
        )
        return Pattern(rows, columns, count * n)

    def _gram(self, weights: Array) -> Array:
        """Both triangles, for weights of either sign."""
        if isinstance(self.block, DenseRows):
            return np.asarray(self.block.data.T * weights @ self.block.data)
        upper = np.triu(self.block.upper_gram(weights))
        return np.asarray(upper + np.triu(upper, 1).T)


def on_system(method: Callable[[System, Settings], Steps]) -> Callable[[Bundle, Settings], Steps]:
    """Answer a direction outside the span in one step. The methods assume that there is none."""

    @wraps(method)
    def run(bundle: Bundle, settings: Settings) -> Steps:
        if (k := bundle.blind_case) is None:
            return (yield from method(System.of(bundle), settings))
        normals = np.zeros((len(bundle.cases), len(bundle.cases[k].d)))
        normals[k] = bundle.cases[k].blind_normal
        yield Step(math.inf, math.inf, "start", dual=Known(normals))
        return AT_FLOAT_LIMIT

    return run
