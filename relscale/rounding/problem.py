"""An ellipsoid inside a body that, grown by a small ratio, holds the body (Nesterov, section 2)."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from relscale.core.arrays import EPS, Matrix, as_choice, as_matrix, as_number
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds
from relscale.core.status import Status
from relscale.core.step import NOTHING, Step
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.span import dropped_note
from relscale.rigorous.near import above
from relscale.rounding.body import RELEASED_ROOM, Body, Gauged, covariance_ellipsoid
from relscale.rounding.boxes import Boxes
from relscale.rounding.design import Design
from relscale.rounding.hull import on_hull
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.proofs import Replayed, RoundingCertificate, Weighted, proof_of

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

    def remedy(self) -> str:
        return "" if self.symmetry == "sign" else super().remedy()

    def conclude(self, primal: RoundingCertificate | None, dual: None) -> Answer:
        if primal is None:
            return Answer()
        if self.symmetry == "sign":
            inner = self.boxes.proven_inner(primal.weights, primal.diagonal)
            return self._paired(inner, primal, self.boxes.reach(inner), 1.0)
        proof = proof_of(self, primal)
        return self._proved_by(self.pushed(proof.guess()), primal, proof)

    def rounded_by(self, shape: Ellipsoid, certificate: RoundingCertificate) -> Answer:
        """Two copies of any ellipsoid, the inner as large as the certificate allows."""
        if self.symmetry != "sign":
            return self._proved_by(shape, certificate, proof_of(self, certificate))
        diagonal = self.boxes.proven_diagonal(certificate.weights, certificate.diagonal)
        overhang = self.boxes.overhang(shape, diagonal) or 1.0
        return self._paired(shape, certificate, self.boxes.reach(shape), overhang)

    def _proved_by(
        self, inner: Ellipsoid, primal: RoundingCertificate, proof: Weighted | Replayed
    ) -> Answer:
        # Measure in the user's coordinates, where the centre and the factor have been rounded.
        gauged = self.gauged(inner)
        reach, overhang = gauged.reach, proof.overhang(gauged) or 1.0
        require(reach * overhang < math.inf, "The body is too thin for its coordinates.")
        return self._paired(inner, primal, reach, overhang, gauged.margin)

    def _paired(
        self,
        inner: Ellipsoid,
        primal: RoundingCertificate,
        reach: float,
        overhang: float,
        enough: float | None = None,
    ) -> Answer:
        def pair(margin: float) -> Answer:
            shrunk = self._scaled(inner, 1 / (overhang * (1 + margin)))
            ratio = max(1.0, reach * overhang) * (1 + margin) ** 2
            solution = RoundingSolution(shrunk, self._scaled(shrunk, ratio), ratio)
            return Answer(shrunk.center, solution, primal, self.flat_note())

        return self.with_margin(pair, 64 * (self.rank + 2) * EPS if enough is None else enough)

    def check(self, answer: Answer) -> Bounds:
        solution: RoundingSolution = answer.solution
        inner, outer, ratio = solution.inner, solution.outer, float(solution.ratio)
        is_one = all(np.array_equal(np.asarray(answer.x), one.center) for one in (inner, outer))
        require(is_one, "x and the two centres are not one point.")
        require(1 <= ratio < math.inf, "The ratio is not a finite number of at least 1.")
        measure = self._measure_boxes if self.symmetry == "sign" else self._measure
        overhang, reach, outer_reach = measure(answer)
        kept = self.boxes.columns if self.symmetry == "sign" else self.frame.columns
        excess = np.abs(outer.factor - inner.factor * ratio) - 4 * EPS * np.abs(outer.factor)
        require(
            np.all(excess[kept] <= 0), "The outer ellipsoid is not the inner one times the ratio."
        )
        # The first release's ellipsoids may miss by a rounding error, which is charged.
        room = 1 if answer.is_rigorous else 1 + RELEASED_ROOM
        require(overhang <= room, "The inner ellipsoid is not proved to lie in the body.")
        holds = outer_reach <= room and reach <= ratio * room
        require(holds, "A point is outside the outer ellipsoid.")
        return Bounds(1.0, max(ratio, reach if overhang <= 1 else above(reach * overhang)))

    def _measure(self, answer: Answer) -> tuple[float, float, float]:
        """By what factors the inner ellipsoid must shrink, and it and the outer one must grow."""
        inner = self.gauged(answer.solution.inner, is_rigorous=answer.is_rigorous)
        outer: Ellipsoid = answer.solution.outer
        self.require_fit(outer, is_rigorous=answer.is_rigorous)
        outer_reach = inner.reach_of(Gauged(outer, inner.view).shape)
        return proof_of(self, answer.certificate).overhang(inner), inner.reach, outer_reach

    def _measure_boxes(self, answer: Answer) -> tuple[float, float, float]:
        boxes, certificate, solution = self.boxes, answer.certificate, answer.solution
        has_moves = certificate.moves is not None or certificate.step_sizes is not None
        require(not has_moves, "Moves prove nothing about a symmetric body.")
        diagonal = boxes.proven_diagonal(certificate.weights, certificate.diagonal)
        reach = boxes.reach(solution.inner)
        share = (boxes.radii(solution.inner) / boxes.radii(solution.outer)).max(initial=0.0)
        return boxes.overhang(solution.inner, diagonal), reach, above(reach * share)

    def _scaled(self, ellipsoid: Ellipsoid, ratio: float) -> Ellipsoid:
        scaled = ellipsoid.scaled(ratio)
        return scaled if self.symmetry == "sign" else on_hull(self.frame, scaled)

    def _dropped_note(self) -> str:
        if self.symmetry != "sign":
            return super()._dropped_note()
        return dropped_note(self, np.setdiff1d(np.arange(self.boxes.dimension), self.boxes.columns))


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
