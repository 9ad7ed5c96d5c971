"""The least cost over a convex set that is known only by a membership oracle."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from relscale.core.arrays import Array, as_number, as_vector, claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.method import Steps
from relscale.core.problem import Answer, Bounds, Problem
from relscale.localsearch.callables import ask_membership, require_callable
from relscale.localsearch.landscape import Landscape, plain_chart
from relscale.localsearch.report import Found
from relscale.localsearch.table import Explore
from relscale.rigorous import exact_dot, round_up


@dataclass(frozen=True, eq=False)
class OracleSet(Problem):
    """Minimise c.x where `contains(x)` is true. The solution is a `SearchReport`.

    `diameter` bounds the part of the set that costs no more than `start`. It only paces the search:
    queries cannot confirm it, so no lower bound rests on it.
    """

    c: Array
    contains: Callable[[Array], bool]
    start: Array
    diameter: float

    def __post_init__(self) -> None:
        c = as_vector("c", self.c)
        start = as_vector("start", self.start, len(c), f"c has length {len(c)}")
        self._store(c=c, start=start, diameter=as_number("diameter", self.diameter, above=0))
        require_callable("contains", self.contains)
        if not self.holds(start):
            raise InputError("start lies outside the set: contains(start) is False.")

    def holds(self, x: Array) -> bool:
        return ask_membership("contains", self.contains, x)

    def conclude(self, primal: Found, dual: None) -> Answer:
        return Answer(primal.x, primal.search, None, primal.note)

    def check(self, answer: Answer) -> Bounds:
        x = claimed_vector("x", answer.x, len(self.c))
        require(self.holds(x), "x lies outside the set.")
        if answer.solution is not None:
            answer.solution.require_inside(self.holds)
        return Bounds(-math.inf if self.c.any() else 0.0, round_up(exact_dot(self.c, x)))


class _OracleLandscape(Landscape):
    has_bounds = False

    def __init__(self, problem: OracleSet) -> None:
        self.cost, self.start, self.scale = problem.c, problem.start, problem.diameter
        self.chart = plain_chart(len(problem.c))
        self._holds = problem.holds

    def excess(self, point: Array, gamma: float) -> float:
        return 0.0 if self._holds(point) else math.inf

    def diameter(self) -> float:
        return self.scale


def through_oracle(problem: OracleSet, explore: Explore) -> Steps:
    return explore(_OracleLandscape(problem))
