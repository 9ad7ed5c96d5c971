"""Half-spaces, balls and functions, evaluated together as g_k(x) <= 0.

Outside a half-space or a ball, g_k is the distance to it, so that violations can be added. Inside a
ball it continues as (|x - c|^2 - r^2) / 2r, which is convex and has no kink at the centre.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from relscale.balls.intersection import Intersection, lengths, require_moderate
from relscale.core.arrays import Array, Indices, as_number, as_vector
from relscale.core.errors import InputError
from relscale.geometry.polyhedron import Polyhedron
from relscale.geometry.shapes import Ball, HalfSpace
from relscale.rigorous import Interval
from relscale.rigorous.distances import length_range
from relscale.rigorous.interval import power_of_two

Constraint: TypeAlias = HalfSpace | Ball | Callable[[Array], Any]

_DIFFERENCE = 1e-7


@dataclass(frozen=True, eq=False)
class Tangency:
    """Values and subgradients of some constraints. A slope from differences is not `exact`."""

    values: Array
    slopes: Array
    exact: np.ndarray


class Constraints:
    """Each kind is held as one array. `*_at` give the positions in the user's list, and `ranks`
    the reverse. Proofs use the given `rows` and `sides`, and methods their unit `normals`."""

    def __init__(self, given: Sequence[Constraint], n: int) -> None:
        self.given, self.size, self.dimension = given, len(given), n
        halves = [item for item in given if isinstance(item, HalfSpace)]
        balls = [item for item in given if isinstance(item, Ball)]
        self._kinds = np.array([isinstance(c, HalfSpace) + 2 * isinstance(c, Ball) for c in given])
        self.functions_at, self.halves_at, self.balls_at = (
            np.flatnonzero(self._kinds == kind) for kind in range(3)
        )
        self.ranks = np.zeros(self.size, np.intp)
        for places in self.halves_at, self.balls_at:
            self.ranks[places] = np.arange(len(places))
        self.is_half = self._kinds == 1
        self.rows = np.array([half.normal for half in halves]).reshape(-1, n)
        self.sides = np.array([half.offset for half in halves])
        self.normals, self.offsets = unit_rows(self.rows, self.sides)
        centers = np.array([ball.center for ball in balls]).reshape(-1, n)
        self.balls = Intersection(centers, np.array([ball.radius for ball in balls]))
        require_moderate(self.balls.radii, centers, self.offsets)
        self.radii = np.zeros(self.size)
        self.radii[self.balls_at] = self.balls.radii

    @cached_property
    def smallest_ball(self) -> Ball | None:
        if not self.balls_at.size:
            return None
        index = self.balls.radii.argmin()
        return Ball(self.balls.centers[index], self.balls.radii[index])

    @cached_property
    def polyhedron(self) -> Polyhedron:
        return Polyhedron.of(self.rows, self.sides)

    @cached_property
    def row_lengths(self) -> Interval:
        """1 for a row of zeros."""
        units = power_of_two(np.abs(self.rows).max(axis=1))
        scaled = Interval(self.rows) * (1 / units[:, None])
        return length_range(scaled) * Interval(units) + Interval(~self.rows.any(axis=1))

    def at(self, x: Array) -> Tangency:
        return self.at_each(np.arange(self.size), np.broadcast_to(x, (self.size, len(x))))

    def at_each(self, which: Indices, points: Array) -> Tangency:
        """Constraint which[j] at points[j]."""
        values, slopes = np.empty(len(which)), np.empty(points.shape)
        exact, kinds, ranks = np.ones(len(which), bool), self._kinds[which], self.ranks[which]
        if (flat := kinds == 1).any():
            slopes[flat] = normals = self.normals[ranks[flat]]
            values[flat] = np.einsum("ij,ij->i", normals, points[flat]) - self.offsets[ranks[flat]]
        if (curved := kinds == 2).any():
            offsets = points[curved] - self.balls.centers[ranks[curved]]
            distances, radii = lengths(offsets), self.balls.radii[ranks[curved]]
            values[curved] = (distances - radii) * np.minimum((distances + radii) / (2 * radii), 1)
            slopes[curved] = offsets / np.maximum(distances, radii)[:, None]
        for j in np.flatnonzero(kinds == 0):
            values[j], slopes[j], exact[j] = self._function_at(int(which[j]), points[j])
        return Tangency(values, slopes, exact)

    def _function_at(self, index: int, x: Array) -> tuple[float, Array, bool]:
        value, slope = self._call(index, x)
        if slope is not None:
            return value, slope, True
        slope = np.zeros(len(x))
        if value > 0:
            step = _DIFFERENCE * (np.abs(x).max() or 1.0)
            for axis, move in enumerate(step * np.eye(len(x))):
                rise = self._call(index, x + move)[0] - self._call(index, x - move)[0]
                slope[axis] = rise / (2 * step)
        return value, slope, False

    def _call(self, index: int, x: Array) -> tuple[float, Array | None]:
        name, function = f"constraints[{index}]", self.given[index]
        assert callable(function)
        try:
            reply = function(x.copy())
        except Exception as error:
            raise InputError(f"{name} raised {error!r} at {x}.") from error
        is_pair = isinstance(reply, tuple | list) and len(reply) == 2
        value, slope = reply if is_pair else (reply, None)
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        value = as_number(f"The value of {name}", value)
        return value, None if slope is None else as_vector(f"The gradient of {name}", slope, len(x))


def unit_rows(normals: Array, offsets: Array) -> tuple[Array, Array]:
    """The same inequalities with normals of length 1. A zero normal stays as it is."""
    sizes = np.hypot.reduce(normals, axis=1, initial=0.0)
    sizes[sizes == 0] = 1
    return normals / sizes[:, None], offsets / sizes
