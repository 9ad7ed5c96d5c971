"""The radii, counts and bracket that drive a random walk: Figure 3's, or adaptive ones."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array, as_count
from relscale.localsearch.brackets import AdaptiveBracket, is_paper, smoothness_or
from relscale.localsearch.moves import OUTSIDE, WORSE, Move, Moves
from relscale.localsearch.terrain import Terrain

# Figure 3's inner loop gives up after this many times the wait that Lemma 5 expects.
_PATIENCE = 20


@dataclass(frozen=True, eq=False)
class Walk:
    terrain: Terrain
    offsets: Iterator[Array]
    """Proposals, as offsets for a ball of radius 1."""
    landing: Callable[[], float]
    """What share of the way to the border an accepted proposal leads."""
    batch: int

    def step(self, x: Array, radius: float, bracket: tuple[float, float]) -> Move:
        """Figure 3's basic step, until a proposal is accepted or `batch` have been rejected."""
        terrain, rejected = self.terrain, []
        for _ in range(self.batch):
            offset = next(self.offsets)
            proposal = x + radius * offset
            # The cost is free to test, so it comes before the oracle.
            if terrain.cost @ offset >= 0:
                rejected.append((proposal, WORSE))
            elif (excess := terrain.measure(proposal)) > 0:
                rejected.append((proposal, OUTSIDE))
            else:
                run = terrain.run_to_border(x, offset, 2 * radius, inside=radius, excess=excess)
                point, border = x + run * self.landing() * offset, x + run * offset
                moved, length = (float(np.linalg.norm(end - x)) for end in (point, border))
                info = {"step_size": moved, "run": run, "run_length": length}
                found = proposal, border, radius, tuple(rejected), info
                return Move("accept", x, point, bracket, *found)
        return Move("reject", x, x, bracket, radius=radius, rejected=tuple(rejected))


def walk(
    terrain: Terrain,
    offsets: Iterator[Array],
    landing: Callable[[], float],
    schedule: str,
    smoothness: float | None,
    batch: int,
) -> Moves:
    walker = Walk(terrain, offsets, landing, as_count("batch", batch, least=1))
    if is_paper(schedule):
        return _figure_3(walker, smoothness_or(smoothness, 1 / terrain.diameter()))
    return _adaptive(walker)


def directions(rng: np.random.Generator, n: int) -> Iterator[Array]:
    """Blocks of rows, uniform on the unit sphere."""
    while True:
        block = rng.standard_normal((128, n))
        yield block / np.linalg.norm(block, axis=1, keepdims=True)


def _figure_3(walker: Walk, smoothness: float) -> Moves:
    terrain = walker.terrain
    x, n, diameter = terrain.start, len(terrain.start), terrain.diameter()
    high = float(terrain.cost @ x)
    low = high - diameter
    while (width := high - low) > terrain.accuracy(high):
        radius = width / (50 * diameter * smoothness * math.sqrt(n))
        moves_left = math.ceil(50 * diameter**3 * smoothness * n / width**2)
        # A point a third of the bracket above the optimum accepts one proposal in 2 pi / alpha.
        cap, waited = _PATIENCE * 2 * math.pi * diameter / (width / 3), 0
        while moves_left and waited < cap:
            yield (move := walker.step(x, radius, (low, high)))
            x, is_accepted = move.point, move.event == "accept"
            moves_left, waited = (
                moves_left - is_accepted,
                0 if is_accepted else waited + walker.batch,
            )
        if terrain.cost @ x <= high - width / 3:
            high -= width / 3
        else:
            low += width / 3
        yield Move("bisect", x, x, (low, high))


def _adaptive(walker: Walk) -> Moves:
    """The radius follows the length of the last runs, and shrinks while proposals keep failing."""
    terrain = walker.terrain
    x, n = terrain.start, len(terrain.start)
    bracket = AdaptiveBracket(terrain, least_window=40 * n)
    radius, usual_wait, waited = terrain.scale / (4 * math.sqrt(n)), 8.0, 0
    while not bracket.is_settled:
        move = walker.step(x, radius, bracket.ends)
        x, tries = move.point, len(move.rejected) + (move.event == "accept")
        yield bracket.after(move, tries)
        waited += tries
        if move.event == "accept":
            radius = math.sqrt(radius * move.info["run"] / 4)
            usual_wait, waited = 0.8 * usual_wait + 0.2 * max(waited, 8), 0
        elif waited > usual_wait:
            floor = max(terrain.accuracy(bracket.ends[1]) / 100, 1e-14 * float(np.abs(x).max()))
            radius = max(radius * 0.5 ** min(1, tries / usual_wait), floor)
