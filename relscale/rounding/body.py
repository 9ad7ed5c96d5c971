"""What the problems on a cloud of points share."""

import math
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix
from relscale.core.errors import CertificateError, require
from relscale.core.problem import Answer, Problem
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.fill_values import fill_remedy
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.local import LocalRows
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows, as_rows
from relscale.geometry.span import dropped_note
from relscale.geometry.triangles import qr_triangle
from relscale.rigorous import is_sharp
from relscale.rigorous.near import Near, Spectrum, above, plain_error
from relscale.rounding.hull import on_hull, require_on_hull
from relscale.rounding.remedies import coarse_data_remedy
from relscale.rounding.view import Cloud, View

# A margin this small costs no accuracy that anyone asks for, so it is taken without a search.
_FREE_MARGIN = 1e-10
_TRIES = 12
# How far the first release's ellipsoids may miss what they claim.
RELEASED_ROOM = 1e-9


@dataclass(frozen=True, eq=False)
class Gauged:
    """An ellipsoid under check, in a view that is centred on it and makes it about round."""

    ellipsoid: Ellipsoid
    view: View

    @cached_property
    def shape(self) -> Spectrum:
        """Of the matrix whose eigenvalues are the squared semi-axes in the view."""
        return self.view.vectors(self.ellipsoid.factor.T).gram().spectrum()

    @cached_property
    def farthest(self) -> float:
        return self.view.farthest()

    @property
    def reach(self) -> float:
        """The ellipsoid holds every point once it is grown by this factor."""
        return self.reach_of(self.shape)

    def reach_of(self, shape: Spectrum) -> float:
        """The same for another ellipsoid with this centre."""
        return above(self.farthest / math.sqrt(shape.least)) if shape.least else math.inf

    @property
    def margin(self) -> float:
        """A share that covers the rounding of the factor, and the next check's errors."""
        factor = self.ellipsoid.factor
        if not (rank := self.ellipsoid.rank):
            return 0.0
        grain = plain_error(np.abs(factor).max(axis=1, initial=0.0), self.view.parts[:1])
        return 8 * (
            grain * math.sqrt(rank) + self.view.error / self.farthest + (rank + 2) ** 2 * EPS
        )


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

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud(self.rows, self.frame)

    @property
    def rank(self) -> int:
        """The dimension of the body."""
        return self.frame.rank

    def local_rows(self, *, lifted: bool = False) -> LocalRows:
        return LocalRows(self.rows, self.frame, lifted=lifted)

    def remedy(self) -> str:
        return fill_remedy(self.rows, self.column_label) or coarse_data_remedy(self, self.frame)

    def reach(self, ellipsoid: Ellipsoid) -> float:
        """A factor by which `ellipsoid` may grow to hold every point, and about the least."""
        return self.gauged(ellipsoid).reach

    def gauged(self, claimed: Ellipsoid, *, is_rigorous: bool = True) -> Gauged:
        self.require_fit(claimed, is_rigorous=is_rigorous)
        center, edges = claimed.center, claimed.factor.T
        is_fine = self.cloud.is_fine
        local = (
            Near.image(edges, None, self.frame.parts).mid
            if is_fine
            else edges @ self.frame.to_local
        )
        return Gauged(claimed, self.cloud.view_of(center if center.any() else None, local.T))

    def require_fit(self, claimed: Ellipsoid, *, is_rigorous: bool) -> None:
        n, (center, factor) = self.rows.shape[1], (claimed.center, claimed.factor)
        fits = center.shape == (n,) and factor.shape == (n, self.rank)
        require(fits, "The ellipsoid's dimensions are not those of the points.")
        require(center.dtype == factor.dtype == float, "The ellipsoid does not hold float64.")
        require(
            np.isfinite(center).all() and np.isfinite(factor).all(), "The ellipsoid is not finite."
        )
        require(self.is_centered or not center.any(), "The centre is not the origin.")
        if self.cloud.dropped.size:
            require_on_hull(self.frame, claimed, is_rigorous=is_rigorous)

    def pushed(self, local: Ellipsoid) -> Ellipsoid:
        return on_hull(self.frame, self.frame.push(local))

    def with_margin(self, build: Callable[[float], Answer], enough: float) -> Answer:
        """The answer that `build` gives for a small margin under which it passes the check."""
        if enough <= _FREE_MARGIN and not is_sharp():
            return build(enough)
        margin = min(max(enough / (256 * (self.rank + 2)), 8 * EPS), 0.01)
        for _ in range(_TRIES):
            with suppress(CertificateError), np.errstate(all="ignore"):
                self.check(answer := build(margin))
                return answer
            margin *= 3
        raise CertificateError("The body is too thin for its coordinates.")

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
        flat = f"The points span only {self.rank} of {n} dimensions, so the ellipsoid is flat too."
        return f"{flat} {self._dropped_note()}".strip()

    def _dropped_note(self) -> str:
        return dropped_note(self, self.frame.dropped)


def covariance_ellipsoid(lifted: Moment) -> Ellipsoid:
    """The weighted mean and covariance, read from the moment of the lifted points (a_i, 1)."""
    factor = np.roll(lifted.ellipsoid().factor, 1, axis=0)
    lower = qr_triangle([factor.T], len(factor)).T
    return Ellipsoid(lower[1:, 0] / lower[0, 0], lower[1:, 1:])
