"""The six linked problems on Q = conv{+-a_i} and a direction d, and the check that they share.

Two witnesses bound them all. Coefficients v with sum v_i a_i = d give psi* <= |v|_1, and a normal x
with <d, x> = 1 gives phi* <= phi(x) = max |<a_i, x>|. The optima are reciprocal: psi* = 1 / phi*.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.frame import Frame
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import Rows
from relscale.geometry.sampled_frame import span_frame
from relscale.geometry.span import Span, dropped_note
from relscale.geometry.sparse_span import SparseSpan
from relscale.line.proof import Proof
from relscale.rigorous import Interval

# Up to this many rows in use, and dimensions, least squares on those rows alone is cheap.
_SMALL_SUPPORT = 300
_ROUNDING = 1e-9


def reciprocal(value: float) -> float:
    return 1 / value if value else math.inf


def reciprocal_below(value: float) -> float:
    if not 0 < value < math.inf:
        return reciprocal(value)
    return max(float((1 / Interval(value)).low), 0.0) if 1 / value < math.inf else 1e308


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
    normal_tail: Array | None = None
    """What rounding took from `normal`, where the data are so ill-conditioned that it matters."""


class Linked(Problem):
    """A run's primal is v and its dual is x, which is also the certificate.

    A problem that `keeps_tails` may get two rows for x, which add up to it.
    """

    keeps_tails = False
    sparse_span: SparseSpan | None = None
    """If there is one, neither `auto` nor the check needs the dense `frame`."""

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
        """This problem's bounds, for a step with upper bounds on psi* and on phi*."""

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
    def proof(self) -> Proof:
        return Proof(Span(self.rows, self.frame), self.target)

    @cached_property
    def length(self) -> float:
        """Of d in local coordinates. Methods work with the unit vector `heading`."""
        return self._size(self.frame.localize(self.target))

    @cached_property
    def heading(self) -> Array:
        return self.frame.localize(self.target) / self.length

    @property
    def blind_normal(self) -> Array | None:
        """If d leaves the span of the a_i: an x with <d, x> = 1 and every <a_i, x> = 0."""
        return self.proof.blind_normal

    def normal(self, functional: Array) -> Array:
        """A local functional as the user's x, with <d, x> = 1."""
        return self.frame.functional(functional / (self.heading @ functional) / self.length)

    def witness(self, functional: Array) -> Array:
        """As `normal`, for a step's dual."""
        if not (self.keeps_tails and self.frame.is_refined):
            return self.normal(functional)
        scaled = functional / (self.heading @ functional) / self.length
        return np.array(self.frame.functional_parts(scaled)[:2])

    def repaired(self, coefficients: Array) -> Array:
        """Remove any error in sum v_i a_i = d by least squares: on the rows in use, if they can."""
        v, residual = coefficients, self.proof.residual(coefficients).mid
        if not np.isfinite(residual).all():
            return v
        used = np.flatnonzero(v)
        is_small = 0 < max(used.size, len(residual)) <= _SMALL_SUPPORT
        if residual.any() and is_small and self.sparse_span is None:
            shares, near = np.sqrt(np.abs(v[used])), v.copy()
            block = self.local_rows.take(used).T * shares
            near[used] += shares * np.linalg.lstsq(block, residual)[0]
            if self._size(left := self.proof.residual(near).mid) <= self._slack(near) / 4:
                v, residual = near, left
        for _ in range(3):
            if self._size(residual) <= self._slack(v) / 4:
                break
            near = v + self.proof.spread(residual)
            if not self._size(left := self.proof.residual(near).mid) < 2 * self._size(residual):
                break
            v, residual = near, left
        return v

    def note(self) -> str:
        dropped = self.frame.dropped
        if self.blind_normal is None:
            return dropped_note(self, dropped)
        if self.frame.rank == self.rows.shape[0] or not self.proof.defects.any():
            return "The direction leaves the span of the vectors."
        return f"The direction leaves the span of the vectors. {self.flatness()}"

    def flatness(self) -> str:
        names = [self.column_label(int(j)) for j in self.frame.dropped[self.proof.defects > 0][:5]]
        return (
            f"To within rounding, the data for {', '.join(names)} follow from the rest. "
            "The bounds are for the model without that rounding."
        )

    def remedy(self) -> str:
        if not self.frame.is_refined:
            return ""
        return "The vectors are nearly dependent; change to coordinates in which they differ more."

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        x, tail, *_ = (None, None) if dual is None else (*np.atleast_2d(dual), None)
        solution, _ = self._solution(None if primal is None else self.repaired(primal), x, tail)
        return Answer(self.feasible_point(solution), solution, x, self.note())

    def check(self, answer: Answer) -> Bounds:
        claimed: LineSolution = answer.solution
        solution, bounds = self._solution(
            claimed.coefficients, answer.certificate, claimed.normal_tail, answer.is_rigorous
        )
        for name in (part.name for part in fields(solution)):
            is_same = _same(getattr(claimed, name), getattr(solution, name), _ROUNDING)
            require(is_same, f"solution.{name} does not follow from the data.")
        if answer.is_rigorous:
            # A cheap error bound may have given a little away, but nothing may be gained.
            most = 1 + 64 * EPS
            is_inside = np.all(np.abs(claimed.point) <= np.abs(solution.point) * most)
            is_true = claimed.tau <= solution.tau * most
            is_true = is_true and solution.tau_outside <= claimed.tau_outside * most
            require(is_inside and is_true, "The solution claims more than its witnesses prove.")
        is_same = _same(answer.x, self.feasible_point(claimed), 0.0)
        require(is_same, "x does not match the solution.")
        return bounds

    def _solution(
        self, v: Array | None, x: Array | None, tail: Array | None, is_rigorous: bool = True
    ) -> tuple[LineSolution, Bounds]:
        psi = phi = math.inf
        if v is not None:
            v = claimed_vector("coefficients", v, self.rows.shape[0])
            psi = float((Interval(np.abs(v[v != 0])).sum() + self.correction(v, is_rigorous)).high)
            require(psi < math.inf, "The coefficients are out of range.")
        if x is not None:
            phi = self._phi(x, tail)
        tau = reciprocal_below(psi)
        solution = LineSolution(
            normal=x,
            tau=tau,
            point=self.target * (tau if psi else 0.0),
            tau_outside=phi,
            polar_point=x / phi if x is not None and phi else None,
            coefficients=v,
            weights=np.abs(v) / np.abs(v).sum() if v is not None and psi else None,
            normal_tail=None if x is None else tail,
        )
        return solution, Bounds(tau, phi) if self.maximize else Bounds(reciprocal_below(phi), psi)

    def correction(self, v: Array, is_rigorous: bool) -> float:
        slack = self._slack(v) if is_rigorous else self._loose_slack(v)
        return self.proof.correction(v, slack)

    def _phi(self, claimed: Array, tail: Array | None = None) -> float:
        parts = [claimed_vector("normal", claimed, self.rows.shape[1])]
        if tail is not None:
            parts.append(claimed_vector("normal's tail", tail, self.rows.shape[1]))
            is_small = np.all(np.abs(parts[1]) <= 2 * EPS * np.abs(parts[0]))
            require(is_small, "The normal's tail is more than rounding.")
        return self.proof.phi(parts)

    def _slack(self, coefficients: Array) -> float:
        """The local residual that rounding v can leave. No local row is much longer than sqrt m."""
        return 16 * EPS * math.sqrt(len(coefficients)) * float(np.abs(coefficients).sum())

    def _loose_slack(self, coefficients: Array) -> float:
        """What plain products leave."""
        return max(_ROUNDING, 100 * self.proof.span.frame.roundoff) * float(
            np.abs(coefficients).sum()
        )

    @staticmethod
    def _size(vector: Array) -> float:
        return float(np.hypot.reduce(vector, initial=0.0))


def _same(claimed: Array | float | None, derived: Array | float | None, room: float) -> bool:
    if claimed is None or derived is None:
        return claimed is derived
    is_shaped = np.shape(claimed) == np.shape(derived)
    return is_shaped and bool(np.allclose(claimed, derived, rtol=room, atol=0))
