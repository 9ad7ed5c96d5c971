"""Costandin and Gavrea, "A fully polynomial time approximation scheme for a NP-hard problem":
the function G of (2.15) and (2.16), and Theorem 2.12.

With f_k = |x - c_k|^2 / R^2 - 1 and f = |x - c|^2 / r^2 - 1, it is the sum of max(f_k, 0) and
eta mu min(f_k, 0), less mu min(f, 0). The test is blind to a share epsilon of r^2.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.balls.inner import minimizer
from relscale.balls.intersection import lengths
from relscale.balls.problems import FarthestPoint
from relscale.balls.search import first_bracket, search
from relscale.core.arrays import Array, as_number
from relscale.core.errors import InputError
from relscale.core.method import Settings, Steps


@dataclass(frozen=True, eq=False)
class WeightedTest:
    problem: FarthestPoint
    radius: float
    resolution: float
    """The paper's epsilon."""

    @cached_property
    def eta(self) -> float:
        """The least that keeps G convex, by (2.18)."""
        return float(self.problem.radii[0] / self.radius) ** 2 / len(self.problem.radii)

    @cached_property
    def mu(self) -> float:
        """Just within (2.18), which also keeps it below 1 / eta."""
        epsilon, m = self.resolution, len(self.problem.radii)
        return min(0.99 * epsilon / (2 + self.eta * m * (1 - epsilon)), 0.99 / self.eta)

    def values(self, points: Array) -> Array:
        return self._value(*self._excesses(points))

    def oracle(self, x: Array) -> tuple[float, Array]:
        problem, (f_k, f) = self.problem, self._excesses(x)
        weights = np.where(f_k > 0, 1.0, self.eta * self.mu) / problem.radii**2
        pull = (f < 0) * self.mu / self.radius**2 * (x - problem.point)
        return float(self._value(f_k, f)), 2 * (weights @ (x - problem.centers) - pull)

    def reaches(self, minimum: Array) -> bool:
        """Cases 2 and 4 of the theorem. In cases 1 and 3 no deep point lies well outside."""
        return bool(self._excesses(minimum)[1] > -self.resolution)

    def _excesses(self, x: Array) -> tuple[Array, Array]:
        problem = self.problem
        f_k = (lengths(x[..., None, :] - problem.centers) / problem.radii) ** 2 - 1
        return f_k, (lengths(x - problem.point) / self.radius) ** 2 - 1

    def _value(self, f_k: Array, f: Array) -> Array:
        total = np.maximum(f_k, self.eta * self.mu * f_k).sum(axis=-1)
        return np.asarray(total - self.mu * np.minimum(f, 0))


def weighted(
    problem: FarthestPoint,
    settings: Settings,
    *,
    inner: str = "ellipsoid",
    epsilon: float | None = None,
) -> Steps:
    """Without an `epsilon`, each test takes the least that its radius allows."""
    if epsilon is not None:
        epsilon = as_epsilon(epsilon)
        if not problem.heart.cover.is_empty:
            _require_ratio(problem, first_bracket(problem)[0], epsilon)

    def test_at(radius: float) -> WeightedTest:
        return WeightedTest(problem, radius, epsilon or least_epsilon(problem, radius))

    def ending(radius: float) -> str:
        used = test_at(radius).resolution
        sentence = (
            f"The test resolves r² only to ε = {used:.3g} of itself, and its condition "
            f"R ≤ r√(ε/(1 − ε)) allows no ε below {least_epsilon(problem, radius):.3g} here."
        )
        depth = problem.heart.cover.squared_radius / float(problem.radii[0]) ** 2
        if depth < used:
            sentence += f" Lemma 2.7 needs a point ε deep, but none is deeper than {depth:.3g}."
        return sentence

    return search(problem, settings, test_at, minimizer(inner), ending)


def as_epsilon(value: object) -> float:
    epsilon = as_number("epsilon", value, above=0)
    if not 1e-15 <= epsilon < 1:
        raise InputError(f"epsilon must be at least 1e-15 and less than 1, not {value!r}.")
    return epsilon


def least_epsilon(problem: FarthestPoint, radius: float) -> float:
    """(2.29), solved for epsilon."""
    return 1 / (1 + (radius / float(problem.radii[0])) ** 2)


def _require_ratio(problem: FarthestPoint, radius: float, epsilon: float) -> None:
    actual, allowed = float(problem.radii[0]), radius * math.sqrt(epsilon / (1 - epsilon))
    if actual > allowed * (1 + 1e-12):
        raise InputError(
            f"Method 'weighted' needs R ≤ r√(ε/(1 − ε)) = {allowed:.6g} at r = {radius:.6g}, but "
            f"R = {actual:.6g} exceeds that by {actual - allowed:.4g}. It holds from "
            f"epsilon = {least_epsilon(problem, radius):.4g}."
        )
