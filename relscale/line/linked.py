"""The six linked problems on Q = conv{+-a_i} and a direction d, and the check that they share.

Two witnesses bound them all. Coefficients v with sum v_i a_i = d give psi* <= |v|_1, and a normal x
with <d, x> = 1 gives phi* <= phi(x) = max |<a_i, x>|. The optima are reciprocal: psi* = 1 / phi*.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.frame import Frame
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import Rows
from relscale.geometry.sampled_frame import span_frame


def reciprocal(value: float) -> float:
    return 1 / value if value else math.inf


@dataclass(frozen=True, eq=False)
class LineSolution:
    """A feasible point of each problem (Theorem 3.2.25), or None where a run found none."""

    normal: Array | None
    """(P1): x with <d, x> = 1 and the least max |<a_i, x>|."""
    tau: float
    """(D1): the greatest tau with tau d in Q."""
    point: Array
    """tau d."""
    tau_outside: float
    """(D'1): the least tau with tau d not inside Q. It is also the value of `normal`."""
    polar_point: Array | None
    """(P2): z in the polar of Q with the greatest <d, z>."""
    coefficients: Array | None
    """(D2): v with sum v_i a_i = d and the least |v|_1."""
    weights: Array | None
    """(P3): the w whose ellipsoid, B(sum w_i a_i a_i'), reaches furthest along d."""


class Linked(Problem):
    """A run's primal is v and its dual is x, which is also the certificate."""

    @property
    @abstractmethod
    def rows(self) -> Rows:
        """The vectors a_i."""

    @property
    @abstractmethod
    def target(self) -> Array:
        """d."""

    @abstractmethod
    def bounds(self, psi: float, phi: float) -> Bounds:
        """This problem's bounds, given upper bounds on psi* and on phi*."""

    @abstractmethod
    def feasible_point(self, solution: LineSolution) -> Array | None:
        """The part of the solution that is this problem's `x`."""

    @cached_property
    def frame(self) -> Frame:
        return span_frame(self.rows)

    @cached_property
    def local_rows(self) -> LocalRows:
        return LocalRows(self.rows, self.frame)

    @cached_property
    def length(self) -> float:
        """Of d in local coordinates. Methods work with the unit vector `heading`."""
        return float(np.hypot.reduce(self.target @ self.frame.to_local, initial=0.0))

    @cached_property
    def heading(self) -> Array:
        return self.target @ self.frame.to_local / self.length

    @cached_property
    def blind_normal(self) -> Array | None:
        """If d leaves the span of the a_i: an x with <d, x> = 1 and every <a_i, x> = 0."""
        return self.frame.normal_against(self.target)

    def normal(self, functional: Array) -> Array:
        """A local functional as the user's x, with <d, x> = 1."""
        normal = self.frame.to_local @ functional
        return normal / float(self.target @ normal)

    def repaired(self, coefficients: Array) -> Array:
        """Spread any error in sum v_i a_i = d over the rows, by least squares."""
        for _ in range(2):
            residual = self._residual(coefficients)
            if self._size(residual) <= self._slack(coefficients) / 100:
                break
            coefficients = coefficients + self.local_rows.spread(residual)
        return coefficients

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        solution, _ = self._solution(None if primal is None else self.repaired(primal), dual)
        note = "The direction leaves the span of the vectors." * (self.blind_normal is not None)
        return Answer(self.feasible_point(solution), solution, dual, note)

    def check(self, answer: Answer) -> Bounds:
        claimed: LineSolution = answer.solution
        solution, bounds = self._solution(claimed.coefficients, answer.certificate)
        for name in (part.name for part in fields(solution)):
            is_same = _same(getattr(claimed, name), getattr(solution, name))
            require(is_same, f"solution.{name} does not follow from the data.")
        require(_same(answer.x, self.feasible_point(solution)), "x does not match the solution.")
        return bounds

    def _solution(self, v: Array | None, x: Array | None) -> tuple[LineSolution, Bounds]:
        psi = math.inf if v is None else self._psi(v)
        phi = math.inf if x is None else self._phi(x)
        tau = reciprocal(psi)
        solution = LineSolution(
            normal=x,
            tau=tau,
            point=self.target * (tau if psi else 0.0),
            tau_outside=phi,
            polar_point=x / phi if x is not None and phi else None,
            coefficients=v,
            weights=np.abs(v) / np.abs(v).sum() if v is not None and psi else None,
        )
        return solution, self.bounds(psi, phi)

    def _psi(self, claimed: Array) -> float:
        """The local unit ball lies in Q, so a residual costs at most its local length to remove."""
        coefficients = claimed_vector("coefficients", claimed, self.rows.shape[0])
        error = self._size(self._residual(coefficients))
        is_solution = self.blind_normal is None and error <= self._slack(coefficients)
        require(is_solution, "The coefficients do not combine the vectors to the direction.")
        return float(np.abs(coefficients).sum()) + error

    def _phi(self, claimed: Array) -> float:
        normal = claimed_vector("normal", claimed, self.rows.shape[1])
        slope = float(self.target @ normal)
        tolerance = 1e-9 + 1e-14 * float(np.abs(self.target) @ np.abs(normal))
        require(abs(slope - 1) <= min(tolerance, 0.5), "The normal does not have <d, x> = 1.")
        products = np.abs(self.rows.dot(normal))
        if self.blind_normal is not None:
            noise = self.frame.noise @ np.abs(normal) * math.sqrt(len(normal) * len(products))
            if products.max() <= noise:
                return 0.0
        return float(products.max()) / slope

    def _residual(self, coefficients: Array) -> Array:
        return (self.target - self.rows.combine(coefficients)) @ self.frame.to_local

    def _slack(self, coefficients: Array) -> float:
        return max(1e-9, 100 * self.frame.roundoff) * float(np.abs(coefficients).sum())

    @staticmethod
    def _size(vector: Array) -> float:
        return float(np.hypot.reduce(vector, initial=0.0))


def _same(claimed: Array | float | None, derived: Array | float | None) -> bool:
    if claimed is None or derived is None:
        return claimed is derived
    is_shaped = np.shape(claimed) == np.shape(derived)
    return is_shaped and bool(np.allclose(claimed, derived, rtol=1e-9, atol=0))
