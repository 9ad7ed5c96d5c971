"""Minimise a linear cost over a smooth level set, with the gradient of F.

Kannan and Nolte, "Local search in smooth convex sets": procedure Decrease (Figure 2), inside the
search on C of Theorem 1. `smoothness` is their delta. Lemma 3's value for it can be too small, so
it doubles whenever a step breaks the promise of Proposition 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.localsearch.brackets import AdaptiveBracket, is_paper, smoothness_or
from relscale.localsearch.moves import OUTSIDE, WORSE, Move, Moves
from relscale.localsearch.terrain import Terrain

_WINDOW = 8
# Below this angle between the cost and the normal, a step's gain is rounding error.
_LEAST_ANGLE = 1e-8


def descent(
    terrain: Terrain,
    rng: np.random.Generator,
    *,
    schedule: str = "adaptive",
    smoothness: float | None = None,
) -> Moves:
    if is_paper(schedule):
        return _search_on_target(terrain, smoothness_or(smoothness, 1 / terrain.diameter()))
    return _adaptive(terrain, smoothness_or(smoothness, 1 / terrain.scale))


@dataclass(frozen=True, eq=False)
class Foothold:
    """A border point, its outer normal, and the part of -cost along the border."""

    point: Array
    normal: Array
    tangent: Array
    sine: float
    """Of the angle between -cost and the normal. Past a right angle it stays 1."""

    @classmethod
    def at(cls, terrain: Terrain, point: Array) -> "Foothold":
        gradient = terrain.slope(point)
        length = float(np.hypot.reduce(gradient, initial=0.0))
        normal = gradient / length if length else terrain.cost
        cosine = -float(normal @ terrain.cost)
        tangent = -terrain.cost - cosine * normal
        sine = float(np.linalg.norm(tangent))
        return cls(point, normal, tangent / (sine or 1.0), sine if cosine > 0 else 1.0)


def decrease(
    terrain: Terrain, here: Foothold, alpha: float, smoothness: float, bracket: tuple[float, float]
) -> Move:
    """Figure 2. `info["kept"]` says whether the step gained Proposition 1's alpha^2 / 12 delta."""
    x, depth = here.point, alpha**2 / (6 * smoothness)
    inner = x - depth * here.normal
    info = {"alpha": alpha, "smoothness": smoothness, "depth": depth, "kept": False}
    if (excess := terrain.measure(inner)) > 0:
        return Move("reject", x, x, bracket, rejected=((inner, OUTSIDE),), info=info)
    guess = 1.2 * math.sqrt(depth / smoothness)
    length = terrain.run_to_border(inner, here.tangent, guess, excess=excess)
    z = inner + length * here.tangent
    gain = float(terrain.cost @ (x - z))
    info |= {"step_size": length, "kept": gain >= depth / 2}
    if gain <= 0:
        return Move("reject", x, x, bracket, inner, z, rejected=((z, WORSE),), info=info)
    return Move("decrease", x, z, bracket, inner, z, info=info)


def _search_on_target(terrain: Terrain, smoothness: float) -> Moves:
    """Bisect on the target C. By Lemma 2, an angle below alpha shows that C is out of reach."""
    diameter, high = terrain.diameter(), float(terrain.cost @ terrain.start)
    low = high - diameter
    yield (move := _downhill(terrain, terrain.start, (low, high)))
    here = Foothold.at(terrain, move.point)
    while (high := float(terrain.cost @ here.point)) - low > terrain.accuracy(high):
        target = (low + high) / 2
        while (height := float(terrain.cost @ here.point) - target) > (high - low) / 4:
            alpha = height / diameter
            if here.sine < alpha:
                low = target
                break
            yield (move := decrease(terrain, here, alpha, smoothness, (low, high)))
            if move.info["depth"] < _least_length(here.point):
                return
            smoothness *= 1 if move.info["kept"] else 2
            here = Foothold.at(terrain, move.point) if move.point is not here.point else here
        yield Move("bisect", here.point, here.point, (low, float(terrain.cost @ here.point)))


def _adaptive(terrain: Terrain, smoothness: float) -> Moves:
    """alpha is the angle itself, not Lemma 2's bound on it, and each chord measures delta."""
    bracket = AdaptiveBracket(terrain, _WINDOW)
    move = _downhill(terrain, terrain.start, bracket.ends)
    yield bracket.after(move)
    here = Foothold.at(terrain, move.point)
    while not bracket.is_settled and here.sine > _LEAST_ANGLE:
        move = decrease(terrain, here, here.sine, smoothness, bracket.ends)
        yield bracket.after(move, tries=move.point is not here.point)
        depth = move.info["depth"]
        if depth < _least_length(here.point):
            return
        if move.point is here.point:
            smoothness *= 4
            continue
        smoothness = depth / max(move.info["step_size"] ** 2, depth**2 / 4)
        here = Foothold.at(terrain, move.point)


def _downhill(terrain: Terrain, x: Array, bracket: tuple[float, float]) -> Move:
    """Decrease needs a border point to start from."""
    excess = terrain.measure(x)
    length = terrain.run_to_border(x, -terrain.cost, terrain.scale, excess=excess, tolerance=1e-13)
    border = x + length * -terrain.cost
    return Move("border", x, border, bracket, border=border, info={"step_size": length})


def _least_length(point: Array) -> float:
    return max(1e-16 * float(np.abs(point).max()), 1e-150)
