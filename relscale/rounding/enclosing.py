"""The least-volume ellipsoid around a set of points.

Any weights w give a lower bound: no enclosing ellipsoid is smaller than their covariance ellipsoid
grown by sqrt(n). Grown until it holds every point, the same ellipsoid gives the upper bound.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix, as_matrix, claimed_weights
from relscale.core.errors import CertificateError, require
from relscale.core.problem import Answer, Bounds, log_gap
from relscale.core.step import NOTHING, Step
from relscale.geometry.ellipsoid import Ellipsoid, log_ball_volume
from relscale.geometry.moment import Moment
from relscale.geometry.triangles import qr_triangle
from relscale.rigorous.near import Spectrum, above, log_sum
from relscale.rigorous.volumes import log_ball, log_tilt
from relscale.rounding.body import RELEASED_ROOM, Body, covariance_ellipsoid
from relscale.rounding.design import Design
from relscale.rounding.hull import on_hull
from relscale.rounding.iterate import EllipsoidIterate
from relscale.rounding.view import View

# Past this, rounding the factor may change the ellipsoid beyond recognition.
_MOST_MARGIN = 100
_TOO_FLAT = "The ellipsoid is flatter than the points."


@dataclass(frozen=True, eq=False)
class EnclosingEllipsoid(Body):
    """`value` is ln of the least volume, within the points' affine hull if they are flat.

    The solution is the `Ellipsoid`, `x` is its centre, and the certificate is the points' weights.
    """

    points: Matrix

    def __post_init__(self) -> None:
        self._store(points=as_matrix("points", self.points, in_blocks=True))

    @property
    def is_centered(self) -> bool:
        return True

    @property
    def noise(self) -> float:
        return 64 * EPS * self.rank

    def gap(self, lower: float, upper: float) -> float:
        return log_gap(lower, upper, self.rank)

    def log_volume(self, log_det: float, squared_radius: float) -> float:
        """Of the covariance ellipsoid with this local ln det, grown to this squared radius."""
        n = self.rank
        growth = n * math.log(squared_radius) if n else 0.0
        return log_ball_volume(n) + self.frame.log_scale + (log_det + growth) / 2

    def conclude(self, primal: Ellipsoid | None, dual: Array | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        ellipsoid = self.pushed(primal)
        try:
            answer = self._grown(ellipsoid, _MOST_MARGIN)
        except CertificateError:
            answer = self._grown(self._thickened(ellipsoid), math.inf)
        return replace(answer, certificate=dual, note=self.flat_note())

    def _grown(self, ellipsoid: Ellipsoid, most_margin: float) -> Answer:
        """Measured in the user's coordinates, where the centre and the factor have been rounded."""
        reach, enough = self._reach_and_margin(ellipsoid)
        require(enough <= most_margin, _TOO_FLAT)

        def grown(margin: float) -> Answer:
            larger = on_hull(self.frame, ellipsoid, reach * (1 + margin))
            return Answer(larger.center, larger)

        return self.with_margin(grown, enough)

    def _reach_and_margin(self, ellipsoid: Ellipsoid) -> tuple[float, float]:
        gauged = self.gauged(ellipsoid)
        require(gauged.reach < math.inf, _TOO_FLAT)
        return gauged.reach, gauged.margin

    def _thickened(self, ellipsoid: Ellipsoid) -> Ellipsoid:
        """For a body that is thinner than the last places of its own ellipsoid."""
        kept, factor = self.frame.columns, ellipsoid.factor.copy()
        sizes = np.abs(ellipsoid.center[kept]) + np.abs(factor[kept]).sum(axis=1)
        factor[kept] = qr_triangle([factor[kept].T, np.diag(8 * EPS * sizes)], len(kept)).T
        return on_hull(self.frame, Ellipsoid(ellipsoid.center, factor))

    def check(self, answer: Answer) -> Bounds:
        lower = -math.inf if answer.certificate is None else self._least(answer.certificate)
        if answer.solution is None and answer.x is None:
            return Bounds(lower)
        ellipsoid: Ellipsoid = answer.solution
        is_center = answer.x is not None and np.array_equal(answer.x, ellipsoid.center)
        require(is_center, "x is not the ellipsoid's centre.")
        gauged = self.gauged(ellipsoid, is_rigorous=answer.is_rigorous)
        reach = gauged.reach
        # The first release's ellipsoids may need to grow by a rounding error, which is charged.
        holds = reach <= (1 if answer.is_rigorous else 1 + RELEASED_ROOM)
        require(holds, f"A point lies outside the ellipsoid, at {reach:.12g}.")
        return Bounds(
            lower, self._volume(gauged.view, gauged.shape, above(reach**2) if reach > 1 else 1)[1]
        )

    def _least(self, certificate: Array) -> float:
        weights = claimed_weights("weights", certificate, self.rows.shape[0])
        local = covariance_ellipsoid(self.claimed_moment(weights))
        view = self.cloud.view_of(self.frame.push(local).center, local.factor)
        return self._volume(view, view.moments(weights).covariance().spectrum(), self.rank)[0]

    def _volume(self, view: View, shape: Spectrum, squared_radius: float) -> tuple[float, float]:
        """Bounds on ln of the volume of an ellipsoid of this shape in the view, grown."""
        if not (n := self.rank):
            return 0.0, 0.0
        (size, size_error), (scale, scale_error) = shape.log_det, view.log_det
        growth = n / 2 * math.log(squared_radius), 0.0
        return log_sum(
            [log_ball(n), self._tilt, growth, (size / 2, size_error / 2), (-scale, scale_error)]
        )

    @cached_property
    def _tilt(self) -> tuple[float, float]:
        """A flat body is larger than its shadow on the columns that stay."""
        if not self.cloud.dropped.size:
            return 0.0, 0.0
        return log_tilt([part[: self.rank] for part in self.frame.relations.slopes])


def enclosing_step(problem: EnclosingEllipsoid, design: Design) -> Step:
    """A lifted point's leverage is 1 more than its squared distance in the covariance metric."""
    moment = design.moment
    upper = problem.log_volume(moment.log_det, design.worst - 1) if design.is_priced else math.inf
    return Step(
        lower=problem.log_volume(moment.log_det, problem.rank),
        upper=upper,
        event=design.event,
        snapshot=partial(_iterate, problem, design),
        primal=partial(covariance_ellipsoid, moment) if design.is_priced else NOTHING,
        dual=design.weights,
        info=design.info,
    )


def pinned_step(problem: EnclosingEllipsoid, free: Design, center: Array, design: Design) -> Step:
    """The step of `free`, with the ellipsoid of a design on the offsets from a local `center`."""
    moment = design.moment
    return replace(
        enclosing_step(problem, free),
        upper=problem.log_volume(moment.log_det, design.worst) if design.is_priced else math.inf,
        event=design.event,
        primal=partial(_about, center, moment) if design.is_priced else NOTHING,
        info=design.info,
    )


def _about(center: Array, moment: Moment) -> Ellipsoid:
    return Ellipsoid(center, moment.ellipsoid().factor)


def _iterate(problem: EnclosingEllipsoid, design: Design) -> EllipsoidIterate:
    covariance = problem.frame.push(covariance_ellipsoid(design.moment))
    radius = math.sqrt(max(design.worst - 1, 1.0))
    return EllipsoidIterate(covariance.scaled(1 / radius), radius**2, design.weights())
