"""Projection onto a simplex, or onto its part inside a diagonal ellipsoid, in O(n log n)."""

import math

import numpy as np

from relscale.core.arrays import Array


def onto_simplex(point: Array, normal: Array, radius: float = math.inf) -> Array:
    """The nearest u >= 0 with <normal, u> = 1 and |u| <= radius. The normal is positive.

    With or without the ball, u is a multiple of (point - t normal)+ for some level t. So one
    sort gives the order in which entries vanish, and t follows from running sums.
    """
    heights = point / normal
    heights -= heights.max()
    order = np.argsort(-heights)
    ranked, masses = heights[order], np.square(normal[order])
    total, moment = np.cumsum(masses), np.cumsum(masses * ranked)
    # Levels are negative here, so the sums hold no terms of opposite sign.
    level = float(((moment - 1) / total).max())
    nearest = _above(heights, normal, level)
    if nearest @ nearest <= radius**2:
        return nearest
    return _above(heights, normal, _level_on_sphere(ranked, masses, total, moment, radius))


def _above(heights: Array, normal: Array, level: float) -> Array:
    excess = normal * (np.maximum(heights - level, 0.0) if level > -math.inf else 1.0)
    return np.asarray(excess / (normal @ excess))


def _level_on_sphere(
    ranked: Array, masses: Array, total: Array, moment: Array, radius: float
) -> float:
    """With the first k entries left, |u|^2 = 1 / total + scatter / (total (mean - t))^2."""
    mean = moment / total
    scatter = np.maximum(np.cumsum(masses * ranked**2) - moment * mean, 0.0)
    spare = total * (total * radius**2 - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        levels = mean - np.sqrt(scatter / spare)
    fits = (spare > 0) & (scatter > 0) & (levels >= np.append(ranked[1:], -np.inf))
    return float(levels[fits.argmax()]) if fits.any() else -math.inf
