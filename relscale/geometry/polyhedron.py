"""Polyhedra, and what a point, a ray or multipliers prove about one.

Each witness is first repaired, and the bound is that of the repaired witness. A `correction` holds
further parts of a witness, below its last place, which spare the repair that work.
"""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from relscale.core.arrays import EPS, Array, claimed_vector
from relscale.core.errors import CertificateError, require
from relscale.geometry.linear_system import LinearSystem, Mask, part_of
from relscale.geometry.repair import Repaired, repair
from relscale.rigorous import exact_dot
from relscale.rigorous.parts import parts_product, product_parts, summed

_LAST_PLACES = 8 * EPS
# How far a rough witness may be off: a share of each entry, and of the largest once units are out.
_ROUGH, _ROUGH_ZERO = 2.0**-26, 2.0**-40
# A reduced cost that is this small a share of its terms is meant to be 0.
_CANCELLED, _CANCELLED_WITH_CORRECTION = 2.0**-40, 2.0**-105
_MOST_PARTS = 40


class Polyhedron(LinearSystem):
    def beside(self, x: Array, correction: object = None, *, is_rough: bool = False) -> Repaired:
        """A feasible point within a few last places of x, or else `CertificateError`.

        A point that `is_rough` may be as far off as a solver in floating point leaves it.
        """
        require(np.isfinite(x).all(), "x is not finite.")
        parts = claimed_parts(x, correction)
        with suppress(CertificateError):
            if is_rough:
                return repair(self, parts, rough_reach(x, self.scaling.columns))
            if np.all((self.low <= x) & (x <= self.high)):
                return repair(self, parts, _LAST_PLACES * np.abs(x))
        raise CertificateError(f"x fails a constraint by {self.violation(x):.3g}.")

    def contains(self, x: Array, *, is_rough: bool = False) -> bool:
        """Whether `beside` finds a point."""
        try:
            self.beside(x, is_rough=is_rough)
        except CertificateError:
            return False
        return True

    def upper_bound(self, cost: Array, x: Array, correction: object = None) -> float:
        """The cost of the feasible point beside x."""
        return self.beside(x, correction).greatest(cost)

    def has_ray(self, ray: Array) -> bool:
        with suppress(CertificateError):
            return bool(self.recession_cone.beside(ray, is_rough=True).parts.any())
        return False

    def require_descent_ray(
        self, cost: Array, claimed: object, correction: object = None, *, is_rough: bool = False
    ) -> None:
        ray = claimed_vector("ray", claimed, len(cost))
        try:
            exact = self.recession_cone.beside(ray, correction, is_rough=is_rough)
        except CertificateError as error:
            raise CertificateError("The ray leaves the feasible set.") from error
        require(exact.greatest(cost) < 0, "The objective does not improve along the ray.")

    def lower_bound(
        self, cost: Array, claimed: object, correction: object = None, offset: Fraction | float = 0
    ) -> float:
        """The bound on cost.x + offset that multipliers of the rows prove, rounded down.

        Each variable takes the bound that its reduced cost points to (Neumaier and Shcherbina).
        Where that is infinite, or the cost only rounding error, the multipliers are repaired.
        """
        y = claimed_multipliers(claimed, len(self.b))
        require(np.all(y[~self.is_equality] >= 0), "An inequality has a negative multiplier.")
        parts = claimed_parts(y, correction)
        reduced, terms = self.reduced_costs(cost, parts)
        corner = np.where(reduced > 0, self.low, self.high)
        share = _CANCELLED if correction is None else _CANCELLED_WITH_CORRECTION
        is_open = np.isinf(corner)
        is_cancelled = is_open | (np.abs(reduced) <= share * terms)
        nearest = np.clip(0.0, self.low, self.high)
        attempts = [is_cancelled, is_open] if np.any(is_cancelled & ~is_open) else [is_open]
        bounds = []
        for attempt in attempts:
            point = np.where(attempt, nearest, corner)
            with suppress(CertificateError):
                exact = self.balancing(cost, parts, point == self.low, point == self.high)
                bounds.append(self._dual_value(cost, exact, point, offset))
                if np.array_equal(exact.parts, parts):
                    break
        require(bounds, "The multipliers miss the costs.")
        return max(bounds)

    def is_refuted_by(self, multipliers: Array, correction: object = None) -> bool:
        """Whether they add the rows up to 0 <= a negative number (Farkas)."""
        if np.any(self.low > self.high):
            return True
        return self.lower_bound(np.zeros(len(self.low)), multipliers, correction) > 0

    def value_bound(
        self, cost: Array, multipliers: Array, *, proves_empty: bool, correction: object = None
    ) -> float:
        """`lower_bound`, or infinity for multipliers that claim and prove emptiness."""
        if not proves_empty:
            return self.lower_bound(cost, multipliers, correction)
        is_refuted = self.is_refuted_by(multipliers, correction)
        require(is_refuted, "The multipliers give no contradiction.")
        return math.inf

    def reduced_costs(self, cost: Array, parts: Array) -> tuple[Array, Array]:
        """cost + A'y, to the last place where it nearly cancels, and the size of its terms."""
        y = parts[0]
        reduced, terms = cost + y @ self.A, np.abs(cost) + np.abs(y) @ self.magnitudes
        require(np.isfinite(terms).all(), "The multipliers overflow.")
        doubtful, used = np.abs(reduced) < _ROUGH * terms, y != 0
        if doubtful.any():
            block = part_of(self.A, used, doubtful).T
            reduced[doubtful] = parts_product(block, parts[:, used], cost[doubtful]).mid
        return reduced, terms

    def dual_face(self, cost: Array, at_low: Mask, at_high: Mask) -> "Polyhedron":
        """The multipliers under which a point at these bounds has the least reduced cost."""
        bound = ~(at_low & at_high)
        signs = np.where(at_low, -1.0, 1.0)[bound]
        rows = (part_of(self.A, columns=bound) * signs).T
        rows = rows if isinstance(rows, np.ndarray) else rows.tocsr()
        low, high = np.where(self.is_equality, -np.inf, 0.0), np.full(len(self.b), np.inf)
        return Polyhedron(rows, -signs * cost[bound], ~(at_low | at_high)[bound], low, high)

    def balancing(
        self, cost: Array, parts: Array, at_low: Mask, at_high: Mask, rows: Mask | bool = True
    ) -> Repaired:
        """Multipliers on that face, beside the given ones. Only those of these `rows` move."""
        face, y = self.dual_face(cost, at_low, at_high), parts[0]
        # What is left of a reduced cost must still be tiny when multiplied by the widest bound.
        sizes = np.abs(np.concatenate([self.low, self.high, self.b]))
        fineness = max(1 / sizes[sizes < np.inf].max(initial=1.0), 1e-120)
        reach = rough_reach(y, self.scaling.rows) * rows
        return repair(face, parts, reach, fineness)

    def _dual_value(
        self, cost: Array, multipliers: Repaired, point: Array, offset: Fraction | float
    ) -> float:
        """cost.point - y.(b - A point) + offset, in which nothing is rounded before the end."""
        used, away = multipliers.parts[0] != 0, point != 0
        found, lost = product_parts(part_of(self.A, used, away), -point[None, away], self.b[used])
        slacks = np.zeros((len(found), len(self.b)))
        slacks[:, used] = found
        constant = exact_dot(cost, point) + Fraction(offset)
        constant -= 2 * exact_dot(np.abs(multipliers.parts[0, used]), lost)
        return 0.0 - multipliers.greatest(slacks, -constant)


def claimed_multipliers(claimed: object, rows: int) -> Array:
    require(rows or not np.size(claimed), "There are multipliers, but no rows.")  # type: ignore[arg-type]
    return claimed_vector("multipliers", claimed, rows) if rows else np.zeros(0)


def claimed_parts(vector: Array, correction: object) -> Array:
    if correction is None:
        return vector[None]
    rest = np.asarray(correction, dtype=float)
    fits = rest.ndim == 2 and len(rest) <= _MOST_PARTS and rest.shape[1] == len(vector)
    is_small = fits and np.all(np.abs(rest).sum(axis=0) <= EPS * np.abs(vector))
    require(is_small, "A correction must lie below the last place of its vector.")
    return summed(vector, rest)


def rough_reach(vector: Array, units: Array) -> Array:
    largest = float(np.abs(vector / units).max(initial=0))
    return _ROUGH * np.abs(vector) + _ROUGH_ZERO * largest * units
