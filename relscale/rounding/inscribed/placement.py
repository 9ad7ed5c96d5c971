"""The polytope in an ellipsoid's own coordinates, with rounding errors counted.

There even a thin polytope is well conditioned. A flat ellipsoid cannot lie exactly in its plane, so
it stands for its projection on that plane.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.ellipsoid import Ellipsoid, log_ball_volume
from relscale.geometry.interior import Halfspaces, Hull
from relscale.geometry.linear_system import part_of
from relscale.geometry.rows import ChosenRows, as_rows
from relscale.geometry.triangles import invert_triangle, qr_triangle
from relscale.rigorous import Interval, log_det, product
from relscale.rigorous.distances import length_range
from relscale.rigorous.interval import power_of_two

_ACCURACY = 1e-11


@dataclass(frozen=True, eq=False)
class Placement:
    spaces: Halfspaces
    hull: Hull
    ellipsoid: Ellipsoid

    def rows(self, which: Indices | slice) -> tuple[Interval, Interval, Array]:
        """These rows as normals @ u <= slacks, and the powers of 2 that they were divided by."""
        spaces, center, factor = self.spaces, self.ellipsoid.center, self.ellipsoid.factor
        block, sides = part_of(spaces.region.A, which), spaces.region.b[which]
        sizes = np.abs(sides - block @ center)
        slacks = -product(block, center, -sides, within=_ACCURACY / 100 * sizes)
        normals = product(block, factor, within=_ACCURACY * sizes[:, None])
        if self.hull.plane is not None:
            shift, turn, drifts = self._projection
            lengths = Interval(1 + 1e-9) / spaces.row_scales[which] * ((block != 0).sum(axis=1) > 0)
            slacks -= product(block, shift) + Interval(0.0, (lengths * drifts[0]).high)
            normals += product(block, turn, within=_ACCURACY * sizes[:, None]) + Interval(
                0.0, (lengths * drifts[1]).high[:, None]
            )
        units = power_of_two(np.abs(slacks.mid))
        return normals * (1 / units[:, None]), slacks * (1 / units), units

    @cached_property
    def room(self) -> float:
        """A factor by which it can surely grow."""
        others = np.setdiff1d(np.arange(len(self.spaces.offsets)), self.hull.equal)
        room = math.inf
        for span in ChosenRows(as_rows(self.spaces.region.A), others).spans():
            normals, slacks, _ = self.rows(others[span])
            counted = normals.mid.any(axis=1) | normals.rad.any(axis=1)
            is_inside = np.where(counted, slacks.low > 0, slacks.low >= 0)
            require(is_inside.all(), "The centre is not inside the polytope.")
            if counted.any():
                reach = length_range(normals[counted]).high
                room = min((Interval(slacks.low[counted]) / reach).low.min(), room)
        return float(room)

    def log_volume(self) -> Interval:
        factor, rank = Interval(self.ellipsoid.factor), self.ellipsoid.rank
        if rank == 0:
            return Interval(0.0)
        # Its two terms are each right to a few units in the last place.
        ball = Interval(log_ball_volume(rank), 8 * EPS * (rank + abs(math.lgamma(rank / 2 + 1))))
        if self.hull.plane is None:
            return ball + log_det(factor)
        _, turn, (_, drift) = self._projection
        order = np.argsort(-np.abs(factor.mid).max(axis=1))
        hint = np.triu(invert_triangle(qr_triangle([factor.mid[order]], rank)))
        edges = factor @ hint + Interval(turn, 2 * drift * self.spaces.units[:, None]) @ hint
        return ball + log_det(edges.T @ edges) / 2 - Interval(np.abs(np.diag(hint))).log().sum()

    def require_in_plane(self, allowance: float = 4 * EPS) -> None:
        """No entry may be farther from the projection's than rounding explains."""
        plane, center, factor = self.hull.plane, self.ellipsoid.center, self.ellipsoid.factor
        if plane is None:
            return
        shift, turn, _ = self._projection
        terms = abs(plane.rows) @ (np.abs(center) + np.abs(factor).sum(axis=1))
        size = (
            np.linalg.norm(factor / plane.units[:, None]) + EPS * np.abs(center / plane.units).max()
        )
        limit = np.abs(plane.inverse) @ (terms + np.abs(plane.sides)) + (size + EPS) * plane.units
        is_near = np.abs(np.column_stack([shift, turn])).max(axis=1) <= allowance * limit
        require(is_near.all(), "The ellipsoid leaves the affine hull.")

    @cached_property
    def _projection(self) -> tuple[Array, Array, tuple[float, float]]:
        """Corrections to the centre and the factor, and how far each may still be off."""
        plane, center, factor = self.hull.plane, self.ellipsoid.center, self.ellipsoid.factor
        assert plane is not None
        (shift, drift), (turn, tilt) = (
            plane.projection(center, plane.sides),
            plane.projection(factor),
        )
        return shift, turn, (drift, tilt)
