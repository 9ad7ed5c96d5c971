"""Each row's cone {(t, v): v costs at most t}, as a primal-dual Newton method needs it.

Arrays have a column for each row a_i. A `slack` holds (t, v) in the cone's own terms, and a
`multiplier` holds the products <a_i, z_k> in those of its dual. Along the central path, a row's
coefficients answer a change e of its products by diagonal * e + coupling * <coupling, e>.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.normal_equations import room


class Pair(NamedTuple):
    """A point, or a move."""

    slack: Array
    multiplier: Array


@dataclass(frozen=True, eq=False)
class Tangent:
    diagonal: Array
    coupling: Array
    aim: Callable[[float, Pair | None], Callable[[Array], Pair]]
    """From a target for the products of slack and multiplier, and the predictor's move if there is
    one: the move that goes with each change of the products."""


class RoundCone:
    """The second-order cone, with the scaling of Nesterov and Todd. The slack is (t, v) itself."""

    def start(self, coefficients: Array) -> Pair:
        sizes = np.linalg.norm(coefficients, axis=0)
        slack = np.vstack([sizes + sizes.mean(), coefficients])
        return Pair(slack, _over(np.ones(len(sizes)), 0 * coefficients))

    def degree(self, slack: Array) -> int:
        return int(slack.shape[1])

    def coefficients(self, slack: Array) -> Array:
        return slack[1:]

    def products(self, multiplier: Array) -> Array:
        return -multiplier[1:]

    def room(self, values: Array, change: Array) -> float:
        """The longest step, up to 1, that stays in the cone."""
        size = _size(values)
        turned = _boost(_mirror(values / size), change / size)
        return 1 / max(1.0, float((np.linalg.norm(turned[1:], axis=0) - turned[0]).max()))

    def tangent(self, point: Pair) -> Tangent:
        sizes = _size(point.slack), _size(point.multiplier)
        slack, multiplier = point.slack / sizes[0], point.multiplier / sizes[1]
        overlap = np.maximum(_inner(slack, multiplier), 1.0)
        middle = (slack + _mirror(multiplier)) / np.sqrt(2 + 2 * overlap)
        square = sizes[0] / sizes[1]
        scale = np.sqrt(square)
        scaled = scale * _boost(middle, point.multiplier)

        def aim(target: float, guess: Pair | None) -> Callable[[Array], Pair]:
            base = -point.slack
            if guess is not None:
                left, right = _boost(_mirror(middle), guess.slack), _boost(middle, guess.multiplier)
                wanted = -_over(_inner(left, right), left[0] * right[1:] + right[0] * left[1:])
                wanted[0] += target
                head = _inner(_mirror(scaled), wanted) / (sizes[0] * sizes[1])
                quotient = _over(head, (wanted[1:] - head * scaled[1:]) / scaled[0])
                base = base + scale * _boost(middle, quotient)

            def move(change: Array) -> Pair:
                lifted = _over(np.zeros(len(scale)), change)
                return Pair(base + square * (lifted + 2 * middle * _inner(middle, lifted)), -lifted)

            return move

        diagonal = np.broadcast_to(square, middle[1:].shape)
        return Tangent(diagonal, np.sqrt(2 * square) * middle[1:], aim)


@dataclass(frozen=True)
class LimitCone:
    """The slacks are t - up * v_k, and under them t + down * v_k."""

    up: float
    down: float

    def start(self, coefficients: Array) -> Pair:
        sides = self._sides(coefficients)
        sizes = (-sides).max(axis=(0, 1))
        shares = np.array([self.down, self.up]) / (self.up + self.down) / len(coefficients)
        return Pair(sides + sizes + sizes.mean(), shares[:, None, None] * np.ones(sides.shape))

    def degree(self, slack: Array) -> int:
        return slack.size

    def coefficients(self, slack: Array) -> Array:
        return np.asarray((slack[1] - slack[0]) / (self.up + self.down))

    def products(self, multiplier: Array) -> Array:
        return np.asarray(self.up * multiplier[0] - self.down * multiplier[1])

    def room(self, values: Array, change: Array) -> float:
        return room(values, change)

    def tangent(self, point: Pair) -> Tangent:
        """t is eliminated by hand, in a form in which nothing cancels."""
        ratios = point.multiplier / point.slack
        diagonal = 1 / (self.up**2 * ratios[0] + self.down**2 * ratios[1])
        # How the coefficients and the slacks follow t, and how firmly t is held.
        follow = self.products(ratios) * diagonal
        slacken = np.array([self.down * ratios[1], self.up * ratios[0]])
        slacken *= (self.up + self.down) * diagonal
        firmness = (ratios * slacken).sum(axis=(0, 1))

        def aim(target: float, guess: Pair | None) -> Callable[[Array], Pair]:
            wanted = target if guess is None else target - guess.slack * guess.multiplier
            pull = wanted / point.slack
            lift, push = (slacken * pull).sum(axis=(0, 1)), self.products(pull)

            def move(change: Array) -> Pair:
                t = (lift + _inner(follow, change)) / firmness
                slack = slacken * t + self._sides((change - push) * diagonal)
                return Pair(slack - point.slack, pull - ratios * slack)

            return move

        return Tangent(diagonal, follow / np.sqrt(firmness), aim)

    def _sides(self, coefficients: Array) -> Array:
        return np.array([-self.up * coefficients, self.down * coefficients])


Cone: TypeAlias = RoundCone | LimitCone


def _inner(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ki,ki->i", left, right))


def _over(head: Array, rest: Array) -> Array:
    return np.vstack([head, rest])


def _mirror(vectors: Array) -> Array:
    return _over(vectors[0], -vectors[1:])


def _size(vectors: Array) -> Array:
    """The root of t^2 - |v|^2."""
    lengths = np.linalg.norm(vectors[1:], axis=0)
    return np.asarray(np.sqrt((vectors[0] - lengths) * (vectors[0] + lengths)))


def _boost(units: Array, vectors: Array) -> Array:
    """The cone's own symmetric map that takes (1, 0) to `units`, whose `_size` is 1."""
    along = _inner(units[1:], vectors[1:])
    rest = vectors[1:] + units[1:] * (vectors[0] + along / (1 + units[0]))
    return _over(units[0] * vectors[0] + along, rest)
