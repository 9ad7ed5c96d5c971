"""What the methods for the farthest point know so far, and the steps that report it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from relscale.balls.contact import contact_near
from relscale.balls.covering import proved_reach
from relscale.balls.enumeration import Corner
from relscale.balls.inner import Probe
from relscale.balls.intersection import Cover, distance
from relscale.balls.problems import BallCertificate, FarthestPoint
from relscale.core.arrays import Array
from relscale.core.step import Known, Step
from relscale.geometry.ellipsoid import Ellipsoid


@dataclass(frozen=True, eq=False)
class FarthestIterate:
    point: Array
    """Where the method is. It may lie outside the balls."""
    witness: Array | None
    """The farthest point of the intersection so far."""
    cover_center: Array
    cover_radius: float
    """Of the ball around the intersection that gives the best upper bound so far."""
    ellipsoid: Ellipsoid | None = None
    """In the ellipsoid method: what still holds the minimum of G."""
    subgradient: Array | None = None


class Progress:
    def __init__(self, problem: FarthestPoint) -> None:
        self.problem = problem
        self.lower = -math.inf
        self.witness: Array | None = None
        self.cover = problem.balls.smallest()
        self.upper = self.cover.reach(problem.point)
        self._enumerated = False

    @property
    def gap(self) -> float:
        return self.problem.gap(self.lower, self.upper)

    def offer_point(self, x: Array) -> None:
        reach = distance(x, self.problem.point)
        if reach > self.lower and self.upper > -math.inf and self.problem.balls.contains(x):
            self.lower, self.witness = reach, x

    def offer_cover(self, cover: Cover) -> None:
        if (reach := cover.reach(self.problem.point)) < self.upper:
            self.upper, self.cover = reach, cover

    def offer_contact(self, near: Array) -> None:
        """Balls that nearly touch are settled in fractions."""
        self.offer_point(near)
        balls, point = self.problem.balls, self.problem.point
        if self.upper == -math.inf or (contact := contact_near(balls, near)) is None:
            return
        if (reach := proved_reach(balls, contact.weights, point)) < self.upper:
            self.upper, self.cover = reach, balls.cover(contact.weights)
        if contact.is_inside and distance(x := contact.point.astype(float), point) > self.lower:
            self.lower, self.witness = distance(x, point), x

    def offer_enumeration(self, corner: Corner) -> None:
        self.upper = min(self.upper, corner.reach)
        self._enumerated = True

    def step(
        self,
        event: str,
        stage: str,
        at: Array | Probe,
        info: Mapping[str, float] | None = None,
    ) -> Step:
        point, inner = (at.point, (at.ellipsoid, at.slope)) if isinstance(at, Probe) else (at, ())
        iterate = FarthestIterate(point, self.witness, self.cover.center, self.cover.radius, *inner)
        certificate = BallCertificate(self.cover.weights, self._enumerated)
        witnesses = Known(iterate), Known(self.witness), Known(certificate)
        return Step(self.lower, self.upper, event, *witnesses, stage, info or {})
