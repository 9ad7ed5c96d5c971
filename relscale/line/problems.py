"""Two of the six linked problems, as users pose them. Either result answers all six."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Matrix, as_matrix, as_vector, claimed_vector
from relscale.core.errors import InputError
from relscale.core.problem import Bounds
from relscale.geometry.rows import Rows, as_rows
from relscale.line.energy import Energy
from relscale.line.linked import LineSolution, Linked, reciprocal
from relscale.line.sparse_proof import SparseProof
from relscale.rigorous import is_sharp


class _Posed(Linked):
    """The rows are the user's own, so a sparse v may be checked without a frame."""

    keeps_tails = True

    @cached_property
    def sparse_proof(self) -> SparseProof:
        return SparseProof(self.rows, self.target)

    def repaired(self, coefficients: Array) -> Array:
        return (
            super().repaired(coefficients) if self._charge(coefficients) is None else coefficients
        )

    def correction(self, v: Array, is_rigorous: bool) -> float:
        charge = self._charge(v)
        return super().correction(v, is_rigorous) if charge is None else charge

    def note(self) -> str:
        return "" if self.sparse_proof.is_spanning else super().note()

    def _phi(self, claimed: Array, tail: Array | None = None) -> float:
        if tail is None and self.sparse_proof.is_spanning:
            return self.sparse_proof.phi(claimed_vector("normal", claimed, len(self.target)))
        return super()._phi(claimed, tail)

    def _charge(self, v: Array) -> float | None:
        """The frame's is a little smaller."""
        return None if is_sharp() else self.sparse_proof.charge(v)


@dataclass(frozen=True, eq=False)
class LineIntersection(_Posed):
    """The greatest tau with tau * direction in conv{+-points}. `x` is that point of the line."""

    points: Matrix
    direction: Array

    def __post_init__(self) -> None:
        points = as_matrix("points", self.points, in_blocks=True)
        n = points.shape[1]
        direction = as_vector("direction", self.direction, n, f"the points have {n} coordinates")
        if not direction.any():
            raise InputError("direction is zero, so it gives no line.")
        self._store(points=points, direction=direction)

    @property
    def maximize(self) -> bool:
        return True

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.points)

    @property
    def target(self) -> Array:
        return self.direction

    @cached_property
    def energy(self) -> Energy:
        """The same data, for questions about given weights."""
        return Energy(self.rows, self.direction)

    def bounds(self, psi: float, phi: float) -> Bounds:
        return Bounds(reciprocal(psi), phi)

    def feasible_point(self, solution: LineSolution) -> Array:
        return solution.point


@dataclass(frozen=True, eq=False)
class MinL1(_Posed):
    """The least |v|_1 with A v = d. `x` is v, and the vectors a_i are the columns of A."""

    A: Matrix
    d: Array

    def __post_init__(self) -> None:
        matrix = as_matrix("A", self.A, in_blocks=True)
        n = matrix.shape[0]
        self._store(A=matrix, d=as_vector("d", self.d, n, f"A has {n} rows"))

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.A.T if isinstance(self.A, np.ndarray) else self.A.T.tocsr())

    @property
    def target(self) -> Array:
        return self.d

    def column_label(self, index: int) -> str:
        """The vectors' coordinates are the rows of A."""
        return f"row {index}"

    def bounds(self, psi: float, phi: float) -> Bounds:
        return Bounds(reciprocal(phi), psi)

    def feasible_point(self, solution: LineSolution) -> Array | None:
        return solution.coefficients
