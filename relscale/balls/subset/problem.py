"""Subset sum, in exact integers."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relscale.balls.subset.exact import PositiveForm, exact_search, finish, positive_form
from relscale.core.arrays import claimed_vector
from relscale.core.errors import InputError, require
from relscale.core.problem import Answer, Bounds, Problem
from relscale.core.status import Status


@dataclass(frozen=True)
class SubsetSolution:
    indices: tuple[int, ...]
    weights: tuple[int, ...]


@dataclass(frozen=True)
class SubsetCertificate:
    exhausted: bool
    """Whether an exact search found no subset. No short proof is known, so `verify` repeats it."""


@dataclass(frozen=True, eq=False)
class SubsetSum(Problem):
    """Whether some of the whole numbers `weights` add up to `target`. `x` marks them with 1.

    The value is 0 if they do, and infinite if none do.
    """

    weights: Sequence[int]
    target: int

    def __post_init__(self) -> None:
        given = np.asarray(self.weights, dtype=object)
        if given.size == 0:
            raise InputError("weights is empty.")
        if given.ndim == 0 or given.size != max(given.shape):
            raise InputError(f"weights must be a list of numbers, but it has shape {given.shape}.")
        weights = tuple(_whole(f"weights[{i}]", value) for i, value in enumerate(given.flat))
        self._store(weights=weights, target=_whole("target", self.target))

    @cached_property
    def positive(self) -> PositiveForm:
        return positive_form(self.weights, self.target)

    def conclude(self, primal: tuple[int, ...] | None, dual: SubsetCertificate | None) -> Answer:
        if primal is None:
            return Answer(certificate=dual)
        x = np.zeros(len(self.weights))
        x[list(primal)] = 1
        return Answer(x, SubsetSolution(primal, tuple(self.weights[i] for i in primal)))

    def check(self, answer: Answer) -> Bounds:
        if answer.x is not None:
            x = claimed_vector("x", answer.x, len(self.weights))
            require(np.isin(x, (0, 1)).all(), "x has entries other than 0 and 1.")
            right = self.conclude(tuple(np.flatnonzero(x).tolist()), None).solution
            require(sum(right.weights) == self.target, "The subset does not add up to the target.")
            require(answer.solution == right, "The solution is not the subset that x marks.")
            return Bounds(0.0, 0.0)
        require(answer.solution is None, "There is a solution, but no x.")
        if not answer.certificate.exhausted:
            return Bounds(0.0)
        search = exact_search(self.positive.weights, self.positive.target)
        require(search is not None, "The instance is too large for an exact search.")
        require(search and finish(search) is None, "Some subset does add up to the target.")
        return Bounds(math.inf, math.inf)

    def proof_message(self, status: Status, gap: float) -> str:
        if status == Status.SOLVED:
            return "The subset adds up to the target, in exact integers."
        return "No subset adds up to the target."


def _whole(name: str, value: Any) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_real or not math.isfinite(value) or value != int(value):
        raise InputError(
            f"{name} must be a whole number, not {value!r}. For decimals, change the unit."
        )
    if abs(value) > 2**53:
        raise InputError(f"{name} is too large for a float to be exact; pass it as an int.")
    return int(value)
