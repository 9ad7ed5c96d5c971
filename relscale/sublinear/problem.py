"""The least maximum, or sum, of the absolute values of linear functions on an affine subspace."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import (
    Array,
    Matrix,
    as_choice,
    as_dense,
    as_matrix,
    as_vector,
    claimed_vector,
)
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.dependence import NO_ROLES, Roles
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.products import Parts, combined_parts, enclosed_dot
from relscale.geometry.rows import Rows, as_rows, column_maxima, identity
from relscale.geometry.sampled_frame import span_frame
from relscale.geometry.span import dropped_note
from relscale.rigorous import Interval, is_sharp
from relscale.rigorous.error_free import padded
from relscale.rigorous.sums import long_sum
from relscale.sublinear.chart import Chart
from relscale.sublinear.evaluation import (
    charged,
    dual_point,
    norm_of,
    products_of,
    require_products,
)
from relscale.sublinear.objectives import NORMS
from relscale.sublinear.restriction import Restriction, unused_columns
from relscale.sublinear.section import Section
from relscale.sublinear.subspace import Subspace
from relscale.sublinear.sum_sparse import SparseSection

_COARSE, _MOST_NOISE = 1e-11, 1e-8
# What the first release meant by "up to rounding".
_RELEASED_ERROR = 1e-9


class Sublinear(Problem):
    """A run's primal is x. Its dual is v, a coefficient for each row, of any scale."""

    norm: str

    @property
    @abstractmethod
    def rows(self) -> Rows:
        """The vectors a_i."""

    @property
    @abstractmethod
    def reduction(self) -> Section | Array | None:
        """What is left to solve; or an x of value 0; or None if nothing is feasible."""

    @abstractmethod
    def argument(self, x: Array) -> Array:
        """The vector that the a_i multiply."""

    @property
    def roles(self) -> Roles:
        return NO_ROLES

    def magnitudes(self, x: Array) -> Array:
        """The sizes to which the rounding errors of a plain product with x are relative."""
        return np.abs(self.argument(x))

    def over_hyperplane(self, target: Array, lift: Matrix) -> Section | Array:
        """What is left to solve on <target, argument> = 1, where x is `lift` times the argument."""
        if (blind := self.frame.normal_against(target)) is not None:
            return np.asarray(lift @ blind)
        return Section(self.rows, self.frame, target, self.norm, lift)

    def lower_bound(self, claimed: Array | None) -> float:
        """What these coefficients prove. A norm is never negative, so 0 needs no proof."""
        if claimed is None or not isinstance(self.reduction, Section):
            return 0.0
        v = claimed_vector("dual point", claimed, self.rows.shape[0])
        return self.check(self.conclude(None, v)).lower

    def upper_bound(self, x: Array, claimed_products: Array | None) -> float:
        """The objective at x, rounded up. Its products may have been taken in floating point."""
        products = self.checked_products(Answer(is_rigorous=False), x, claimed_products)
        return self.value_of(products)

    def value_of(self, products: Interval) -> float:
        return norm_of(products, self.norm)

    @cached_property
    def frame(self) -> Frame:
        frame = span_frame(self.rows, self.roles, is_rough=self.norm == "max")
        # A sum's bound pays for its rounding errors on the whitened rows, and all share it best.
        is_coarse = frame.stride > 1 and frame.roundoff > _COARSE and not frame.is_refined
        needs_all = self.norm == "sum" and is_coarse
        return whiten(self.rows, centered=False, roles=self.roles) if needs_all else frame

    @property
    def sparse_section(self) -> SparseSection | None:
        """If there is one, neither `auto` nor the check needs the dense `frame`."""
        return None

    def exact_dual(self, dual: Array | None) -> Array | None:
        section = self.sparse_section or self.reduction
        if dual is None or not isinstance(section, Section | SparseSection):
            return None
        return section.repaired(dual)

    def products(self, x: Array) -> Interval:
        """A x. The last is kept, since `conclude` and `check` would each make the same pass."""
        key, last = (x.tobytes(), is_sharp()), vars(self).get("_last_products")
        if last is None or last[0] != key:
            last = key, self._enclosed(self.argument(x))
            vars(self)["_last_products"] = last
        products: Interval = last[1]
        return products

    def _enclosed(self, argument: Array) -> Interval:
        return products_of(self.rows, argument, self.norm)

    def checked_products(self, answer: Answer, x: Array, claimed: Array | None) -> Interval:
        products, slack = self.products(x), 0.0
        if not answer.is_rigorous:
            # The first release multiplied in floating point.
            slack = float(self.frame.noise @ self.magnitudes(x))
        require_products(claimed, products, slack)
        return products

    def uncrossed(self, answer: Answer, lower: float, upper: float) -> Bounds:
        """The first release may have used a column that the model now does without."""
        is_rounding = not answer.is_rigorous and upper < lower <= upper * (1 + _RELEASED_ERROR)
        return Bounds(upper if is_rounding else lower, upper)


