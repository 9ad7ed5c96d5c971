"""The affine subspace C x = e: which equations count, and the exact points that satisfy them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Indices
from relscale.core.errors import require
from relscale.geometry.frame import Frame, whiten
from relscale.geometry.lattice import exact
from relscale.geometry.products import Parts, added, chained, enclosed_dot, mapped
from relscale.geometry.rows import DenseRows
from relscale.geometry.span import Span
from relscale.geometry.triangles import pivoted_columns
from relscale.rigorous import Interval, accurate_product, product
from relscale.rigorous.interval import power_of_two
from relscale.rigorous.tiers import magnitude

# Equations that combine more than this many others are not confirmed in fractions.
_MOST_EXACT = 40
_LAST_PLACES, _RELEASED_ERROR = 4 * EPS, 1e-9


@dataclass(frozen=True, eq=False)
class Subspace:
    """The `basic` entries of x follow from the others, by the equations that are `kept`.

    Points are homogeneous here: (x, 1) for a member, and (x, 0) for a direction.
    """

    matrix: Array
    sides: Array
    column_sizes: Array
    """The largest entry in each column of A. They decide what is eliminated."""
    unused: Indices
    """Columns that the model does without."""

    @cached_property
    def frame(self) -> Frame:
        """Its columns are the equations, and its map combines them into orthonormal ones."""
        return whiten(self._span_rows, centered=False)

    @property
    def kept(self) -> Indices:
        return self.frame.columns

    @cached_property
    def redundant(self) -> Indices:
        """Equations whose left sides follow from the others, to within rounding."""
        return Span(self._span_rows, self.frame).dropped

    @cached_property
    def basic(self) -> Indices:
        """Independent columns that move C x most for the least change in A x."""
        if not self.frame.rank:
            return np.arange(0)
        sizes = self.column_sizes / self._units
        least = sizes[sizes > 0].min() if sizes.any() else 1.0
        # Beyond this range, rounding error in a cheap column could outweigh a dear column.
        favour = np.maximum(least / np.maximum(2 * sizes, least), 1e-8)
        favour[self.unused] = 0
        return pivoted_columns(self._white.mid * favour)[1][: self.frame.rank]

    @cached_property
    def free(self) -> Indices:
        return np.setdiff1d(np.arange(self.matrix.shape[1]), np.append(self.basic, self.unused))

    @cached_property
    def inverse(self) -> Array:
        """A generalised inverse of C."""
        return self._solver[:-1] @ self.frame.to_local.T

    @property
    def hyperplane(self) -> Array | None:
        """d, if the subspace is <d, x> = 1."""
        if len(self.kept) != 1 or self.clashing.size or not self.sides[row := self.kept[0]]:
            return None
        return np.asarray(self.matrix[row] / self.sides[row])

    @property
    def note(self) -> str:
        rows = ", ".join(map(str, self.inexact))
        loose = f"In C x = e, row {rows} follows from the rest to within rounding, and is left out."
        return loose * bool(rows)

    @property
    def remedy(self) -> str:
        if not self.clashing.size:
            return ""
        return (
            f"Row {self.clashing[0]} of C follows from the others to within rounding, but its "
            "entry of e does not. Remove the row, or correct it."
        )

    def settled(self, points: Parts, count: int) -> Parts:
        """The points, in `count` parts, with basic entries that make the equations hold."""
        for _ in range(count + 1):
            change = self._solver @ self._residual(points).mid
            if not change.any():
                break
            points = added(points, -change, count)
            if np.all(np.abs(change) <= 16 * EPS ** (count - 1) * np.abs(points[0])):
                break
        return points

    def roughly_settled(self, points: Array) -> Array:
        for _ in range(2):
            points = points - self._solver @ (self.frame.to_local.T @ (self._homogeneous @ points))
        return points

    def distance(self, points: Parts, *, accurate: bool = True) -> Array:
        """Entry by entry, how far the points may lie from exact ones. Only basic entries move."""
        bound = np.zeros(points[0].shape)
        if not self.frame.rank:
            return bound
        if accurate or self.frame.is_refined:
            residual = self._residual(points)
        else:
            misses = product(self._homogeneous, points[0], within=np.inf)
            residual = mapped(misses.T, self.frame.parts, accurate=False).T
        bound[self.basic] = magnitude(self._inverse_bound, abs(residual).high)
        return bound

    def settle(self, x: Array) -> Array:
        """The floats nearest to the member that has these free entries."""
        point = self.settled([np.append(x, 1.0)], 2)
        is_dust = np.abs(point[0]) <= 2 * self.distance(point)
        return np.where(is_dust, 0.0, point[0])[:-1]

    def member_near(self, x: Array, *, is_rigorous: bool = True) -> tuple[Parts, Array]:
        """An exact member within a few ulps of x: its parts, and a bound on what they lack."""
        start = np.append(x, 1.0)
        terms = np.abs(self.inverse) @ (np.abs(self.matrix) @ np.abs(x) + np.abs(self.sides))
        allowed = _LAST_PLACES * np.abs(x) + (EPS**1.75 if is_rigorous else _RELEASED_ERROR) * terms
        point = self.settled([start], 3)
        if not _is_near(point, x, allowed):
            # Another machine may have eliminated other entries.
            misses = accurate_product(self.matrix[self.kept], x, -self.sides[self.kept]).mid
            scaled = self.matrix[self.kept] * allowed
            units = power_of_two(np.abs(scaled).max(axis=1, initial=0.0))
            require(np.isfinite(scaled).all() and np.isfinite(misses).all(), "x is too large.")
            move = allowed * np.linalg.lstsq(scaled / units[:, None], misses / units)[0]
            point = self.settled([start, np.append(-move, 0.0)], 3)
            row = self.kept[np.abs(misses / units).argmax()]
            require(_is_near(point, x, allowed), f"x does not satisfy row {row} of C x = e.")
        return point, self.distance(point)

    def multipliers(self, gradient: Array) -> Array:
        """The y for which C' y is the gradient in every basic entry."""
        return self.frame.functional(gradient @ self._solver[:-1])

    @cached_property
    def inexact(self) -> list[int]:
        """Redundant equations that a member may miss by a rounding error."""
        clashes = abs(self._clashes).low > 0 if self.redundant.size else []
        pairs = zip(self.redundant.tolist(), clashes, strict=True)
        return [row for row, clash in pairs if clash or not self.is_exact(row)]

    @cached_property
    def clashing(self) -> Indices:
        """Redundant equations whose right sides differ from the others' by more than rounding."""
        if not self.redundant.size:
            return self.redundant
        relations = self.frame.relations
        others = relations.slopes[0] * self.sides[relations.kept, None]
        terms = np.abs(np.vstack([others, self.sides[relations.dropped]]))
        count = np.count_nonzero(terms, axis=0)
        least = np.where(terms > EPS * terms.max(axis=0), terms, np.inf).min(axis=0)
        allowed = np.minimum(EPS * (1 + np.sqrt(count)) * terms.sum(axis=0), 1e-9 * least)
        if np.array_equal(self.sides, np.rint(self.sides)):
            # Whole numbers have no rounding error of their own, unless the left sides have.
            allowed *= [not self.is_exact(row) for row in self.redundant]
        return np.asarray(self.redundant[abs(self._clashes).low > allowed])

    @cached_property
    def contradiction(self) -> Array | None:
        """If there is provably no member: multipliers with C' y = 0 and <e, y> > 0."""
        for row in filter(self.is_exact, self.clashing):
            place = int(np.searchsorted(self.redundant, row))
            clash = self._clashes.mid[place]
            scale = float(np.sign(clash) / power_of_two(abs(clash)))
            return np.asarray(self.frame.relations.null(place)[0] * scale)
        return None

    def require_contradiction(self, multipliers: Array) -> None:
        """They must be an exact proof, rounded: the one that agrees on the redundant rows."""
        fault = "The multipliers do not prove a contradiction."
        require(self.redundant.size > 0, fault)
        shares, sizes = multipliers[self.redundant], np.abs(self._span_rows.data).max(axis=0)
        derived = self.frame.relations.combined(shares)
        doubt = _RELEASED_ERROR * np.abs(derived * sizes).max()
        require(bool(np.all(np.abs(multipliers - derived) * sizes <= doubt)), fault)
        require(all(map(self.is_exact, self.redundant[shares != 0])), fault)
        require((self._clashes @ shares).low > 0, fault)

    def is_exact(self, row: int) -> bool:
        """Whether a redundant equation's left side follows from the others without any error."""
        if row not in self._exact_rows:
            self._exact_rows[row] = self._follows_exactly(row)
        return self._exact_rows[row]

    def _follows_exactly(self, row: int) -> bool:
        if np.count_nonzero(self.matrix.any(axis=0)) == len(self.kept):
            return Span(self._span_rows, self.frame).least_singular > 0
        relation = self.frame.relations.null(int(np.searchsorted(self.redundant, row)))[0]
        if not abs(enclosed_dot(DenseRows(self.matrix.T), [relation])).high.any():
            return True
        others = self.kept if len(self.kept) <= _MOST_EXACT else np.flatnonzero(relation)
        others = others[others != row]
        return len(others) <= _MOST_EXACT and _spans(self.matrix[others], self.matrix[row])

    @cached_property
    def _exact_rows(self) -> dict[int, bool]:
        return {}

    @cached_property
    def _clashes(self) -> Interval:
        """e - C x on the redundant rows, at a member of the kept equations."""
        point = self.settled([np.append(np.zeros(self.matrix.shape[1]), 1.0)], 3)
        rows = self._homogeneous[self.redundant]
        return -(accurate_product(rows, list(point)) + rows @ _around_zero(self.distance(point)))

    @cached_property
    def _units(self) -> Array:
        return np.asarray(power_of_two(np.abs(self.matrix).max(axis=0)))

    @cached_property
    def _span_rows(self) -> DenseRows:
        return DenseRows((self.matrix / self._units).T)

    @cached_property
    def _homogeneous(self) -> Array:
        return np.column_stack([self.matrix, -self.sides])

    @cached_property
    def _white(self) -> Interval:
        """The orthonormal equations' left sides, for x in `_units`."""
        scaled = (Interval(self.matrix) / self._units).T
        return mapped(scaled, self.frame.parts, accurate=self.frame.is_refined).T

    @cached_property
    def _solver(self) -> Array:
        """Takes the orthonormal equations' residual to the homogeneous move that causes it."""
        solver = np.zeros((self.matrix.shape[1] + 1, self.frame.rank))
        inverse = np.linalg.inv(self._white.mid[:, self.basic])
        solver[self.basic] = inverse / self._units[self.basic, None]
        return solver

    @cached_property
    def _inverse_bound(self) -> Array:
        """At least the size of each entry that `_solver` would have if it were exact."""
        square = self._white[:, self.basic]
        inverse = np.linalg.inv(square.mid)
        drift = abs(np.eye(len(inverse)) - inverse @ square).high
        share = Interval(drift).sum(axis=1).high
        require(share.max() < 0.5, "The equations are too close to dependent for a proof.")
        # The exact inverse X is R + (I - R K) X, so no entry exceeds twice its column's largest.
        sizes = np.abs(inverse) + Interval(2 * share[:, None]) * np.abs(inverse).max(axis=0)
        return np.asarray((sizes / self._units[self.basic, None]).high)

    def _residual(self, points: Parts) -> Interval:
        return chained(self.frame.parts, self._homogeneous, points)


def _around_zero(radius: Array) -> Interval:
    return Interval(np.zeros(radius.shape), radius)


def _is_near(point: Parts, x: Array, allowed: Array) -> bool:
    return bool(np.all(np.abs(point[0][:-1] - x) <= allowed))


def _spans(rows: Array, wanted: Array) -> bool:
    """By elimination in fractions."""
    table = np.vstack([rows, wanted])
    table = exact([table[:, table.any(axis=0)]])
    for top in range(len(rows)):
        if (used := np.flatnonzero(table[top])).size:
            below = top + 1 + np.flatnonzero(table[top + 1 :, used[0]])
            table[below] -= np.outer(table[below, used[0]] / table[top, used[0]], table[top])
    return not table[-1].any()
