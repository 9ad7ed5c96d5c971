"""The affine subspace C x = e, by elimination, and its reduction to a hyperplane."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array, Indices
from relscale.core.errors import require
from relscale.geometry.frame import Frame
from relscale.geometry.local import LocalRows
from relscale.geometry.rows import Rows
from relscale.geometry.scaling import equilibrate
from relscale.sublinear.section import Section

# What is left after cancellation, as a share of the terms: nothing, and beyond doubt.
_CANCELLED, _REAL = 1e-13, 1e-10


@dataclass(frozen=True, eq=False)
class Subspace:
    """The feasible points are `basis @ (1, x[free])`."""

    matrix: Array
    sides: Array
    basis: Array
    free: Indices
    inverse: Array
    """A generalised inverse of C."""
    contradiction: Array | None
    """If there is no feasible point: multipliers with C' y = 0 and <e, y> > 0."""

    @classmethod
    def of(cls, matrix: Array, sides: Array, column_sizes: Array) -> "Subspace":
        """Balanced scales decide the rank. The sizes of A's columns decide what to eliminate."""
        p, n = matrix.shape
        scaling = equilibrate(matrix, sides, np.full((n, 2), np.inf))
        scaled = matrix * scaling.rows[:, None] * scaling.columns
        triangle, order = linalg.qr(scaled.T, mode="r", pivoting=True)
        kept = order[: np.count_nonzero(np.abs(np.diag(triangle)) > _CANCELLED * np.sqrt(n))]
        basic = _cheapest_columns(scaled[kept], column_sizes * scaling.columns)
        inverse = np.zeros((n, p))
        inverse[np.ix_(basic, kept)] = _inverse(scaled[np.ix_(kept, basic)])
        inverse *= scaling.columns[:, None] * scaling.rows
        free = np.setdiff1d(np.arange(n), basic)
        basis = _product(inverse, np.column_stack([sides, -matrix[:, free]]))
        basis[free, 1 + np.arange(len(free))] = 1
        contradiction = None
        for row in order[len(kept) :]:
            multipliers = np.eye(1, p, row)[0] - _product(matrix[row], inverse)
            if abs(clash := sides @ multipliers) > _REAL * (np.abs(sides) @ np.abs(multipliers)):
                contradiction = multipliers / clash
        return cls(matrix, sides, basis, free, inverse, contradiction)

    @property
    def hyperplane(self) -> Array | None:
        """d, if the subspace is <d, x> = 1."""
        if self.contradiction is not None or len(self.free) != len(self.basis) - 1:
            return None
        row = int(np.abs(self.inverse).max(axis=0).argmax())
        return self.matrix[row] / float(self.sides[row]) if self.sides[row] else None

    def settle(self, x: Array) -> Array:
        """Recompute the eliminated variables, so that the equations hold to rounding error."""
        return np.asarray(self.basis @ np.append(1.0, x[self.free]))

    def magnitudes(self, x: Array) -> Array:
        """The size of the terms that make up each entry of x, before they cancel."""
        return np.asarray(np.abs(self.basis) @ np.append(1.0, np.abs(x[self.free])))

    def require_member(self, x: Array) -> None:
        terms = np.abs(self.matrix) @ self.magnitudes(x)
        holds = np.abs(self.matrix @ x - self.sides) <= 2 * _REAL * (terms + np.abs(self.sides))
        require(holds.all(), f"x does not satisfy row {holds.argmin()} of C x = e.")

    def require_contradiction(self, multipliers: Array) -> None:
        sizes = np.abs(multipliers)
        cancels = np.abs(multipliers @ self.matrix) <= _REAL / 10 * (sizes @ np.abs(self.matrix))
        clashes = self.sides @ multipliers > _REAL / 2 * (sizes @ np.abs(self.sides))
        require(cancels.all() and clashes, "The multipliers do not prove a contradiction.")

    def section(self, rows: Rows, frame: Frame, norm: str) -> Section | Array:
        """The problem within the subspace's span, or else a feasible x with A x = 0."""
        terms = np.hypot.reduce(np.abs(frame.to_user) @ np.abs(self.basis), axis=0, initial=0.0)
        basis = self.basis / np.where(terms > 0, terms, 1.0)
        left, lengths, right = np.linalg.svd(frame.to_user @ basis[:, 1:], full_matrices=False)
        seen = lengths > _CANCELLED
        tangents, moves = left[:, seen], basis[:, 1:] @ (right[seen].T / lengths[seen])
        nearest = self.basis[:, 0]
        for _ in range(2):
            nearest = nearest - moves @ (frame.to_user @ nearest @ tangents)
        image = frame.to_user @ nearest
        distance = float(np.hypot.reduce(image, initial=0.0))
        if distance <= frame.noise @ self.magnitudes(nearest) or frame.rank == seen.sum():
            return nearest
        axes, k = np.column_stack([image / distance, tangents]), 1 + int(seen.sum())
        shadow = Frame(
            frame.origin, frame.to_local @ axes, axes.T @ frame.to_user, np.arange(k), frame.noise
        )
        white = Frame(np.zeros(k), np.eye(k), np.eye(k), np.arange(k), np.zeros(k), frame.stride)
        lift, target = np.column_stack([nearest / distance, moves]), np.eye(k)[0] / distance
        return Section(LocalRows(rows, shadow), white, target, norm, lift, has_own_rows=False)


def _cheapest_columns(matrix: Array, sizes: Array) -> Indices:
    """Independent columns that move C x most for the least change in A x."""
    if not len(matrix):
        return np.arange(0)
    least = sizes[sizes > 0].min() if sizes.any() else 1.0
    # Beyond this range, rounding error in a cheap column could outweigh a dear column.
    favour = np.maximum(least / np.maximum(sizes, least), 1e-8)
    order: Indices = linalg.qr(matrix * favour, mode="r", pivoting=True)[1]
    return order[: len(matrix)]


def _inverse(balanced: Array) -> Array:
    """With exact zeros where elimination left only rounding error."""
    inverse = np.linalg.inv(balanced)
    sizes = np.abs(inverse)
    peers = np.minimum.outer(sizes.max(axis=1, initial=0.0), sizes.max(axis=0, initial=0.0))
    return np.where(sizes > _CANCELLED / 10 * peers, inverse, 0.0)


def _product(left: Array, right: Array) -> Array:
    """With exact zeros where the terms cancel."""
    product = left @ right
    return np.where(np.abs(product) > _CANCELLED * (np.abs(left) @ np.abs(right)), product, 0.0)
