"""The least cost over {F <= level}, for a convex F with a gradient.

Each tangent plane of F cuts off no feasible point, so multipliers on a few of them bound the cost.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS, Array, as_dense, as_number, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.polyhedron import Polyhedron
from relscale.localsearch.callables import ask_gradient, ask_value, require_callable
from relscale.localsearch.report import Found
from relscale.rigorous import Interval, exact_dot, round_up

# How far F's values are trusted.
_LAST_PLACES = 4 * EPS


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
        return 16 * EPS * float(np.abs(self.c) @ np.minimum(np.abs(self.start), 1))

    def excess(self, x: Array) -> float:
        return ask_value("F", self.F, x) - self.level

    def gradient(self, x: Array) -> Array:
        return ask_gradient("grad", self.grad, x)

    def tangents(self, points: Array, excesses: Array) -> Polyhedron:
        """The tangent half-spaces, with the first point as the origin, rounded outwards."""
        gradients, offsets = np.array([self.gradient(x) for x in points]), points - points[0]
        sides = np.einsum("ij,ij->i", gradients, offsets) - excesses
        overshoot = offsets @ gradients.T - sides - excesses[:, None]
        rounding = np.abs(gradients) @ (1e-4 * np.ptp(points, axis=0) + 1e-9 * np.abs(points[0]))
        if np.any(overshoot > rounding + 1e-9 * (abs(self.level) - self.excess(self.start))):
            raise InputError(
                "A tangent lies above F: F is not convex, or grad is not its gradient."
            )
        values = Interval(
            excesses, _LAST_PLACES * (np.abs(excesses + self.level) + np.abs(excesses))
        )
        reach = ((Interval(points) - points[0]) * gradients).sum(axis=1)
        return Polyhedron.of(gradients, (reach - values).high)

    def least_cost(self, proof: TangentCertificate) -> float:
        try:
            points = as_dense("points", proof.points)
        except InputError as error:
            raise CertificateError(str(error)) from error
        excesses = np.array([self.excess(point) for point in points])
        require(np.isfinite(excesses).all(), "F is undefined at a point of the certificate.")
        cuts, base = self.tangents(points, excesses), exact_dot(self.c, points[0])
        require(np.isfinite(cuts.b).all(), "A tangent overflows.")
        try:
            return cuts.lower_bound(self.c, proof.multipliers, offset=base)
        except CertificateError:
            # Along a cylinder's axis the gradients cancel c only as far as they are right.
            y = claimed_vector("multipliers", proof.multipliers, len(points))
            missed = np.abs(cuts.reduced_costs(self.c, y[None])[0])
            if not np.all(missed <= 4 * _LAST_PLACES * np.abs(self.c)):
                raise
        extent = 2 * np.abs(np.vstack([points, self.start])).max(axis=0)
        return cuts.varied(low=-extent, high=extent).lower_bound(self.c, y, offset=base)

    def conclude(self, primal: Found | None, dual: TangentCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        return Answer(primal.x, primal.search, dual, primal.note)

    def check(self, answer: Answer) -> Bounds:
        lower, upper = -math.inf if self.c.any() else 0.0, math.inf
        if answer.x is not None:
            x = claimed_vector("x", answer.x, len(self.c))
            require(self.excess(x) <= 0, "x lies outside the set.")
            upper = round_up(exact_dot(self.c, x))
        if answer.solution is not None:
            answer.solution.require_inside(lambda point: self.excess(point) <= 0)
        if answer.certificate is not None:
            lower = self.least_cost(answer.certificate)
        return Bounds(lower, upper)