@dataclass(frozen=True, eq=False)
class SublinearSolution:
    x: Array
    products: Array
    """A x."""


@dataclass(frozen=True, eq=False)
class SublinearCertificate:
    """A' coefficients = C' multipliers, so every feasible x has <coefficients, A x> equal to
    <e, multipliers>. The coefficients have dual norm 1, or are 0 to prove that there is no x."""

    coefficients: Array
    multipliers: Array


@dataclass(frozen=True, eq=False)
class SublinearMin(Sublinear):
    """The least |A x| with C x = e, in the norm "max" or "sum"."""

    A: Matrix
    C: Array
    e: Array
    norm: str = "max"

    def __post_init__(self) -> None:
        matrix, equations = (
            as_matrix("A", self.A, in_blocks=True),
            as_dense("C", as_table(self.C, axis=0)),
        )
        (p, columns), n = equations.shape, matrix.shape[1]
        if columns != n:
            raise InputError(f"C has {columns} columns, but A has {n}.")
        sides = as_vector("e", self.e, p, f"C has {p} rows")
        self._store(A=matrix, C=equations, e=sides, norm=as_choice("norm", self.norm, (*NORMS,)))

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.A)

    @cached_property
    def subspace(self) -> Subspace:
        sizes = column_maxima(self.rows)
        unused = unused_columns(self.rows, self.frame, self.C, sizes)
        return Subspace(self.C, self.e, sizes, unused)

    @cached_property
    def restriction(self) -> Restriction:
        return Restriction(self.rows, self.frame, self.subspace)

    @cached_property
    def reduction(self) -> Section | Array | None:
        if self.subspace.clashing.size:
            return None
        chart, target = self.restriction.reduction, self.subspace.hyperplane
        if not isinstance(chart, Chart):
            return chart
        is_plain = not (chart.frame.is_refined or self.frame.is_refined)
        has_same_columns = np.array_equal(self.frame.dropped, self.subspace.unused)
        if target is not None and is_plain and has_same_columns:
            return Section(self.rows, self.frame, target, self.norm, identity(len(target)))
        return Section.charted(self.rows, chart, self.norm, has_own_rows=target is not None)

    @cached_property
    def noise(self) -> float:
        """Only where the optimum is 0: what rounding that x to floats may leave of A x."""
        allowed = None if self.subspace.clashing.size else self.restriction.allowance
        if allowed is None:
            return 0.0
        # A far larger x may make A x vanish, but its rounding errors are not the data's.
        most = _MOST_NOISE * self.restriction.plain_size or math.inf
        return 2 * NORMS[self.norm].value(np.minimum(allowed, most))

    def argument(self, x: Array) -> Array:
        return x

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        subspace = self.subspace
        if (contradiction := subspace.contradiction) is not None:
            proof = SublinearCertificate(np.zeros(self.rows.shape[0]), contradiction)
            return Answer(certificate=proof, note="The rows of C x = e contradict each other.")
        v = self.exact_dual(dual)
        certificate = None if v is None else SublinearCertificate(v, self._multipliers(v))
        if primal is None:
            return Answer(certificate=certificate)
        x = subspace.settle(primal)
        solution = SublinearSolution(x, self.products(x).mid.copy())
        return Answer(x, solution, certificate, self._note())

    def check(self, answer: Answer) -> Bounds:
        lower, upper, certificate, subspace = 0.0, math.inf, answer.certificate, self.subspace
        if subspace.clashing.size:
            require(answer.x is None, "No x satisfies C x = e.")
            if certificate is None:
                return Bounds()
            v, _ = dual_point(certificate.coefficients, self.rows.shape[0], self.norm)
            require(not v.any(), "A contradiction has no coefficients.")
            multipliers = claimed_vector("multipliers", certificate.multipliers, len(self.e))
            subspace.require_contradiction(multipliers)
            return Bounds(math.inf, math.inf)
        anchor = None
        if answer.x is not None:
            x = claimed_vector("x", answer.x, self.rows.shape[1])
            require(np.array_equal(answer.solution.x, x), "x does not match the solution.")
            member = subspace.member_near(x, is_rigorous=answer.is_rigorous)
            products = self.checked_products(answer, x, answer.solution.products)
            exact = self._at_member(x, products, *member)
            upper = norm_of(exact, self.norm)
            anchor = None if x[subspace.unused].any() else exact
        if certificate is not None:
            lower = self._lower_bound(certificate, anchor)
        return self.uncrossed(answer, lower, upper)

    def remedy(self) -> str:
        if self.subspace.remedy:
            return self.subspace.remedy
        if _is_plain(self.restriction.reduction):
            return ""
        return "x is far larger than A x. Measure it from a point near the answer, in like units."

    def _at_member(self, x: Array, products: Interval, parts: Parts, doubt: Array) -> Interval:
        """A x for the exact member that x stands for."""
        move = Interval(np.array([-x, *(part[:-1] for part in parts)])).sum(axis=0)
        move = move + Interval(0.0, doubt[:-1])
        reach = (self.subspace.column_sizes @ Interval(abs(move).high)).high
        if not reach:
            return products
        if not is_sharp() and reach <= 1e-11 * np.abs(products.mid).mean():
            return Interval(products.mid, padded(products.rad + reach))
        reach = (self.subspace.column_sizes @ Interval(doubt[:-1])).high
        return enclosed_dot(self.rows, [part[:-1] for part in parts]) + Interval(0.0, reach)

    def _lower_bound(self, certificate: SublinearCertificate, anchor: Interval | None) -> float:
        """From any member x0, <v, A x0> <= <v, A x*> + tilt |A (x* - x0)|."""
        v, mass = dual_point(certificate.coefficients, self.rows.shape[0], self.norm)
        multipliers = claimed_vector("multipliers", certificate.multipliers, len(self.e))
        sizes = self.subspace.column_sizes
        doubt = (
            1e-9 * np.abs(v).sum() * (sizes + sizes @ np.abs(self.subspace.inverse) @ abs(self.C))
        )
        error = np.abs(self.rows.combine(v) - multipliers @ self.C)
        require(bool(np.all(error <= doubt)), "The multipliers do not fit.")
        if not isinstance(section := self.reduction, Section):
            return 0.0
        if anchor is None:
            x = self.subspace.settle(section.outer_point(section.nearest))
            anchor = self._at_member(x, self.products(x), *self.subspace.member_near(x))
        tilt = self.restriction.tilt(v, self.norm)
        doubt = long_sum(anchor.rad, np.abs(v)) + tilt * norm_of(anchor, self.norm)
        level = long_sum(anchor.mid, v) - doubt
        return math.nextafter(charged(level, mass, tilt), 0.0)

    def _multipliers(self, v: Array) -> Array:
        is_plain = _is_plain(self.restriction.reduction)
        gradient = [self.rows.combine(v)] if is_plain else combined_parts(self.rows, v, 1)[0]
        return self.subspace.multipliers(gradient[0])

    def _note(self) -> str:
        return f"{dropped_note(self, self.subspace.unused)} {self.subspace.note}".strip()


def _is_plain(reduction: Chart | Array) -> bool:
    return isinstance(reduction, Chart) and not reduction.frame.is_refined


def as_table(data: object, axis: int) -> object:
    """A plain vector stands for one row (axis 0) or one column (axis 1)."""
    try:
        is_vector = np.ndim(data) == 1  # type: ignore[arg-type]
    except ValueError:
        return data
    if not is_vector:
        return data
    dense = data.toarray() if hasattr(data, "toarray") else data
    return np.expand_dims(np.asanyarray(dense), axis)
