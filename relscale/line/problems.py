"""Two of the six linked problems, as users pose them. Either result answers all six."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array, Matrix, as_matrix, as_vector
from relscale.core.errors import InputError
from relscale.core.problem import Bounds
from relscale.geometry.rows import Rows, as_rows
from relscale.line.energy import Energy
from relscale.line.linked import LineSolution, Linked, reciprocal


@dataclass(frozen=True, eq=False)
class LineIntersection(Linked):
    """The greatest tau with tau * direction in conv{+-points}. `x` is that point of the line."""

    points: Matrix
    direction: Array

    keeps_tails = True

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
class MinL1(Linked):
    """The least |v|_1 with A v = d. `x` is v, and the vectors a_i are the columns of A."""

    A: Matrix
    d: Array

    keeps_tails = True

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
