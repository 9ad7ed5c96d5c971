"""Inclined rollers. Each ties one coordinate of its node to the others, which stay unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import EPS, Array
from relscale.rigorous import Interval, accurate_product
from relscale.rigorous.interval import power_of_two


@dataclass(frozen=True, eq=False)
class Roller:
    node: int
    normal: Array
    """The direction along which the node is held."""

    @property
    def tied(self) -> int:
        """The coordinate that follows from the others."""
        return int(np.abs(self.normal).argmax())

    @property
    def follows(self) -> Array:
        """How far it moves for a unit move of each of them."""
        return np.asarray(-self.normal / self.normal[self.tied])

    def resolved(self, tips: Array, tails: Array) -> Interval:
        """The work of the vectors from tails to tips on a unit move of each coordinate.

        A vector that leaves the normal only by rounding error must not seem to move the node.
        """
        normal = self.normal / power_of_two(abs(self.normal[self.tied]))
        moves = np.eye(len(normal)) * normal[self.tied]
        moves[self.tied] -= normal
        work = accurate_product(np.hstack([tips, tails]), np.vstack([moves, -moves]))
        work = work / normal[self.tied]
        is_lost = np.abs(work.mid) <= 4 * EPS * np.abs(tips - tails).max(axis=1, keepdims=True)
        return Interval(work.mid * ~is_lost, np.where(is_lost, abs(work).high, work.rad))


def rollers_in(table: Array | None) -> Iterator[Roller]:
    if table is not None:
        yield from (Roller(int(node), table[node]) for node in np.flatnonzero(table.any(axis=1)))
