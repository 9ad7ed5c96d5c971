"""(P3) squared: the least d' U(w)^- d, which is a truss's compliance and a c-optimal variance.

For any v with sum v_i a_i = d, the sum of v_i^2 / w_i is at least d' U(w)^- d. The two are equal
when v_i = w_i <a_i, y> for some y. That holds for a singular U(w) too, and needs no inverse.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.core.arrays import EPS, Array, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Bounds
from relscale.core.threads import one_thread
from relscale.geometry.rows import Rows, SparseRows, row_lengths
from relscale.geometry.short_rows import stored
from relscale.geometry.span import Span
from relscale.geometry.sparse_span import SparseSpan
from relscale.line.linked import LineSolution, Linked, reciprocal
from relscale.line.proof import Proof
from relscale.rigorous import Interval, round_down, round_up

# Along the null space of U(w), and where it is softer than this, y follows the run's normal.
_RIDGE = 1e-11


@dataclass(frozen=True, eq=False)
class Response:
    """Weights w, the y with U(w) y = d, and the v that they give."""

    weights: Array
    y: Array
    coefficients: Array

    @property
    def energies(self) -> Array:
        """The sum of v_i^2 / w_i. If there is a row of v for each of several d, one for each."""
        used = self.weights > 0
        return np.asarray((self.coefficients[..., used] ** 2 / self.weights[used]).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class Energy(Linked):
    """The line methods run on this, and report their bounds as `scale` times psi squared."""

    vectors: Rows
    d: Array
    scale: float | Fraction = 1.0
    doubts: SparseRows | None = None
    blurs: SparseRows | None = None
    target_doubts: Array | None = None
    """All three as in `Proof`."""
    sparse_span: SparseSpan | None = None

    @property
    def rows(self) -> Rows:
        return self.vectors

    @property
    def target(self) -> Array:
        return self.d

    @cached_property
    def proof(self) -> Proof:
        span = self.sparse_span or Span(self.rows, self.frame)
        return Proof(span, self.d, self.doubts, self.blurs, self.target_doubts)

    def towards(self, d: Array, doubts: Array | None = None) -> "Energy":
        """For another direction. What is known of the rows is not worked out again."""
        other = replace(self, d=d, target_doubts=doubts)
        proof = replace(self.proof, target=d, target_doubts=doubts)
        vars(other).update(proof=proof)
        if self.sparse_span is None:
            vars(other).update(frame=self.frame, local_rows=self.local_rows)
        return other

    def bounds(self, psi: float, phi: float) -> Bounds:
        least, scale = reciprocal(phi), float(self.scale)
        return Bounds(scale * least * least, scale * psi * psi)

    def feasible_point(self, solution: LineSolution) -> Array | None:
        return solution.weights

    def response(self, coefficients: Array, normal: Array | None) -> Response:
        """Of the weights |v| / |v|_1 (Lemma 3.2.13). At an optimum v stays as it is."""
        v = self.repaired(coefficients)
        psi = float(np.abs(v).sum())
        weights = np.abs(v) / psi
        guess = np.zeros(len(self.d)) if normal is None else np.atleast_2d(normal)[0] * psi * psi
        return self.response_near(weights, v, guess)

    def response_near(self, weights: Array, v: Array, guess: Array) -> Response:
        """Of weights under which v is about elastic. If rounding prevents better, v stays."""
        y, elastic = self._solved(weights, v, guess)
        return self._settled(weights, y, elastic) or Response(weights, y, v)

    def response_to(self, weights: Array) -> Response | None:
        """Of these very weights, or None if their rows do not reach d."""
        if not self.d.any() or self.blind_normal is not None:
            return None
        return self._settled(weights, *self._solved(weights, self._spread, np.zeros(len(self.d))))

    @cached_property
    def _spread(self) -> Array:
        return self.repaired(np.zeros(self.rows.shape[0]))

    def _settled(self, weights: Array, y: Array, elastic: Array) -> Response | None:
        error = self._size(self.proof.residual(elastic).mid)
        if error <= self._slack(elastic) / 4:
            return Response(weights, y, elastic)
        if not error <= self._loose_slack(elastic) / 2:
            return None
        # Each row that takes a part of the error needs as much more weight.
        v = self.repaired(elastic)
        weights = weights + np.abs(v - elastic) / np.abs(v).sum()
        return Response(weights / weights.sum(), y, v)

    def upper(self, weights: Array, coefficients: Array | None, is_rigorous: bool = False) -> float:
        """The value that the coefficients prove for the weights, rounded up.

        A correction c of v needs the weights |c| too, and raises psi by at most |c|_1. Unless the
        answer `is_rigorous`, c may be more than rounding error. The value is true either way.
        """
        v, used = claimed_vector("coefficients", coefficients, len(weights)), weights > 0
        require(not v[~used].any(), "A row without weight has a coefficient.")
        shares = Interval(weights[used])
        psi = (v[used] / shares.sqrt()).norm() * shares.sum().sqrt()
        highest = (psi + self.correction(v, is_rigorous)).high
        value = round_up(self.scaled(Fraction(highest))) if highest < math.inf else math.inf
        require(value < math.inf, "The coefficients are out of range.")
        return value

    def lower(self, normal: Array) -> float:
        """The value that no weights can beat. It is infinite if d leaves the span of the rows."""
        phi = self._phi(*np.atleast_2d(normal))
        return round_down(self.scaled(1 / Fraction(phi))) if phi else math.inf

    def scaled(self, psi: Fraction) -> Fraction:
        return Fraction(self.scale) * psi * psi

    @one_thread()
    def _solved(self, weights: Array, v: Array, guess: Array) -> tuple[Array, Array]:
        """The y with U(w) y = sum v_i a_i, refined from a guess, and the coefficients it gives."""
        frame, source = self.proof.span.frame, self.rows
        if isinstance(source, SparseRows) and not frame.is_refined:
            # Scaling the columns is enough here, and far cheaper than whitening them.
            scales, used = row_lengths(frame.to_local), np.flatnonzero((weights != 0) | (v != 0))
            rows = stored(source.subset(used) @ sparse.diags_array(scales))
            start = np.divide(guess, scales, out=np.zeros(len(guess)), where=scales > 0)
            z, some = _refined(rows, weights[used], v[used], start)
            elastic = np.zeros(len(v))
            elastic[used] = some
            return scales * z, elastic
        z, whole = _refined(self.local_rows, weights, v, self.frame.to_user @ guess)
        return self.frame.functional(z), whole


def _refined(rows: Rows, weights: Array, v: Array, z: Array) -> tuple[Array, Array]:
    solve, elastic = rows.solver(weights, EPS, _RIDGE / EPS), weights * rows.dot(z)
    for _ in range(4):
        change = solve(rows.combine(v - elastic))
        z, elastic = z + change, elastic + weights * rows.dot(change)
    return z, elastic
