"""U(w), the sum of w_i a_i a_i', under the rank-one changes that all the ellipsoid methods make."""

import math
from dataclasses import dataclass

import numpy as np

from relscale.core.arrays import Array
from relscale.geometry.ellipsoid import Ellipsoid
from relscale.geometry.rows import Rows
from relscale.geometry.triangles import cholesky_pair, invert_triangle, log_diagonal, qr_triangle

_REFACTOR_STEPS = 200
# A step that scales one axis of U by more than this is refactored, not updated.
_VIOLENT = 1e4


@dataclass(frozen=True, eq=False)
class Moment:
    """U^-1 = root @ root.T. Updating this square root loses half the digits that U^-1 would."""

    weights: Array
    root: Array
    log_det: float
    leverages: Array | None = None
    """a_i' U^-1 a_i for every row, if asked for."""
    age: int = 0
    """Rank-one updates since the last factorisation."""

    def solve(self, vector: Array) -> Array:
        return self.root @ (vector @ self.root)

    def ellipsoid(self) -> Ellipsoid:
        """B(U), the vectors g with g' U^-1 g <= 1."""
        return Ellipsoid(np.zeros(len(self.root)), np.linalg.inv(self.root).T)


def factorize(rows: Rows, weights: Array, *, leverages: bool = False) -> Moment:
    """From scratch, in O(mn^2). The rows of positive weight must span the space."""
    weights = weights / weights.sum()
    if pair := cholesky_pair(rows.gram(weights)):
        triangle, root = pair
    else:
        triangle = qr_triangle(rows.weighted_blocks(weights), rows.shape[1])
        root = invert_triangle(triangle)
    norms = rows.squared_norms(root) if leverages else None
    return Moment(weights, root, 2 * log_diagonal(triangle), norms)


def uniform(rows: Rows, *, leverages: bool = False) -> Moment:
    return factorize(rows, np.ones(rows.shape[0]), leverages=leverages)


def shift_weight(rows: Rows, moment: Moment, index: int, kappa: float) -> Moment:
    """Move to (w + kappa e_index) / (1 + kappa), in O(n^2 + m), or O(mn) with leverages.

    Refactoring at least 10n steps apart stops drift and keeps that cost on average.
    """
    n = rows.shape[1]
    tracks = moment.leverages is not None
    if kappa == math.inf:
        return factorize(rows, np.eye(1, rows.shape[0], index)[0], leverages=tracks)
    weights = moment.weights / (1 + kappa)
    weights[index] = max(0.0, (moment.weights[index] + kappa) / (1 + kappa))
    image = rows.row(index) @ moment.root
    stretch = 1 + kappa * float(image @ image)
    if moment.age >= max(_REFACTOR_STEPS, 10 * n) or not 1 / _VIOLENT < stretch < _VIOLENT:
        return factorize(rows, weights, leverages=tracks)
    solved = moment.root @ image
    root = np.outer(solved, image * (-kappa / (stretch + math.sqrt(stretch))))
    root += moment.root
    root *= math.sqrt(1 + kappa)
    leverages = None
    if moment.leverages is not None:
        leverages = rows.dot(solved)
        leverages *= leverages
        leverages *= -kappa / stretch
        leverages += moment.leverages
        leverages *= 1 + kappa
    log_det = moment.log_det + math.log(stretch) - n * math.log1p(kappa)
    return Moment(weights, root, log_det, leverages, moment.age + 1)
