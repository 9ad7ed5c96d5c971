"""What the problems on a cloud of points share."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Matrix
from relscale.core.errors import CertificateError, require
from relscale.core.problem import Problem
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.triangles import qr_triangle


class Body(Problem):
    points: Matrix

    @property
    @abstractmethod
    def is_centered(self) -> bool:
        """Whether the ellipsoid is free to leave the origin."""

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.points)

    @cached_property
    def frame(self) -> Frame:
        return whiten(self.rows, centered=self.is_centered)

    @property
    def rank(self) -> int:
        """The dimension of the body."""
        return self.frame.rank

    def local_rows(self, *, lifted: bool = False) -> LocalRows:
        return LocalRows(self.rows, self.frame, lifted=lifted)

    def reach(self, ellipsoid: Ellipsoid) -> float:
        """The least factor by which `ellipsoid` must grow to hold every point."""
        local = self.frame.pull(ellipsoid)
        try:
            inverse = np.linalg.inv(local.factor)
        except np.linalg.LinAlgError as error:
            raise CertificateError("The ellipsoid is flatter than the points.") from error
        reach = math.sqrt(self.local_rows().squared_norms(inverse.T, local.center).max())
        require(math.isfinite(reach), "The ellipsoid is not finite.")
        return reach

    def claimed_moment(self, weights: Array) -> Moment:
        """U(w) of the local rows, lifted if the body is centred, for weights under check."""
        try:
            return factorize(self.local_rows(lifted=self.is_centered), weights)
        except np.linalg.LinAlgError as error:
            raise CertificateError("The weighted points do not span the body.") from error

    def flat_note(self) -> str:
        n = self.rows.shape[1]
        if self.rank == n:
            return ""
        return f"The points span only {self.rank} of {n} dimensions, so the ellipsoid is flat too."


def covariance_ellipsoid(lifted: Moment) -> Ellipsoid:
    """The weighted mean and covariance, read from the moment of the lifted points (a_i, 1)."""
    factor = np.roll(lifted.ellipsoid().factor, 1, axis=0)
    lower = qr_triangle([factor.T], len(factor)).T
    return Ellipsoid(lower[1:, 0] / lower[0, 0], lower[1:, 1:])
