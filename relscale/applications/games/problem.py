"""The value of a two-player zero-sum game."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.core.arrays import EPS, Array, Matrix, as_matrix, claimed_weights
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.rows import as_rows
from relscale.sublinear.simplex import Payoffs


@dataclass(frozen=True, eq=False)
class GameSolution:
    row_strategy: Array | None
    """Wins at least the lower bound, whatever the column player does."""
    column_strategy: Array | None
    """Pays at most the upper bound, whatever the row player does."""


@dataclass(frozen=True, eq=False)
class MatrixGame(Problem):
    """`payoff[i, j]` goes to the row player. `x` is that player's strategy.

    The column player's strategy is the certificate.
    """

    payoff: Matrix

    def __post_init__(self) -> None:
        self._store(payoff=as_matrix("payoff", self.payoff))

    @property
    def maximize(self) -> bool:
        return True

    @cached_property
    def floor(self) -> float:
        """The least payoff if it is negative, else 0. Accuracy is relative to the rise above it."""
        return min(0.0, float(self.payoff.min()))

    @cached_property
    def payoffs(self) -> Payoffs:
        """The game with its floor raised to 0."""
        matrix = self.payoff
        if self.floor or isinstance(matrix, np.ndarray):
            matrix = as_rows(matrix).take(slice(None))
        return Payoffs(matrix - self.floor if self.floor else matrix)

    @property
    def noise(self) -> float:
        return -self.floor * 4 * EPS * math.sqrt(sum(self.payoff.shape))

    def gap(self, lower: float, upper: float) -> float:
        return super().gap(lower - self.floor, upper - self.floor)

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        row, column = (None if s is None else s / s.sum() for s in (primal, dual))
        return Answer(row, GameSolution(row, column), column)

    def check(self, answer: Answer) -> Bounds:
        rows, (m, n) = as_rows(self.payoff), self.payoff.shape
        lower, upper = Bounds()
        if answer.x is not None:
            lower = float(rows.combine(claimed_weights("row probabilities", answer.x, m)).min())
        if answer.certificate is not None:
            column = claimed_weights("column probabilities", answer.certificate, n)
            upper = float(rows.dot(column).max())
        pairs = zip(vars(answer.solution).values(), (answer.x, answer.certificate), strict=True)
        require(all(np.array_equal(*pair) for pair in pairs), "The solution's strategies differ.")
        return Bounds(lower, upper)
