"""Any sublinear function on an affine subspace (Richtarik, section 2.1).

Every subgradient g of such a phi has <g, x> <= phi(x) everywhere. So has every vector of dual norm
at most 1, by the user's assertion. A mix of the two that is constant on the subspace is a bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relscale.applications.sublinear.metric import Metric
from relscale.core.arrays import EPS, Array, as_dense, as_number, as_vector, claimed_vector
from relscale.core.errors import CertificateError, InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.localsearch.callables import ask_gradient, ask_value, brief, require_callable
from relscale.rigorous import Interval, accurate_product
from relscale.rigorous.interval import power_of_two
from relscale.sublinear.evaluation import charged
from relscale.sublinear.problem import as_table
from relscale.sublinear.subspace import Subspace

# The shares to which the functions are trusted, and beyond which they contradict the assertion.
_TRUST, _CONTRADICTION = 1e-12, 1e-9
_FAR = 1e100


class Cut(NamedTuple):
    """One evaluation."""

    x: Array
    value: float
    gradient: Array


@dataclass(frozen=True, eq=False)
class FunctionSolution:
    x: Array
    subgradient: Array


@dataclass(frozen=True, eq=False)
class SubgradientCertificate:
    """With r = C' multipliers - (the sum of weights[k] * subgradient(points[k])), no feasible x has
    phi below <e, multipliers> / (the sum of the weights + the dual norm of r).

    If C x = e has no solution, there are no points, and the multipliers prove that.
    """

    points: Array
    weights: Array
    multipliers: Array


@dataclass(frozen=True, eq=False)
class SublinearFunction(Problem):
    """The least phi(x) with C x = e, for a convex phi with phi(t x) = t phi(x) for t >= 0.

    The caller asserts that |x| <= phi(x) <= ratio |x|, where |x| is sqrt(x' metric x). The bounds
    hold if that is so and `subgradient` is right. An evaluation that shows otherwise is an error.
    """

    phi: Callable[[Array], float]
    subgradient: Callable[[Array], Array]
    C: Array
    e: Array
    metric: Array
    ratio: float

    def __post_init__(self) -> None:
        require_callable("phi", self.phi)
        require_callable("subgradient", self.subgradient)
        equations = as_dense("C", as_table(self.C, axis=0))
        p, n = equations.shape
        if (ratio := as_number("ratio", self.ratio)) < 1:
            raise InputError(f"ratio must be at least 1, not {ratio:g}.")
        sides = as_vector("e", self.e, p, f"C has {p} rows")
        vars(self)["norm"] = norm = Metric.of(self.metric, n)
        self._store(C=equations, e=sides, metric=norm.matrix, ratio=ratio)

    @cached_property
    def norm(self) -> Metric:
        return Metric.of(self.metric, len(self.metric))

    @cached_property
    def subspace(self) -> Subspace:
        return Subspace(self.C, self.e, np.sqrt(np.diag(self.metric)), np.arange(0))

    def cut(self, x: Array) -> Cut:
        """Evaluates both functions, and holds them to the assertion."""
        if not x.any():
            return Cut(x, 0.0, np.zeros(len(x)))
        if not 1 / _FAR < (size := float(np.abs(x).max())) < _FAR and size < math.inf:
            # phi scales with x, and out here a square would overflow or vanish.
            near = self.cut(x / (unit := float(power_of_two(size))))
            return Cut(x, math.nextafter(near.value * unit, math.inf), near.gradient)
        value = ask_value("phi", self.phi, x)
        length = float(np.hypot.reduce(self.norm.triangle @ x, initial=0.0))
        room = 1 + _CONTRADICTION + 4 * self.norm.skew
        if not length / room <= value <= self.ratio * length * room:
            side = "below its norm" if value < length else f"above {self.ratio:g} times its norm"
            raise InputError(
                f"phi is {value:.10g} at {brief(x)}, which is {side} of {length:.10g}. "
                "That contradicts |x| <= phi(x) <= ratio |x|, so correct the metric or the ratio."
            )
        gradient = ask_gradient("subgradient", self.subgradient, x)
        if abs(gradient @ x - value) > _CONTRADICTION * (np.abs(gradient) @ np.abs(x)):
            raise InputError(
                f"At {brief(x)}, phi is {value:.10g} but the subgradient times x is "
                f"{gradient @ x:.10g}. Either phi is not sublinear, or that is no subgradient."
            )
        if (
            steepness := np.hypot.reduce(gradient @ self.norm.root, initial=0.0)
        ) > self.ratio * room:
            raise InputError(
                f"The subgradient at {brief(x)} has dual norm {steepness:.10g}, so somewhere phi "
                f"exceeds {self.ratio:g} times the norm. Correct the metric or the ratio."
            )
        return Cut(x, value, gradient)

    def conclude(self, primal: Array | None, dual: SubgradientCertificate | None) -> Answer:
        if (contradiction := self.subspace.contradiction) is not None:
            proof = SubgradientCertificate(self.C[:0], np.zeros(0), contradiction)
            return Answer(certificate=proof, note="The rows of C x = e contradict each other.")
        if primal is None:
            return Answer(certificate=dual)
        x = self.subspace.settle(primal)
        return Answer(x, FunctionSolution(x, self.cut(x).gradient), dual, self.subspace.note)

    def check(self, answer: Answer) -> Bounds:
        certificate, subspace = answer.certificate, self.subspace
        if subspace.clashing.size:
            require(answer.x is None, "No x satisfies C x = e.")
            if certificate is None:
                return Bounds()
            subspace.require_contradiction(self._multipliers(certificate))
            return Bounds(math.inf, math.inf)
        upper, cuts = math.inf, []
        if answer.x is not None:
            x = claimed_vector("x", answer.x, len(self.metric))
            require(np.array_equal(answer.solution.x, x), "x does not match the solution.")
            distance = self._distance(x)
            cuts = [self.cut(x)]
            claimed = claimed_vector("subgradient", answer.solution.subgradient, len(x))
            errors = np.abs(claimed - cuts[0].gradient)
            require(all(errors <= _TRUST * np.abs(claimed)), "The subgradient is not that at x.")
            upper = (Interval(cuts[0].value) * (1 + _TRUST) + distance * self.ratio).high
        return Bounds(0.0 if certificate is None else self._lower_bound(certificate, cuts), upper)

    def remedy(self) -> str:
        return self.subspace.remedy

    def _distance(self, x: Array) -> Interval:
        """From x to the exact member that it stands for."""
        parts, doubt = self.subspace.member_near(x)
        move = Interval(np.array([-x, *(part[:-1] for part in parts)])).sum(axis=0)
        return self.norm.longest((abs(move) + doubt[:-1]).high)

    def _multipliers(self, certificate: SubgradientCertificate) -> Array:
        return claimed_vector("multipliers", certificate.multipliers, len(self.e))

    def _lower_bound(self, certificate: SubgradientCertificate, others: list[Cut]) -> float:
        multipliers, n = self._multipliers(certificate), len(self.metric)
        require(not multipliers[self.subspace.redundant].any(), "A redundant row has a multiplier.")
        rest, mass = accurate_product(self.C.T, multipliers), Interval(0.0)
        if count := len(certificate.points):
            weights = claimed_vector("weights", certificate.weights, count)
            require(weights.min() >= 0, "A weight is negative.")
            try:
                cuts = [self.cut(claimed_vector("point", x, n)) for x in certificate.points]
            except InputError as error:
                raise CertificateError(str(error)) from error
            require_convex([*cuts, *others])
            gradients = np.array([cut.gradient for cut in cuts])
            rest -= weights @ Interval(gradients, 4 * EPS * np.abs(gradients))
            mass = Interval(weights).sum()
        tilt = mass * _TRUST + self.norm.dual_length(rest)
        level = accurate_product(self.e[None], multipliers)[0]
        return charged(level, float((mass + tilt).high), 0.0)


def require_convex(cuts: Sequence[Cut]) -> None:
    """No subgradient may reach above phi at another point."""
    points, values, gradients = map(np.array, zip(*cuts, strict=True))
    excess = gradients @ points.T - values - _CONTRADICTION * (np.abs(gradients) @ np.abs(points).T)
    if excess.max() > 0:
        here, there = np.unravel_index(excess.argmax(), excess.shape)
        raise InputError(
            f"The subgradient at {brief(points[here])} reaches above phi at "
            f"{brief(points[there])}. Either phi is not convex, or that is no subgradient."
        )
