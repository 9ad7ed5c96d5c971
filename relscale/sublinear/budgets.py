"""How many steps the theorems allow each method, at its default beta, after the rounding."""

import math

import numpy as np

from relscale.core.arrays import Array

_BETA = 0.25


def step_bound(method: str, delta: Array, ratio: float, smoothing: float) -> Array | None:
    """`ratio` is 1 / alpha, and `smoothing` is |A| sqrt(2 D2). None if no theorem gives a count."""
    accuracy, bracket = 1 + 1 / delta, 2 * (1 + _BETA)
    restarts = 1 + 2 * math.log(ratio)
    bisections = 1 + math.log2(max(1.0, math.log2(ratio)))
    bounds = {
        "subgradient": ratio**4 / delta**2,  # section 2.2.2
        "subsearch": math.e * (ratio * accuracy) ** 2 * restarts,  # Proposition 2.2.3
        "subsearch-nr": 4 * math.e * (ratio * accuracy) ** 2 * restarts,  # Theorem 2.2.7
        "subbis": ratio**2 * (bisections / _BETA**2 + (bracket * accuracy) ** 2),  # Theorem 2.2.6
        "smoothsearch": 2 * math.e * smoothing * accuracy * (1 + math.log(ratio)),  # Nesterov, 4, 5
        # The last run starts within c = 2 (1 + beta) of the optimum. The printed count lacks the 2.
        "smoothbis": 2 * smoothing * (bisections / _BETA + bracket * accuracy),  # Theorem 2.3.7
    }
    return np.asarray(bounds[method]) if method in bounds else None


def smoothing_constant(norm: str, ratio: float, m: int) -> float:
    """|A| sqrt(2 D2) for m rows under "max", "sum", or the "simplex" of a game."""
    if norm == "sum":
        return ratio
    return ratio * math.sqrt(2 * math.log(2 * m if norm == "max" else max(m, 2)))
