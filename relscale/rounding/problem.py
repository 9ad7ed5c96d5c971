"""An ellipsoid inside a body that, grown by a small ratio, holds the body (Nesterov, section 2)."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from relscale.core.arrays import Matrix, as_choice, as_matrix, as_number
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds
from relscale.core.status import Status
from relscale.core.step import NOTHING, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.rounding.body import Body, covariance_ellipsoid
from relscale.rounding.boxes import Boxes
from relscale.rounding.design import Design
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.proofs import RoundingCertificate, proven_inner

SYMMETRIES = ("central", "general", "sign")


@dataclass(frozen=True, eq=False)
class RoundingSolution:
    """inner is inside the body, and the body is inside outer, which is `ratio` times as large."""

    inner: Ellipsoid
    outer: Ellipsoid
    ratio: float


@dataclass(frozen=True, eq=False)
class Rounding(Body):
    """The body is the hull of the points (general), of the points and their negatives (central),
    or of the points under every change of signs (sign).

    `value` is the ratio of the outer ellipsoid to the inner, and `x` is their centre. The problem
    is solved at `target`, whatever `delta` is. The lower bound on the best ratio is simply 1.
    """

    points: Matrix
    symmetry: str = "central"
    gamma: float = 1.1

    def __post_init__(self) -> None:
        self._store(
            points=as_matrix("points", self.points, in_blocks=True),
            symmetry=as_choice("symmetry", self.symmetry, SYMMETRIES),
            gamma=as_number("gamma", self.gamma, above=1),
        )

    @property
    def is_centered(self) -> bool:
        return self.symmetry == "general"

    @cached_property
    def boxes(self) -> Boxes:
        return Boxes.of(self.points)

    @property
    def rank(self) -> int:
        return self.boxes.rank if self.symmetry == "sign" else self.frame.rank

    @cached_property
    def target(self) -> float:
        """gamma times John's bound: n for a general body of dimension n, else sqrt(n)."""
        n = max(self.rank, 1)
        return self.gamma * (n if self.is_centered else math.sqrt(n))

    def gap(self, lower: float, upper: float) -> float:
        return max(0.0, upper / self.target - 1)

    def verdict(self, lower: float, upper: float, delta: float) -> Status | None:
        return Status.SOLVED if upper <= self.target else None

    def proof_message(self, status: Status, gap: float) -> str:
        return f"The certificate proves a ratio within the target of {self.target:.4g}."

    def conclude(self, primal: RoundingCertificate | None, dual: None) -> Answer:
        if primal is None:
            return Answer()
        inner = proven = self._proven(primal)
        if self.symmetry != "sign":
            # The trip to the user's coordinates rounds a far-off centre.
            inner = self.frame.push(proven)
            inner = inner.scaled((1 - 4 * self.frame.roundoff) / self._overhang(inner, proven))
        ratio = self._ratio(inner) * (1 + 1e-12)
        solution = RoundingSolution(inner, inner.scaled(ratio), ratio)
        return Answer(inner.center, solution, primal, self.flat_note())

    def check(self, answer: Answer) -> Bounds:
        solution: RoundingSolution = answer.solution
        inner, outer, ratio = solution.inner, solution.outer, solution.ratio
        centers = np.array([answer.x, outer.center])
        require(np.all(centers == inner.center), "x and the two centres are not one point.")
        is_multiple = np.allclose(outer.factor, inner.factor * ratio, rtol=1e-14, atol=0)
        require(is_multiple, "The outer ellipsoid is not the inner one times the ratio.")
        overhang = self._overhang(inner, self._proven(answer.certificate))
        require(overhang <= 1 + 1e-9, "The inner ellipsoid is not proved to lie in the body.")
        require(
            self._ratio(inner) <= ratio * (1 + 1e-12), "A point is outside the outer ellipsoid."
        )
        return Bounds(1.0, ratio)

    def _proven(self, certificate: RoundingCertificate) -> Ellipsoid:
        """The ellipsoid that the certificate puts inside the body: local, unless it is diagonal."""
        if self.symmetry == "sign":
            return self.boxes.proven_inner(certificate.weights, certificate.diagonal)
        return proven_inner(self, certificate)

    def _overhang(self, inner: Ellipsoid, proven: Ellipsoid) -> float:
        """At most 1 if `inner` lies within `proven`."""
        if self.symmetry == "sign":
            return float((self.boxes.radii(inner) / self.boxes.radii(proven)).max(initial=0.0))
        if self.rank == 0:
            return 1.0
        local = self.frame.pull(inner)
        stretch = np.linalg.norm(np.linalg.solve(proven.factor, local.factor), 2)
        shift = np.linalg.norm(np.linalg.solve(proven.factor, local.center - proven.center))
        return float(stretch / (1 - shift)) if shift < 1 else math.inf

    def _ratio(self, inner: Ellipsoid) -> float:
        if self.symmetry == "sign":
            return max(1.0, self.boxes.reach(inner))
        require(self.is_centered or not inner.center.any(), "The centre is not the origin.")
        return max(1.0, self.reach(inner) * (1 + 4 * self.frame.roundoff))


def rounding_step(problem: Rounding, design: Design) -> Step:
    """The rounding that a design gives: of the points if central, of their lifts if general."""
    ratio = max(1.0, design.worst - 1 if problem.is_centered else math.sqrt(design.worst))
    return Step(
        lower=1.0,
        upper=ratio if design.is_priced else math.inf,
        event=design.event,
        snapshot=partial(_iterate, problem, design, ratio),
        primal=partial(_certificate, design) if design.is_priced else NOTHING,
        info=design.info,
    )


def _certificate(design: Design) -> RoundingCertificate:
    return RoundingCertificate(design.weights())


def _iterate(problem: Rounding, design: Design, ratio: float) -> EllipsoidIterate:
    if problem.is_centered:
        inner = covariance_ellipsoid(design.moment).scaled(1 / math.sqrt(ratio))
    else:
        inner = design.moment.ellipsoid()
    return EllipsoidIterate(problem.frame.push(inner), ratio, design.weights())
