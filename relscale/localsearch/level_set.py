"""The least cost over {F <= level}, for a convex F with a gradient.

Each tangent plane of F cuts off no feasible point, so multipliers on a few of them bound the cost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS, Array, as_dense, as_number, as_vector, claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.callables import ask_gradient, ask_value, require_callable
from relscale.localsearch.report import Found


@dataclass(frozen=True, eq=False)
class TangentCertificate:
    """c + sum of multipliers[k] * grad(points[k]) = 0."""

    points: Array
    multipliers: Array


@dataclass(frozen=True, eq=False)
class LevelSet(Problem):
    """Minimise c.x with F(x) <= level. The solution is a `SearchReport`.

    F returns inf where it is undefined. The lower bound holds if F is convex and `grad` is right.
    `diameter`, of the part that costs no more than `start`, is needed by `schedule="paper"`.
    """

    c: Array
    F: Callable[[Array], float]
    grad: Callable[[Array], Array]
    level: float
    start: Array
    diameter: float | None = None

    def __post_init__(self) -> None:
        c = as_vector("c", self.c)
        start = as_vector("start", self.start, len(c), f"c has length {len(c)}")
        self._store(c=c, start=start, level=as_number("level", self.level))
        if self.diameter is not None:
            self._store(diameter=as_number("diameter", self.diameter, above=0))
        require_callable("F", self.F)
        require_callable("grad", self.grad)
        if (excess := self.excess(start)) > 0:
            raise InputError(
                f"start lies outside the set: F(start) exceeds the level by {excess:.6g}."
            )

    @property
    def noise(self) -> float:
        return 64 * EPS * float(np.abs(self.c) @ np.abs(self.start))

    def excess(self, x: Array) -> float:
        return ask_value("F", self.F, x) - self.level

    def gradient(self, x: Array) -> Array:
        return ask_gradient("grad", self.grad, x)

    def tangents(self, points: Array, excesses: Array) -> Polyhedron:
        """The tangent half-spaces, with the first point as the origin."""
        gradients, offsets = np.array([self.gradient(x) for x in points]), points - points[0]
        sides = np.einsum("ij,ij->i", gradients, offsets) - excesses
        overshoot = offsets @ gradients.T - sides - excesses[:, None]
        rounding = np.abs(gradients) @ (1e-4 * np.ptp(points, axis=0) + 1e-9 * np.abs(points[0]))
        if np.any(overshoot > rounding + 1e-9 * (abs(self.level) - self.excess(self.start))):
            raise InputError(
                "A tangent lies above F: F is not convex, or grad is not its gradient."
            )
        return Polyhedron.of(gradients, sides)

    def conclude(self, primal: Found | None, dual: TangentCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        return Answer(primal.x, primal.search, dual, primal.note)

    def check(self, answer: Answer) -> Bounds:
        lower, upper = -math.inf if self.c.any() else 0.0, math.inf
        if answer.x is not None:
            x = claimed_vector("x", answer.x, len(self.c))
            require(self.excess(x) <= 0, "x lies outside the set.")
            upper = float(self.c @ x)
        if answer.certificate is not None:
            points = as_dense("points", answer.certificate.points)
            excesses = np.array([self.excess(point) for point in points])
            require(np.isfinite(excesses).all(), "F is undefined at a point of the certificate.")
            cuts = self.tangents(points, excesses)
            lower = self.c @ points[0] + cuts.lower_bound(self.c, answer.certificate.multipliers)
        return Bounds(float(lower), upper)
