"""Richtarik's Algorithm 1: subgradient steps of one fixed length.

Alone, it runs with the "available but bad" bound of section 2.2.2 on the distance to a minimiser.
"""

import math
from collections.abc import Generator

import numpy as np

from relscale.core.arrays import Array
from relscale.core.method import Settings, Steps
from relscale.core.step import Step
from relscale.sublinear.rounded import Roundable
from relscale.sublinear.walk import BUDGET_SPENT, Found, Stage, Walk, round_first


class LargeSubgradientError(Exception):
    """The row `index` gave a subgradient that the metric does not round."""

    def __init__(self, index: int) -> None:
        self.index = index


def subgradient(
    problem: Roundable,
    settings: Settings,
    *,
    rounding: bool = True,
    gamma: float | None = None,
    full_budget: bool = False,
) -> Steps:
    walk = yield from round_first(problem, rounding, gamma, full_budget)
    yield from with_available_bound(walk, settings.delta, Stage("descent", "begin", {}))
    return BUDGET_SPENT


def with_available_bound(
    walk: Walk, delta: float, stage: Stage, longest: float = math.inf
) -> Generator[Step, None, Found]:
    budget = math.floor(walk.space.ratio**4 / delta**2)
    return subgrad(walk, walk.origin.point, walk.origin.value, budget, stage, longest)


def subgrad(
    walk: Walk, start: Array, radius: float, budget: int, stage: Stage, longest: float = math.inf
) -> Generator[Step, None, Found]:
    """Subgrad(phi, L, start, R, N): the best point met. `length` is the paper's kappa."""
    space, objective = walk.space, walk.space.objective
    length = radius / math.sqrt(budget + 1)
    walk.open(stage, radius=radius, budget=budget, step_length=length)
    point, best = start, Found(start, math.inf)
    for _ in range(budget + 1):
        products = space.products(point)
        here = Found(point, objective.value(products))
        best = here if here.value < best.value else best
        coefficients, gradient = objective.subgradient(space.rows, products)
        gradient = space.round_gradient(gradient)
        size = math.sqrt(gradient @ gradient)
        yield walk.visit(here, coefficients, gradient, 1 / size, "subgradient")
        if size > longest:
            raise LargeSubgradientError(int(np.abs(coefficients).argmax()))
        point = space.project(point - length / size * gradient, math.inf)
    return best
