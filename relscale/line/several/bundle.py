"""The least total cost of coefficients that make several directions d_k out of the same rows.

Two witnesses bound it. Coefficients with sum_i v_ki a_i = d_k give their cost. Normals z_k give
sum <d_k, z_k> over the greatest price of a row. With the Euclidean gauge this is Elfving's theorem
for a sum of several d' U(w)^- d (Sagnol, 2011). Each direction has its own `Energy`, which
repairs its coefficients and charges what they miss.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import require
from relscale.geometry.rows import stacked
from relscale.line.energy import Energy, Response
from relscale.line.several.gauges import Gauge, Length
from relscale.rigorous import Interval, accurate_product, round_down, round_up
from relscale.rigorous.positive import positive_product


@dataclass(frozen=True, eq=False)
class Bundle:
    """Coefficients and normals have a row for each of the `cases`, which share rows and frame."""

    cases: Sequence[Energy]
    gauge: Gauge

    @property
    def blind_case(self) -> int | None:
        """The first direction that leaves the span of the rows."""
        blind = (k for k, case in enumerate(self.cases) if case.blind_normal is not None)
        return next(blind, None)

    def value(self, cost: float) -> float:
        """What the methods report for this total cost."""
        return cost

    def repaired(self, coefficients: Array) -> Array:
        return np.array([c.repaired(v) for c, v in zip(self.cases, coefficients, strict=True)])

    def most(self, cost: Interval, coefficients: Array) -> float:
        """An upper bound, given the cost of coefficients that may miss by rounding error."""
        misses = [
            case.correction(v, is_rigorous=True)
            for case, v in zip(self.cases, coefficients, strict=True)
        ]
        highest = float((cost + Interval(np.array(misses)).sum() / self.gauge.weakest).high)
        require(highest < math.inf, "The coefficients are out of range.")
        return highest

    def least(self, normals: Array) -> float:
        """A lower bound. It is infinite if a normal shows that its direction leaves the span."""
        if (k := self.blind_case) is not None and self.cases[k].lower(normals[k]) == math.inf:
            require(not np.delete(normals, k, axis=0).any(), "The certificate has a stray part.")
            return math.inf
        first = self.cases[0]
        if (dropped := first.proof.span.dropped).size:
            normals = normals - first.proof.span.frame.relations.combined(normals.T[dropped]).T
        targets = np.concatenate([case.d for case in self.cases])
        work = accurate_product(targets[None], normals.ravel())[0]
        products = []
        for case, normal in zip(self.cases, normals, strict=True):
            work = work - case.proof.target_doubt(normal)
            products.append(first.rows.enclose_dot(normal)[None])
            if first.doubts is not None:
                doubts = positive_product(first.doubts.data, np.abs(normal))
                products[-1] += Interval(0.0, doubts.high)
        price = float(np.max(self.gauge.enclose_price(stacked(products)).high))
        require(work.low > 0 and 0 < price < math.inf, "The certificate proves no bound.")
        return max(float((Interval(work.low) / price).low), 0.0)


@dataclass(frozen=True, eq=False)
class Energies(Bundle):
    """The least sum of the d_k' U(w)^- d_k, times the cases' `scale`: `Energy` for several."""

    gauge: Gauge = field(default_factory=Length)

    def value(self, cost: float) -> float:
        return float(self.cases[0].scale) * cost * cost

    def response(self, coefficients: Array, normals: Array | None) -> Response:
        """Of the weights that are best for these coefficients, with a row for each case."""
        coefficients = self.repaired(coefficients)
        sizes = self.gauge.cost(coefficients)
        psi = float(sizes.sum())
        weights = sizes / psi
        guesses = [0 * case.d for case in self.cases] if normals is None else normals * psi * psi
        each = zip(self.cases, coefficients, guesses, strict=True)
        return _joined([case.response_near(weights, v, guess) for case, v, guess in each])

    def response_to(self, weights: Array) -> Response | None:
        """Of these very weights, or None if their rows miss a direction."""
        found = [each for case in self.cases if (each := case.response_to(weights))]
        return _joined(found) if len(found) == len(self.cases) else None

    def upper(self, weights: Array, coefficients: Array, is_rigorous: bool = True) -> float:
        """As `Energy.upper`. No result with several cases is older than the rigorous checks."""
        used = weights > 0
        require(not coefficients[:, ~used].any(), "A row without weight has a coefficient.")
        shares = Interval(weights[used])
        psi = (coefficients[:, used] / shares.sqrt()).norm() * shares.sum().sqrt()
        value = round_up(self.cases[0].scaled(Fraction(self.most(psi, coefficients))))
        require(value < math.inf, "The coefficients are out of range.")
        return value

    def lower(self, normals: Array) -> float:
        psi = self.least(normals)
        return round_down(self.cases[0].scaled(Fraction(psi))) if psi < math.inf else math.inf


def _joined(responses: Sequence[Response]) -> Response:
    """A case whose coefficients were repaired has asked for a little more weight."""
    weights = np.max([each.weights for each in responses], axis=0)
    y, v = np.array([r.y for r in responses]), np.array([r.coefficients for r in responses])
    return Response(weights / weights.sum(), y, v)
