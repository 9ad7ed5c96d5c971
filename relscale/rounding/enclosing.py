"""The least-volume ellipsoid around a set of points.

Any weights w give a lower bound: no enclosing ellipsoid is smaller than their covariance ellipsoid
grown by sqrt(n). Grown until it holds every point, the same ellipsoid gives the upper bound.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from relscale.core.arrays import Array, Matrix, as_matrix, claimed_weights
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, log_gap
from relscale.core.step import NOTHING, Step
from relscale.geometry.ellipsoid import Ellipsoid, log_ball_volume
from relscale.geometry.triangles import log_content
from relscale.rounding.body import Body, covariance_ellipsoid
from relscale.rounding.design import Design
from relscale.rounding.iterate import EllipsoidIterate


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
        return 1e-13 * self.rank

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
        # Measure in the user's coordinates, where a far-off centre has been rounded.
        ellipsoid = self.frame.push(primal)
        ellipsoid = ellipsoid.scaled(self.reach(ellipsoid) * (1 + 4 * self.frame.roundoff))
        return Answer(ellipsoid.center, ellipsoid, dual, self.flat_note())

    def check(self, answer: Answer) -> Bounds:
        lower, upper = Bounds()
        if answer.certificate is not None:
            weights = claimed_weights("weights", answer.certificate, self.rows.shape[0])
            lower = self.log_volume(self.claimed_moment(weights).log_det, self.rank)
        if answer.solution is not None:
            ellipsoid: Ellipsoid = answer.solution
            is_center = answer.x is not None and np.array_equal(answer.x, ellipsoid.center)
            require(is_center, "x is not the ellipsoid's centre.")
            reach = self.reach(ellipsoid)
            require(reach <= 1 + 1e-12, f"A point lies outside the ellipsoid, at {reach:.12g}.")
            local_content = log_content(self.frame.pull(ellipsoid).factor)
            upper = self.log_volume(2 * local_content, 1.0)
        return Bounds(lower, upper)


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


def _iterate(problem: EnclosingEllipsoid, design: Design) -> EllipsoidIterate:
    covariance = problem.frame.push(covariance_ellipsoid(design.moment))
    radius = math.sqrt(max(design.worst - 1, 1.0))
    return EllipsoidIterate(covariance.scaled(1 / radius), radius**2, design.weights())
