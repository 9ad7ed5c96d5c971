"""The set that a local search moves in, and the line search to its border."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from relscale.core.arrays import Array

# A run this many times the set's known size counts as endless.
_ENDLESS = 1e15
_MOST_REFINEMENTS = 200


class EndlessRunError(Exception):
    """A line search found no border."""


@dataclass
class Tally:
    oracle_calls: int = 0
    gradient_calls: int = 0


@dataclass(frozen=True, eq=False)
class Terrain:
    """Minimise cost.x, with |cost| = 1, over the paper's M_gamma = {x : excess(x) <= 0}."""

    cost: Array
    start: Array
    excess: Callable[[Array], float]
    """F - gamma. A membership oracle gives 0 inside and infinity outside."""
    gradient: Callable[[Array], Array]
    diameter: Callable[[], float]
    """D, for the paper's schedule. It may be costly, or raise an `InputError`."""
    scale: float
    """A rough length, for the first moves of the adaptive schedule."""
    accuracy: Callable[[float], float]
    """The paper's epsilon, given the cost reached so far."""
    patience: int
    """How many times the usual number of tries to make before judging the progress."""
    tally: Tally

    def measure(self, point: Array) -> float:
        self.tally.oracle_calls += 1
        return self.excess(point)

    def contains(self, point: Array) -> bool:
        return self.measure(point) <= 0

    def slope(self, point: Array) -> Array:
        self.tally.gradient_calls += 1
        return self.gradient(point)

    def run_to_border(
        self,
        origin: Array,
        direction: Array,
        guess: float,
        *,
        inside: float = 0.0,
        excess: float = 0.0,
        tolerance: float = 1e-2,
    ) -> float:
        """The greatest t with origin + t direction in the set, from below, to a relative tolerance.

        The point at t = `inside` is known to be in the set, and has this `excess`.
        """
        low, high, below = inside, guess, excess
        while (above := self.measure(origin + high * direction)) <= 0:
            low, high, below = high, 2 * high, above
            if high > _ENDLESS * self.scale:
                raise EndlessRunError
        deepest, side = min(below, excess), 0
        for _ in range(_MOST_REFINEMENTS):
            if high - low <= tolerance * high or high <= guess / _ENDLESS:
                break
            is_graded = below < 0 and above < math.inf
            share = min(max(below / (below - above), 0.01), 0.99) if is_graded else 0.5
            middle = low + share * (high - low)
            found = self.measure(origin + middle * direction)
            # The Illinois rule: an end that stays twice in a row counts half.
            if found > 0:
                high, above, below, side = middle, found, below / (2 if side > 0 else 1), 1
                continue
            low, below, above, side = middle, found, above / (2 if side < 0 else 1), -1
            deepest = min(deepest, found)
            if found > tolerance * deepest:
                break
        return low
