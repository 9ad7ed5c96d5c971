"""The value of a two-player zero-sum game."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relscale.applications.games.accuracy import Yardstick
from relscale.core.arrays import Array, Matrix, as_matrix, claimed_weights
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
    def table(self) -> Matrix:
        """The payoffs as floats in memory, if they are dense."""
        is_dense = isinstance(self.payoff, np.ndarray)
        return as_rows(self.payoff).take(slice(None)) if is_dense else self.payoff

    @cached_property
    def yardstick(self) -> Yardstick:
        return Yardstick.of(self.table)

    @property
    def floor(self) -> float:
        """The least payoff if it is negative or far from 0. The papers' methods subtract it."""
        return self.yardstick.offset or min(0.0, self.yardstick.least)

    @cached_property
    def payoffs(self) -> Payoffs:
        """The game with its floor moved to 0."""
        return self.less(self.floor)

    def less(self, constant: float) -> Payoffs:
        return Payoffs(as_rows(self.table).take(slice(None)) - constant if constant else self.table)

    def gap(self, lower: float, upper: float) -> float:
        return self.yardstick.gap(lower, upper)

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
