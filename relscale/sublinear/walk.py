"""The bookkeeping that the methods share: the rounding stage, and a lower bound at every step.

The papers stop by counting steps. Averages of the subgradients' coefficients are nearly dual
feasible, so they prove a lower bound, which usually closes long before the count is reached.
"""

import operator
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from relscale.core.arrays import Array, as_flag, as_number
from relscale.core.step import NOTHING, Known, Lazy, Step
from relscale.sublinear.rounded import Roundable, Rounded

BUDGET_SPENT = (
    "The theorem's budget is spent, so x is within delta of the optimum, but the certificate "
    "does not prove that."
)


class Found(NamedTuple):
    """A feasible point with its value phi."""

    point: Array
    value: float


@dataclass(frozen=True)
class Stage:
    """One call of a subroutine. `event` names its first step, and `info` goes with every step."""

    name: str
    event: str
    info: Mapping[str, float]


class _Sum(NamedTuple):
    """A weighted sum of coefficients from Q2, of their gradients, and of the weights."""

    coefficients: Any = 0.0
    """Anything that can be added and scaled."""
    gradient: Any = 0.0
    mass: float = 0.0


class Walk:
    """Turns visited points into steps. `origin` is x_0 in the current metric, `space`."""

    space: Rounded
    origin: Found

    def __init__(self, *, full_budget: bool) -> None:
        self._may_stop = not as_flag("full_budget", full_budget)
        self._lower = -np.inf
        self._dual: Lazy = NOTHING
        self._coefficients: Lazy = NOTHING

    def enter(self, space: Rounded, event: str) -> Step:
        """Adopt a metric. The products at its centre, weighted, prove at least |x_0| (2.8)."""
        self.space = space
        products = space.products(space.center)
        self.origin = Found(space.center, space.objective.value(products))
        coefficients = space.weights * (products / self.origin.value)
        gradient = space.gradient(coefficients)
        self._offer(gradient, space.objective.dual_norm(coefficients), Known(coefficients))
        subgradient = space.round_gradient(space.objective.subgradient(space.rows, products)[1])
        return self._step(self.origin, subgradient, event, "rounding", {"ratio": space.ratio})

    def open(self, stage: Stage, **info: float) -> None:
        """Start a subroutine's call, with averages of its own."""
        self._stage, self._info = stage, {"ratio": self.space.ratio, **stage.info, **info}
        self._head = self._tail = _Sum()
        self._count = 0

    def visit(
        self, found: Found, coefficients: Array, gradient: Array, weight: float, event: str
    ) -> Step:
        """Try three dual candidates: this one, the theorem's average, and the average's tail."""
        head, tail = self._head, self._tail
        if self._count & (self._count - 1) == 0:
            head, tail = _Sum(*map(operator.add, head, tail)), _Sum()
        tail = _Sum(
            tail.coefficients + weight * coefficients,
            tail.gradient + weight * gradient,
            tail.mass + weight,
        )
        self._head, self._tail = head, tail
        total = partial(operator.add, head.coefficients, tail.coefficients)
        self._offer(gradient, 1.0, Known(coefficients))
        self._offer(head.gradient + tail.gradient, head.mass + tail.mass, total)
        self._offer(tail.gradient, tail.mass, Known(tail.coefficients))
        event = event if self._count else self._stage.event
        self._count += 1
        return self._step(found, gradient, event, self._stage.name, self._info)

    def _offer(self, gradient: Array, mass: float, coefficients: Lazy) -> None:
        if mass > 0 and (lower := self.space.lower_bound(gradient, mass)) > self._lower:
            self._lower, self._coefficients = lower, coefficients
            self._dual = partial(self.space.dual, coefficients)

    def _step(
        self, found: Found, gradient: Array, event: str, stage: str, info: Mapping[str, float]
    ) -> Step:
        space = self.space
        return Step(
            self._lower,
            found.value,
            event,
            snapshot=partial(space.snapshot, found.point, gradient, self._coefficients),
            primal=partial(space.primal, found.point),
            dual=self._dual,
            stage=stage,
            info=info,
            may_stop=self._may_stop,
        )


def round_first(
    problem: Roundable, rounding: bool, gamma: float | None, full_budget: bool
) -> Generator[Step, None, Walk]:
    """The first stage of a method, under the three options that they all have."""
    walk = Walk(full_budget=full_budget)
    gamma = None if gamma is None else as_number("gamma", gamma, above=1)
    spaces = problem.roundings(gamma) if as_flag("rounding", rounding) else [problem.unrounded()]
    for count, space in enumerate(spaces):
        yield walk.enter(space, "round" if count else "start")
    return walk
