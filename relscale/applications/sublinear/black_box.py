"""A `SublinearFunction` as the subgradient methods see any problem: a `Roundable`.

It is the case A = I of their model, in which Q2 is the whole subdifferential at 0.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg

from relscale.applications.sublinear.function import (
    Cut,
    SubgradientCertificate,
    SublinearFunction,
    require_convex,
)
from relscale.applications.sublinear.mixture import Mixture
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Known, Lazy, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import DenseRows, Rows
from relscale.sublinear.objectives import Objective
from relscale.sublinear.rounded import Rounded
from relscale.sublinear.section import SublinearIterate

_NO_SMOOTHING = "A function that is known only by its values has no smoothing."


class _Calls(Objective):
    """The user's functions, in coordinates in which the norm is Euclidean."""

    def __init__(self, problem: SublinearFunction, root: Array) -> None:
        self._problem, self._root = problem, root
        self._point: Array | None = None
        self._seen: list[Cut] = []

    def cut(self, point: Array) -> Cut:
        """The methods ask for the value and the subgradient in turn, so the last is kept."""
        if point is not self._point:
            cut = self._problem.cut(self._root @ point)
            require_convex([*self._seen, cut])
            self._point, self._seen = point, [min([*self._seen, cut], key=lambda c: c.value), cut]
        return self._seen[-1]

    def value(self, products: Array) -> float:
        return self.cut(products).value

    def dual_norm(self, coefficients: Array) -> float:
        """An upper bound, since Q2 holds the unit ball."""
        return _length(coefficients)

    def subgradient(self, rows: Rows, products: Array) -> tuple[Any, Array]:
        cut = self.cut(products)
        return Mixture((cut,), (1.0,)), cut.gradient @ self._root

    def prox_size(self, m: int) -> float:
        raise NotImplementedError(_NO_SMOOTHING)

    def smoothed(self, products: Array, mu: float) -> Array:
        raise NotImplementedError(_NO_SMOOTHING)

    def slopes(self, products: Array, mu: float) -> Array:
        raise NotImplementedError(_NO_SMOOTHING)


@dataclass(frozen=True, eq=False)
class FunctionSpace(Rounded):
    objective: _Calls
    problem: SublinearFunction
    root: Array
    """Takes a point to the user's x."""
    normals: Array
    """Orthonormal columns at right angles to the subspace."""
    triangle: Array
    """With `normals`, the QR factors of the equations that are kept."""

    def unround(self, point: Array) -> Array:
        return point

    def round_gradient(self, gradient: Array) -> Array:
        return gradient

    def products(self, point: Array) -> Array:
        return point

    def along(self, vectors: Array) -> Array:
        """The part within the subspace, of a vector or of each row."""
        return np.asarray(vectors - (vectors @ self.normals) @ self.normals.T)

    def project(self, point: Array, radius: float) -> Array:
        along = self.along(point)
        return self.center + along * min(1.0, radius / (_length(along) or 1.0))

    def lower_bound(self, gradient: Array, mass: float) -> float:
        return float(gradient @ self.center) / (mass + _length(self.along(gradient)))

    def primal(self, point: Array) -> Array:
        return self.root @ point

    def dual(self, coefficients: Lazy) -> SubgradientCertificate:  # type: ignore[override]
        """Plain coefficients are a vector of the ball, which needs no subgradient."""
        found, problem = coefficients(), self.problem
        mixture = found.reduced() if isinstance(found, Mixture) else Mixture()
        weights = np.array(mixture.weights) / (sum(mixture.weights) or 1.0)
        if mixture.cuts:
            found = weights @ np.array([cut.gradient for cut in mixture.cuts]) @ self.root
        multipliers = np.zeros(len(problem.e))
        kept = problem.subspace.kept
        multipliers[kept] = linalg.solve_triangular(self.triangle, found @ self.normals)
        points = np.array([cut.x for cut in mixture.cuts]).reshape(-1, len(self.root))
        return SubgradientCertificate(points, weights, multipliers)

    def snapshot(self, point: Array, gradient: Array, coefficients: Lazy) -> SublinearIterate:
        ellipsoid = self._ellipsoid
        return SublinearIterate(
            self.primal(point), ellipsoid=ellipsoid, subgradient=ellipsoid.factor @ gradient
        )

    @cached_property
    def _ellipsoid(self) -> Ellipsoid:
        return Ellipsoid(np.zeros(len(self.root)), np.linalg.inv(self.root).T)


@dataclass(frozen=True, eq=False)
class BlackBox:
    problem: SublinearFunction

    def roundings(self, gamma: float | None) -> Iterator[Rounded]:
        """The user has done the rounding."""
        yield self.asserted()

    def asserted(self) -> FunctionSpace:
        return self._space(self.problem.norm.root, self.problem.ratio)

    def unrounded(self) -> Rounded:
        lengths = np.linalg.svd(self.problem.norm.root, compute_uv=False)
        ratio = self.problem.ratio * lengths[0] / lengths[-1]
        return self._space(lengths[0] * np.eye(len(lengths)), float(ratio))

    def _space(self, root: Array, ratio: float) -> FunctionSpace:
        problem, n = self.problem, len(root)
        kept = problem.subspace.kept
        normals, triangle = np.linalg.qr((problem.C[kept] @ root).T)
        center = normals @ linalg.solve_triangular(triangle, problem.e[kept], trans="T")
        model = _Calls(problem, root), DenseRows(np.eye(n)), np.ones(n)
        return FunctionSpace(*model, center, ratio, ratio, problem, root, normals, triangle)


def through_black_box(
    problem: SublinearFunction, settings: Settings, run: Callable[..., Steps]
) -> Steps:
    """Run a method, unless the equations have no solution, or have the solution 0."""
    is_empty = problem.subspace.clashing.size > 0
    if not is_empty and problem.e[problem.subspace.kept].any():
        return (yield from run(BlackBox(problem), settings))
    x, value = (None, math.inf) if is_empty else (np.zeros(len(problem.metric)), 0.0)
    proof = SubgradientCertificate(problem.C[:0], np.zeros(0), np.zeros(len(problem.e)))
    yield Step(value, value, "start", Known(SublinearIterate(x)), Known(x), Known(proof))
    return AT_FLOAT_LIMIT


def _length(vector: Array) -> float:
    return float(linalg.blas.dnrm2(vector))
