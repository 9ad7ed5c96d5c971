"""Problem (P1): the least norm of A x over a hyperplane <d, x> = 1, with a positive optimum.

Every affine subspace that misses the origin is a hyperplane within its own span, so this is the
one form that the methods solve. They work in local coordinates, where the rows are whitened.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.blas import dnrm2

from relscale.core.arrays import Array, Matrix
from relscale.core.step import Lazy
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.frame import Frame
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment, uniform
from relscale.geometry.rows import Rows
from relscale.rounding.design import Design
from relscale.rounding.khachiyan import khachiyan_designs
from relscale.sublinear.chart import Chart
from relscale.sublinear.objectives import NORMS, Objective, SumAbsolute
from relscale.sublinear.rounded import Rounded

GAMMA = 1.1


@dataclass(frozen=True, eq=False)
class SublinearIterate:
    """A field is None if the method has no such thing. The last two are vectors like the a_i, and
    are also None under several constraints, where the method sees only the a_i's shadows."""

    x: Array | None
    coefficients: Array | None = None
    """The dual point v behind the lower bound, up to scale."""
    weights: Array | None = None
    """The w_i behind the ellipsoid."""
    ellipsoid: Ellipsoid | None = None
    """B(U), which lies in the subdifferential at 0 and gives the method its metric."""
    subgradient: Array | None = None
    """At x; for the smoothing methods, the gradient of phi_mu."""


@dataclass(frozen=True, eq=False)
class Section:
    rows: Rows
    frame: Frame
    target: Array
    """d, which lies in the span of the rows."""
    norm: str
    lift: Matrix
    """Takes a point of the hyperplane to the outer problem's x."""
    has_own_rows: bool = True
    """False if the rows are shadows of the outer problem's."""
    chart: Chart | None = None
    """If the rows are local ones already: how they arose from the outer problem's."""
    costs: tuple[float, float] = (1.0, 1.0)
    """In a sum: of a positive product, and of a negative one."""
    row_weights: Array | None = None
    """If the rows carry weights. A light row's small product does not put it near the fit."""

    @classmethod
    def charted(cls, rows: Rows, chart: Chart, norm: str, *, has_own_rows: bool) -> "Section":
        local, k = LocalRows(rows, chart.frame), chart.frame.rank
        white = Frame(np.zeros(k), np.eye(k), np.eye(k), np.arange(k), np.zeros(k))
        return cls(
            local.for_many_passes() if chart.frame.is_refined else local,
            replace(white, stride=chart.frame.stride),
            chart.normal,
            norm,
            chart.parts[0][:-1],
            has_own_rows,
            chart,
        )

    @cached_property
    def objective(self) -> Objective:
        return SumAbsolute(*self.costs) if self.norm == "sum" else NORMS[self.norm]

    @cached_property
    def local_rows(self) -> LocalRows:
        return LocalRows(self.rows, self.frame)

    @cached_property
    def normal(self) -> Array:
        """d, in local coordinates."""
        return self.target @ self.frame.to_local

    @cached_property
    def nearest(self) -> Array:
        """The local point of the hyperplane with the least sum of squared products."""
        return _nearest(self.normal)

    def outer_point(self, local: Array) -> Array:
        point = self.frame.to_local @ local
        return self.outer(point / (self.target @ point))

    def outer(self, point: Array) -> Array:
        """The outer problem's x for a point of the hyperplane."""
        return self.lift @ point if self.chart is None else self.chart.place(point)

    def shown(self, ellipsoid: Ellipsoid | None) -> Ellipsoid | None:
        """An ellipsoid among the rows, as one among the outer problem's, if it is one there."""
        if ellipsoid is None or not self.has_own_rows:
            return None
        return ellipsoid if self.chart is None else self.chart.frame.push(ellipsoid)

    def proven(self, gradient: Array, mass: float) -> float:
        """The lower bound from any v, up to rounding, given the local sum of v_i a_i and its norm.

        The sum's part along the hyperplane changes <sum, x*> by at most its length times |x*|,
        and |x*| <= phi* / `_least_slope`.
        """
        level, along = _split(gradient, self.normal, self.nearest)
        return max(level, 0.0) / (mass + dnrm2(along) / self._least_slope) if mass else 0.0

    def repaired(self, coefficients: Array) -> Array:
        """The v nearest to these whose sum of v_i a_i is a multiple of d, with dual norm 1."""
        # A repair of mere rounding errors would cost a maximum's v its sparsity, and gain nothing.
        allowed = max(1e-12, self.frame.roundoff) if self.norm == "max" else 1e-12
        for _ in range(2):
            _, along = _split(self.local_rows.combine(coefficients), self.normal, self.nearest)
            mass = self.objective.dual_norm(coefficients)
            if dnrm2(along) <= allowed * self._least_slope * mass:
                break
            coefficients = coefficients - self.local_rows.spread(along)
        return coefficients / (self.objective.dual_norm(coefficients) or 1.0)

    def roundings(self, gamma: float | None) -> Iterator[Rounded]:
        """Khachiyan's for the maximum. For the sum, U = A'A at once (Lemma 2.4.2)."""
        n = self.frame.rank
        if self.norm == "sum":
            yield self._rounded(self._uniform.root / self._gamma_0, self._uniform, 1.0)
            return
        for design in khachiyan_designs(self.quick_rows):
            yield self.rounded_by(design)
            if design.worst <= (gamma or GAMMA) ** 2 * n:
                return

    def rounded_by(self, design: Design) -> Rounded:
        return self._rounded(design.moment.root, design.moment, math.sqrt(design.worst))

    def unrounded(self) -> Rounded:
        """The largest of the user's balls that lies in the ellipsoid of equal weights."""
        to_user = (self.frame if self.chart is None else self.chart.frame).to_local
        _, lengths, turn = np.linalg.svd(to_user @ self._uniform.root, full_matrices=False)
        stretches = lengths[0] / lengths
        root = self._uniform.root @ turn.T * stretches / self._gamma_0
        if self.norm == "sum":
            return self._rounded(root, self._uniform, float(stretches[-1]))
        return self._rounded(root, self._uniform, self._longest_row(root))

    @cached_property
    def quick_rows(self) -> Rows:
        return self.local_rows.for_many_passes()

    @property
    def _gamma_0(self) -> float:
        """phi(x) is at least this many times the root mean square of the products."""
        return min(self.costs) * math.sqrt(self.rows.shape[0]) if self.norm == "sum" else 1.0

    @cached_property
    def _least_slope(self) -> float:
        """phi(x) is at least this many times the local length of x."""
        if self.norm == "max" or self.frame.stride == 1:
            return self._gamma_0
        # A sum of magnitudes is at least the sum of their squares over the greatest.
        sample = self.local_rows.whitened()
        longest = math.sqrt(sample.squared_norms(np.eye(self.frame.rank)).max())
        return min(self.costs) * sample.shape[0] / longest

    @cached_property
    def _uniform(self) -> Moment:
        return uniform(self.quick_rows)

    def _longest_row(self, root: Array) -> float:
        return math.sqrt(self.quick_rows.squared_norms(root).max())

    def _rounded(self, root: Array, moment: Moment, operator_norm: float) -> Rounded:
        normal, repair_cost, ratio = self.normal @ root, 1.0, operator_norm
        if self.norm == "sum":
            # The ellipsoid fits the cheaper sign, and the dearer one sets the ratio.
            root_m, operator_norm = math.sqrt(self.rows.shape[0]), operator_norm / min(self.costs)
            repair_cost = self._longest_row(moment.root) / root_m
            ratio = operator_norm * max(self.costs) * root_m
        return _RoundedSection(
            objective=self.objective,
            rows=self.quick_rows,
            weights=moment.weights,
            center=_nearest(normal),
            ratio=ratio,
            operator_norm=operator_norm,
            section=self,
            root=root,
            normal=normal,
            moment=moment,
            repair_cost=repair_cost,
        )


