"""(P3) squared: the least d' U(w)^- d, which is a truss's compliance and a c-optimal variance.

For any v with sum v_i a_i = d, the sum of v_i^2 / w_i is at least d' U(w)^- d. The two are equal
when v_i = w_i <a_i, y> for some y. That holds for a singular U(w) too, and needs no inverse.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from relscale.core.arrays import Array, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Bounds
from relscale.core.threads import one_thread
from relscale.geometry.rows import Rows, SparseRows
from relscale.line.linked import LineSolution, Linked, reciprocal

# Along the null space of U(w), and where it is softer than this, y follows the run's normal.
_RIDGE = 1e-11


@dataclass(frozen=True, eq=False)
class Response:
    """Weights w, the y with U(w) y = d, and the v that they give."""

    weights: Array
    y: Array
    coefficients: Array


@dataclass(frozen=True, eq=False)
class Energy(Linked):
    """The line methods run on this, and report their bounds as `scale` times psi squared."""

    vectors: Rows
    d: Array
    scale: float = 1.0

    @property
    def rows(self) -> Rows:
        return self.vectors

    @property
    def target(self) -> Array:
        return self.d

    def bounds(self, psi: float, phi: float) -> Bounds:
        least = reciprocal(phi)
        return Bounds(self.scale * least * least, self.scale * psi * psi)

    def feasible_point(self, solution: LineSolution) -> Array | None:
        return solution.weights

    def response(self, coefficients: Array, normal: Array | None) -> Response:
        """Of the weights |v| / |v|_1 (Lemma 3.2.13). At an optimum v stays as it is."""
        v = self.repaired(coefficients)
        psi = float(np.abs(v).sum())
        weights = np.abs(v) / psi
        guess = np.zeros(len(self.d)) if normal is None else normal * psi**2
        y = self._solved(weights, self.rows.combine(v), guess)
        elastic = weights * self.rows.dot(y)
        is_balanced = self._size(self._residual(elastic)) <= self._slack(elastic) / 2
        return Response(weights, y, elastic if is_balanced else v)

    def upper(self, weights: Array, coefficients: Array | None) -> float:
        """The value that the coefficients prove for the weights."""
        v = claimed_vector("coefficients", coefficients, len(weights))
        error = self._psi(v) - float(np.abs(v).sum())
        used = weights > 0
        require(not v[~used].any(), "A row without weight has a coefficient.")
        psi = self._size(v[used] / np.sqrt(weights[used])) + error
        return self.bounds(psi, math.inf).upper

    def lower(self, normal: Array) -> float:
        """The value that no weights can beat. It is infinite if d leaves the span of the rows."""
        return self.bounds(math.inf, self._phi(normal)).lower

    @one_thread()
    def _solved(self, weights: Array, d: Array, y: Array) -> Array:
        """Refine y until U(w) y = d."""
        if isinstance(self.rows, SparseRows):
            # Scaling the columns is enough here, and far cheaper than whitening them.
            scales = np.linalg.norm(self.frame.to_local, axis=1)
            basis = sparse.diags_array(scales)
            moment = SparseRows(self.rows.data @ basis).gram(weights)
        else:
            moment, basis = self.local_rows.gram(weights), self.frame.to_local
        moment[np.diag_indices_from(moment)] += _RIDGE * np.diag(moment).max()
        factor = linalg.cho_factor(moment.T, overwrite_a=True, check_finite=False)
        for _ in range(4):
            residual = d - self.rows.combine(weights * self.rows.dot(y))
            y = y + basis @ linalg.cho_solve(factor, residual @ basis, check_finite=False)
        return y
