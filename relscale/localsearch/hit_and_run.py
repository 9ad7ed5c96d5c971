"""Improving hit-and-run: take a random line through x, and a uniform point of its better part.

The variant that Kannan and Nolte's "Local search in smooth convex sets" names in the remarks of
section 5.1. Near the border most lines leave the set at once, so one query at the schedule's
radius rejects such a line before any line search.
"""

import numpy as np

from relscale.localsearch.moves import Moves
from relscale.localsearch.terrain import Terrain
from relscale.localsearch.walk import directions, walk


def hit_and_run(
    terrain: Terrain,
    rng: np.random.Generator,
    *,
    schedule: str = "adaptive",
    smoothness: float | None = None,
    batch: int = 32,
) -> Moves:
    cost = terrain.cost
    blocks = (block * -np.sign(block @ cost)[:, None] for block in directions(rng, len(cost)))
    downhill = (direction for block in blocks for direction in block)
    return walk(terrain, downhill, rng.random, schedule, smoothness, batch)
