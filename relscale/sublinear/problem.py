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
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.sampled_frame import span_frame
from relscale.sublinear.objectives import NORMS
from relscale.sublinear.section import Section
from relscale.sublinear.subspace import Subspace

_COARSE = 1e-11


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

    def magnitudes(self, x: Array) -> Array:
        """The sizes to which the rounding errors of `argument` are relative."""
        return np.abs(self.argument(x))

    @cached_property
    def frame(self) -> Frame:
        frame = span_frame(self.rows)
        # A sum's bound pays for its rounding errors on the whitened rows, and all share it best.
        needs_all = self.norm == "sum" and frame.stride > 1 and frame.roundoff > _COARSE
        return whiten(self.rows, centered=False) if needs_all else frame

    @cached_property
    def noise(self) -> float:
        """Only where the optimum is 0: what `whiten` lets a vanishing A x add up to."""
        if not isinstance(self.reduction, np.ndarray):
            return 0.0
        m, n = self.rows.shape
        spread = float(self.frame.noise @ self.magnitudes(self.reduction))
        return 4 * spread * math.sqrt(n) * (m if self.norm == "sum" else math.sqrt(m))

    def over_hyperplane(self, target: Array, lift: Array) -> Section | Array:
        blind = self.frame.normal_against(target)
        if blind is not None:
            return lift @ blind
        return Section(self.rows, self.frame, target, self.norm, lift)

    def exact_dual(self, dual: Array | None) -> Array | None:
        section = self.reduction
        return section.repaired(dual) if dual is not None and isinstance(section, Section) else None

    def lower_bound(self, claimed: Array | None) -> float:
        """A norm is never negative, so 0 needs no proof."""
        if claimed is None or not isinstance(section := self.reduction, Section):
            return 0.0
        v = claimed_vector("dual point", claimed, self.rows.shape[0])
        return section.proven(section.local_rows.combine(v), section.objective.dual_norm(v))

    def upper_bound(self, x: Array, claimed_products: Array | None) -> float:
        products = self.rows.dot(self.argument(x))
        value, top = NORMS[self.norm].value(products), NORMS["max"].value(products)
        errors = claimed_vector("solution", claimed_products, len(products)) - products
        doubt = 1e-9 * top + float(self.frame.noise @ self.magnitudes(x))
        require(NORMS["max"].value(errors) <= doubt, "The solution does not follow from x.")
        return value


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
        matrix, equations = as_matrix("A", self.A), as_dense("C", as_table(self.C, axis=0))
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
        return Subspace.of(self.C, self.e, np.hypot.reduce(self.frame.to_user, axis=0, initial=0.0))

    @cached_property
    def reduction(self) -> Section | Array | None:
        if self.subspace.contradiction is not None:
            return None
        if (target := self.subspace.hyperplane) is not None:
            return self.over_hyperplane(target, np.eye(len(target)))
        return self.subspace.section(self.rows, self.frame, self.norm)

    def argument(self, x: Array) -> Array:
        return x

    def magnitudes(self, x: Array) -> Array:
        return self.subspace.magnitudes(x)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        if (contradiction := self.subspace.contradiction) is not None:
            proof = SublinearCertificate(np.zeros(self.rows.shape[0]), contradiction)
            return Answer(certificate=proof, note="The rows of C x = e contradict each other.")
        v = self.exact_dual(dual)
        certificate = None if v is None else SublinearCertificate(v, self._multipliers(v))
        if primal is None:
            return Answer(certificate=certificate)
        x = self.subspace.settle(primal)
        return Answer(x, SublinearSolution(x, self.rows.dot(x)), certificate)

    def check(self, answer: Answer) -> Bounds:
        lower, upper, certificate = 0.0, math.inf, answer.certificate
        if certificate is not None:
            multipliers = claimed_vector("multipliers", certificate.multipliers, len(self.e))
            if self.reduction is None:
                self.subspace.require_contradiction(multipliers)
                return Bounds(math.inf, math.inf)
            lower = self.lower_bound(certificate.coefficients)
            derived = self._multipliers(certificate.coefficients)
            sizes = np.abs(self.subspace.inverse.T) @ self.frame.noise * len(self.frame.noise)
            doubt = 1e-9 * np.abs(derived) + sizes * np.abs(certificate.coefficients).sum()
            require(np.all(np.abs(multipliers - derived) <= doubt), "The multipliers do not fit.")
        if answer.x is not None:
            x = claimed_vector("x", answer.x, self.rows.shape[1])
            self.subspace.require_member(x)
            require(np.array_equal(answer.solution.x, x), "x does not match the solution.")
            upper = self.upper_bound(x, answer.solution.products)
        return Bounds(lower, upper)

    def _multipliers(self, coefficients: Array) -> Array:
        return self.rows.combine(coefficients) @ self.subspace.inverse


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
