"""The value of a two-player zero-sum game."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from relscale.applications.games.accuracy import Yardstick
from relscale.core.arrays import EPS, Array, Matrix, as_matrix, claimed_vector
from relscale.core.errors import require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.geometry.rows import as_rows
from relscale.rigorous import exact_sum, greatest, round_up
from relscale.sublinear.simplex import Payoffs

_LAST_PLACES = 32 * EPS
_SWAMPING = 1e6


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
    def yardstick(self) -> Yardstick:
        return Yardstick.of(self.payoff)

    @property
    def floor(self) -> float:
        """The least payoff if it is negative or far from 0. The papers' methods subtract it."""
        return self.yardstick.offset or min(0.0, self.yardstick.least)

    @cached_property
    def payoffs(self) -> Payoffs:
        """The game with its floor moved to 0."""
        return self.less(self.floor)

    def less(self, constant: float) -> Payoffs:
        if not constant and not isinstance(self.payoff, np.ndarray):
            return Payoffs(self.payoff, self.yardstick.stake)
        dense = as_rows(self.payoff).take(slice(None))
        return Payoffs(dense - constant if constant else dense, self.yardstick.stake)

    @property
    def noise(self) -> float:
        return 4 * EPS * self.yardstick.stake

    def gap(self, lower: float, upper: float) -> float:
        return self.yardstick.gap(lower, upper)

    def released_gap(self, lower: float, upper: float) -> float:
        return self.yardstick.released_gap(lower, upper)

    def gap_note(self, lower: float, upper: float) -> str:
        yardstick, value = self.yardstick, max(lower, -upper)
        # Bounds that agree to the last places need no excuse.
        if upper - lower <= 1e-12 * yardstick.size(lower, upper):
            return ""
        if value < yardstick.stake:
            size = f"{yardstick.stake:.3g}"
            return f"That is a share of an ordinary payoff, {size}, since the value is smaller."
        if value > yardstick.spread > 0:
            return f"That is a share of the payoffs' spread, {yardstick.spread:.3g}."
        return ""

    def remedy(self) -> str:
        yardstick = self.yardstick
        if 0 < _SWAMPING * yardstick.size(*yardstick.pure) < yardstick.spread:
            return "The payoffs differ hugely in size; use the least penalties that deter."
        return ""

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        row, column = (None if s is None else s / s.sum() for s in (primal, dual))
        return Answer(row, GameSolution(row, column), column)

    def check(self, answer: Answer) -> Bounds:
        pairs = zip(vars(answer.solution).values(), (answer.x, answer.certificate), strict=True)
        require(all(np.array_equal(*pair) for pair in pairs), "The solution's strategies differ.")
        lower, upper = Bounds()
        if answer.x is not None:
            lower = -self._most_paid("row probabilities", self.payoff.T, answer.x, -1)
        if answer.certificate is not None:
            upper = self._most_paid("column probabilities", self.payoff, answer.certificate, 1)
        return Bounds(lower, upper)

    @staticmethod
    def _most_paid(name: str, table: Matrix, claimed: Array, sign: int) -> float:
        """The probabilities are divided by their exact sum, which floats seldom make 1."""
        weights = claimed_vector(name, claimed, table.shape[1])
        total = exact_sum(weights)
        require(weights.min() >= 0, f"The {name} are not all non-negative.")
        require(abs(total - 1) <= _LAST_PLACES, f"The {name} sum to {float(total):.17g}, not 1.")
        most = greatest(table, sign * weights).high
        if not math.isfinite(most):
            return math.inf
        return round_up(Fraction(most) / total)
