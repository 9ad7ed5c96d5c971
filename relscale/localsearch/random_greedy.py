"""Minimise a linear cost over a smooth set by membership queries alone.

Kannan and Nolte, "Local search in smooth convex sets", Figure 3: propose a uniform point of a ball
around x, and if it is better and inside, run through it to the border.
"""

import numpy as np

from relscale.localsearch.moves import Moves
from relscale.localsearch.terrain import Terrain
from relscale.localsearch.walk import directions, walk


def random_greedy(
    terrain: Terrain,
    rng: np.random.Generator,
    *,
    schedule: str = "adaptive",
    smoothness: float | None = None,
    batch: int = 32,
) -> Moves:
    n = len(terrain.cost)
    blocks = (block * rng.random((len(block), 1)) ** (1 / n) for block in directions(rng, n))
    in_ball = (offset for block in blocks for offset in block)
    return walk(terrain, in_ball, lambda: 1.0, schedule, smoothness, batch)
