"""Costandin, Gavrea and Costandin, "Maximizing the distance to a 'far enough' point over the
intersection of hyper-disks": Theorem 2.14, and the bisection of Section 2.3.

With f_k = |x - c_k|^2 - R^2 and f = |x - c|^2 - r^2, the function G is the greatest over k of
f_k - min(f, 0) + the sum over i != k of max(f_i, 0).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from relscale.balls.inner import minimizer
from relscale.balls.intersection import distance, lengths
from relscale.balls.problems import FarthestPoint
from relscale.balls.search import search
from relscale.core.arrays import Array
from relscale.core.method import Settings, Steps


@dataclass(frozen=True, eq=False)
class FarEnoughTest:
    problem: FarthestPoint
    radius: float
    resolution: float = 0.0

    def values(self, points: Array) -> Array:
        return self._value(*self._excesses(points))

    def oracle(self, x: Array) -> tuple[float, Array]:
        f_k, f = self._excesses(x)
        counted = f_k > 0
        counted[f_k.argmax()] = True
        slope = (x - self.problem.centers[counted]).sum(axis=0) - (f < 0) * (x - self.problem.point)
        return float(self._value(f_k, f)), 2 * slope

    def reaches(self, minimum: Array) -> bool:
        is_outside = distance(minimum, self.problem.point) >= self.radius
        return is_outside and self.problem.balls.contains(minimum)

    def _excesses(self, x: Array) -> tuple[Array, Array]:
        problem = self.problem
        f_k = lengths(x[..., None, :] - problem.centers) ** 2 - problem.radii**2
        return f_k, lengths(x - problem.point) ** 2 - self.radius**2

    @staticmethod
    def _value(f_k: Array, f: Array) -> Array:
        total = np.maximum(f_k, 0).sum(axis=-1) + np.minimum(f_k.max(axis=-1), 0)
        return np.asarray(total - np.minimum(f, 0))


def bisection(problem: FarthestPoint, settings: Settings, *, inner: str = "ellipsoid") -> Steps:
    fault = unmet_condition(problem)
    ending = (
        f"Theorem 2.14 does not apply, so its answers may be wrong: {fault}."
        if fault
        else f"The {inner} method could not settle the last tests with proof."
    )
    test_at = partial(FarEnoughTest, problem)
    return search(problem, settings, test_at, minimizer(inner), lambda _: ending)


def unequal_radii(problem: FarthestPoint) -> str | None:
    least, most = problem.radii.min(), problem.radii.max()
    if most - least <= 1e-12 * most:
        return None
    return f"it needs equal radii, but they differ by {most - least:.4g} ({least:g} to {most:g})"


def unmet_condition(problem: FarthestPoint) -> str | None:
    """Which condition of Theorem 2.14 fails, and by how much."""
    if fault := unequal_radii(problem):
        return fault
    radius, clearance = float(problem.radii.max()), problem.clearance
    if clearance > radius:
        return None
    return (
        f"it needs the point far enough, at a distance above R = {radius:.6g} from the "
        f"intersection, but it is at {clearance:.6g}, short by {radius - clearance:.4g}"
    )


def nothing_to_force(problem: FarthestPoint) -> str | None:
    return None if unmet_condition(problem) else "the conditions of 'bisection' hold, so use that"
