"""Packing and covering, as users pose them. Each is the other's dual."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from relscale.applications.packing.pair import RELEASED_SLACK, Pair
from relscale.core.arrays import Array, Matrix, as_matrix, as_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem


@dataclass(frozen=True, eq=False)
class PositiveSolution:
    primal: Array | None
    """x."""
    dual: Array | None
    """A price for each row of A. It is also the certificate."""


@dataclass(frozen=True, eq=False)
class PositiveProgram(Problem):
    """A run's primal and dual are any non-negative x and prices: `conclude` scales them to fit."""

    A: Matrix
    b: Array
    c: Array

    def __post_init__(self) -> None:
        matrix = as_matrix("A", self.A)
        m, n = matrix.shape
        b = as_vector("b", self.b, m, f"A has {m} rows")
        c = as_vector("c", self.c, n, f"A has {n} columns")
        for name, data in ("A", matrix), ("b", b), ("c", c):
            _require_non_negative(name, data, type(self).__name__)
        self._store(A=matrix, b=b, c=c)

    @property
    @abstractmethod
    def pair(self) -> Pair: ...

    def conclude(self, primal: Array | None, dual: Array | None) -> Answer:
        pair = self.pair
        if pair.ray is not None:
            x: Array | None = np.zeros(len(self.c)) if self.maximize else None
            return Answer(x, PositiveSolution(x, None), pair.ray, self._ray_note(pair.ray))
        amounts, prices = (primal, dual) if self.maximize else (dual, primal)
        amounts = None if amounts is None else pair.packed(amounts)
        prices = None if prices is None else pair.covered(prices)
        x, dual = (amounts, prices) if self.maximize else (prices, amounts)
        return Answer(x, PositiveSolution(x, dual), dual)

    def check(self, answer: Answer) -> Bounds:
        pair, solution = self.pair, answer.solution
        require(np.array_equal(answer.x, solution.primal), "x does not match the solution.")  # type: ignore[arg-type]
        if pair.ray is not None:
            pair.require_ray(answer.certificate)
            require(solution.dual is None, "There are no prices.")
            require(self.maximize or answer.x is None, "There is no feasible x.")
            if answer.x is not None:
                pair.packed_value("x", answer.x, 0.0)
            return Bounds(math.inf, math.inf)
        require(np.array_equal(answer.certificate, solution.dual), "The prices do not match.")
        sides = [("x", answer.x), ("the dual", answer.certificate)]
        packed, covered = sides if self.maximize else sides[::-1]
        slack = 0.0 if answer.is_rigorous else RELEASED_SLACK
        return Bounds(
            -math.inf if packed[1] is None else pair.packed_value(*packed, slack=slack),
            math.inf if covered[1] is None else pair.covered_value(*covered, slack=slack),
        )

    def _ray_note(self, ray: Array) -> str:
        k = int(ray.argmax())
        line, side = ("Column", "c") if self.maximize else ("Row", "b")
        return f"{line} {k} of A is zero, but {side}[{k}] is positive."


@dataclass(frozen=True, eq=False)
class Packing(PositiveProgram):
    """The greatest c.x with A x <= b and x >= 0, for non-negative data."""

    @property
    def maximize(self) -> bool:
        return True

    @cached_property
    def pair(self) -> Pair:
        return Pair(self.A, self.b, self.c)


@dataclass(frozen=True, eq=False)
class Covering(PositiveProgram):
    """The least c.x with A x >= b and x >= 0, for non-negative data."""

    @cached_property
    def pair(self) -> Pair:
        return Pair(self.A.T, self.c, self.b)


def _require_non_negative(name: str, data: Matrix, kind: str) -> None:
    if (data.data if sparse.issparse(data) else data).min(initial=0) < 0:  # type: ignore[union-attr]
        place = tuple(int(axis[0]) for axis in (data < 0).nonzero())
        raise InputError(
            f"{name}[{', '.join(map(str, place))}] is negative ({data[place]:g}), but {kind} needs "
            "non-negative data. LinearProgram takes any signs."
        )