@dataclass(frozen=True, eq=False)
class _RoundedSection(Rounded):
    section: Section
    root: Array
    """U^-1 = root @ root.T."""
    normal: Array
    moment: Moment
    """Weights whose ellipsoid holds B(U). They spread the correction that makes v exact."""
    repair_cost: float
    """What that correction adds to the dual norm, for each unit of error."""

    def unround(self, point: Array) -> Array:
        return self.root @ point

    def round_gradient(self, gradient: Array) -> Array:
        return gradient @ self.root

    def project(self, point: Array, radius: float) -> Array:
        _, along = _split(point, self.center, self.normal)
        distance = dnrm2(along)
        return self.center + (along if distance <= radius else along * float(radius / distance))

    def lower_bound(self, gradient: Array, mass: float) -> float:
        level, along = _split(gradient, self.normal, self.center)
        return level / (mass + self.repair_cost * float(dnrm2(along)))

    def primal(self, point: Array) -> Array:
        return self.section.outer_point(self.unround(point))

    def dual(self, coefficients: Lazy) -> Array:
        v: Array = coefficients()
        _, along = _split(self.rows.combine(v), self.section.normal, self.unround(self.center))
        return v - self.moment.weights * self.rows.dot(self.moment.solve(along))

    def snapshot(self, point: Array, gradient: Array, coefficients: Lazy) -> SublinearIterate:
        ellipsoid = self._ellipsoid
        subgradient = None if ellipsoid is None else ellipsoid.factor @ gradient
        x = self.primal(point)
        return SublinearIterate(x, self.dual(coefficients), self.weights, ellipsoid, subgradient)

    @cached_property
    def _ellipsoid(self) -> Ellipsoid | None:
        local = Ellipsoid(np.zeros(len(self.root)), np.linalg.inv(self.root).T)
        return self.section.shown(self.section.frame.push(local))


def _nearest(normal: Array) -> Array:
    length = float(dnrm2(normal))
    return normal / length / length


def _split(vector: Array, axis: Array, gauge: Array) -> tuple[float, Array]:
    """vector = level * axis + rest, with <rest, gauge> = 0. <axis, gauge> must be 1."""
    level = float(vector @ gauge)
    return level, vector - level * axis
