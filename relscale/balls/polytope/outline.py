"""Whether a polytope is empty or unbounded, or else a proved box around it."""

import math
from dataclasses import dataclass
from threading import Event

import numpy as np

from relscale.balls.feasibility.constraints import unit_rows
from relscale.balls.feasibility.linear import deepest_point
from relscale.balls.fine_point import FinePoint
from relscale.core.arrays import EPS, Array
from relscale.core.errors import CertificateError, InputError
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.highs_call import Guess, optimum
from relscale.geometry.interior import Halfspaces
from relscale.geometry.polyhedron import Polyhedron
from relscale.rigorous import Interval, accurate_product
from relscale.rounding.inscribed.centering import centered_in
from relscale.rounding.inscribed.placement import Placement
from relscale.rounding.inscribed.proof import proof_by

_UNBOUNDABLE = "the rows of A are too nearly parallel to bound the polytope"


@dataclass(frozen=True, eq=False)
class Obstruction:
    """Why there is no farthest point: multipliers that refute the rows, or a point and a ray."""

    multipliers: Array | None = None
    origin: Array | None = None
    ray: Array | None = None


@dataclass(frozen=True, eq=False)
class Outline:
    """The faces rows @ x <= sides of a bounded polytope, and the deepest point."""

    rows: Array
    sides: Array
    middle: Array
    frame: Ellipsoid
    """It lies well inside. In its coordinates the polytope is `rounded`, which suits HiGHS."""
    rounded: Polyhedron
    box: Interval
    """It holds x - frame.center."""

    def reach(self, point: Array) -> float:
        """No point of the polytope is farther than this."""
        offsets = self.box + (Interval(self.frame.center) - point)
        return float(Interval(abs(offsets).high).norm().high)

    def slacks(self, spot: FinePoint) -> Interval:
        return -accurate_product(self.rows, spot.parts, -self.sides)

    def pulled_inside(self, spot: FinePoint) -> FinePoint:
        """Towards the frame's centre, until it meets every row exactly."""
        depths, margin = self.slacks(FinePoint(self.frame.center)).mid, EPS**2
        while margin < 1:
            if not (excess := (-self.slacks(spot).low / depths).max()) > 0:
                return spot
            inward = self.frame.center - spot.x - sum(spot.parts[1:])
            spot = spot.moved(min(excess / (1 + excess) * (1 + 1e-9) + margin, 1) * inward)
            margin *= 16
        raise CertificateError("x lies outside the polytope.")

    def vertex(self, heading: Array, stop: Event | None = None) -> FinePoint | None:
        """The last one in this direction, refined on its own faces."""
        u = _last_point(self.rounded, heading @ self.frame.factor, stop).x
        if u is None:
            return None
        spot = FinePoint.of(self.frame.center, self.frame.factor @ u)
        active = np.flatnonzero(self.rounded.b - self.rounded.A @ u < 1e-9)
        depths = self.slacks(FinePoint(self.frame.center)).mid
        inverse = np.linalg.pinv(np.asarray(self.rounded.A[active]), rcond=1e-9)
        for _ in range(3):
            spot = spot.moved(
                self.frame.factor @ (inverse @ (self.slacks(spot).mid / depths)[active])
            )
        return self.pulled_inside(spot)


def outline(region: Polyhedron, stop: Event | None = None) -> Outline | Obstruction:
    """Raises `ArithmeticError` if it is stopped, or finds no proof."""
    spaces = Halfspaces(region.A, region.b, stop)
    if (point := spaces.interior.point) is None:
        return Obstruction(spaces.interior.multipliers)
    if (ray := spaces.endless_direction()) is not None:
        return Obstruction(origin=point, ray=ray)
    if spaces.interior.multipliers is not None:
        raise InputError(
            "The polytope is flat, so no balls fit inside it. Eliminate its equalities."
        )
    hull = spaces.hull(point, None)
    frame, faces = centered_in(spaces, hull, point).dikin, np.flatnonzero(hull.is_facet)
    normals, slacks, _ = Placement(spaces, hull, frame).rows(faces)
    if not np.all(slacks.low > 0):
        raise ArithmeticError("the polytope is as thin as the rounding error of its data")
    normals = normals / slacks[:, None]
    rounded = Polyhedron.of(normals.mid, np.ones(len(faces)))
    rows, sides = np.asarray(region.A[faces]), region.b[faces]
    box = _box(frame, normals, rounded, stop)
    return Outline(rows, sides, _middle(rows, sides, frame.center, stop), frame, rounded, box)


def _last_point(rounded: Polyhedron, heading: Array, stop: Event | None) -> Guess:
    return optimum(rounded, -heading / (np.abs(heading).max() or 1.0), stop)


def _box(frame: Ellipsoid, normals: Interval, rounded: Polyhedron, stop: Event | None) -> Interval:
    """Multipliers prove each side. What they leave over acts on a u within a proved radius."""
    ones = np.ones(len(rounded.b))
    radius = proof_by(normals, Interval(ones), ones).radius
    headings, multipliers = np.vstack([-frame.factor, frame.factor]), []
    for heading in headings:
        if radius == math.inf or (found := _last_point(rounded, heading, stop).multipliers) is None:
            raise ArithmeticError(_UNBOUNDABLE)
        multipliers.append(np.maximum(found, 0) * np.abs(heading).max())
    proofs = Interval(np.array(multipliers))
    sides = (proofs.sum(axis=1) + (proofs @ normals - headings).norm(axis=1) * radius).high
    below, above = np.split(sides, 2)
    return Interval.between(-below, above)


def _middle(rows: Array, sides: Array, center: Array, stop: Event | None) -> Array:
    """The centre of a largest ball. Far from the origin it is sought from `center`."""

    def slacks(x: Array) -> Array:
        return unit_rows(rows, -accurate_product(rows, x, -sides).mid)[1]

    normals, offsets = unit_rows(rows, sides)
    depths = slacks(center)
    is_far = np.abs(center).max() > 1e4 * depths.min()
    found = deepest_point(normals, depths if is_far else offsets, stop)
    if stop and stop.is_set():
        raise ArithmeticError("it was stopped")
    if found is None:
        return center
    found = found + is_far * center
    return found if slacks(found).min() >= depths.min() / 2 else center
