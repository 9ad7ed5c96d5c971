"""A Newton step for a criterion, such as ln det U(w), on the rows that carry weight."""

import numpy as np
from scipy import linalg

from relscale.core.arrays import Array
from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows
from relscale.rounding.criterion import Criterion

# The Hessian has a row for each weighted point. Past this size, away steps are cheaper.
LARGEST_SUPPORT = 2500
# Up to this size, a factorisation for each dropped weight is affordable.
_SMALL_SUPPORT = 150
_RIDGE, _SMALL_RIDGE = 1e-2, 1e-6


def newton_move(rows: Rows, moment: Moment, criterion: Criterion) -> Moment | None:
    """A better moment, or None. Weights that the step would make negative are dropped."""
    n = rows.shape[1]
    support = np.flatnonzero(moment.weights)
    if support.size > LARGEST_SUPPORT:
        return None
    gradient = criterion.scores(rows, moment)[support] - n
    hessian = criterion.curvature(rows.take(support), moment)
    # Repeated points make the Hessian singular. The ridge fades as the gradient does.
    is_small = support.size <= _SMALL_SUPPORT
    ridge = (_SMALL_RIDGE if is_small else _RIDGE) * np.abs(gradient).max() / n
    hessian[np.diag_indices_from(hessian)] *= 1 + ridge + 1e-12
    if is_small:
        direction = _feasible_direction(hessian, gradient, moment.weights[support])
    else:
        direction = _solve(hessian, gradient)
    for length in 1, 0.5, 0.1:
        weights = moment.weights.copy()
        weights[support] = np.maximum(weights[support] + length * direction, 0)
        if np.count_nonzero(weights) < n:
            continue
        try:
            trial = factorize(rows, weights, leverages=True)
        except np.linalg.LinAlgError:
            continue
        if _improves(rows, trial, moment, criterion):
            return trial
    return None


def _feasible_direction(hessian: Array, gradient: Array, weights: Array) -> Array:
    """Follow Newton's direction until a weight reaches zero, hold that one there, and go on.

    Neighbours on a fine grid trade weight almost freely, so merely clipping the step ruins it.
    """
    step, free = np.zeros(len(weights)), np.arange(len(weights))
    while free.size:
        change = _solve(hessian[np.ix_(free, free)], (gradient - hessian @ step)[free])
        overshoot = -change / np.maximum((weights + step)[free], 1e-100)
        first = int(overshoot.argmax())
        step[free] += change / max(overshoot[first], 1.0)
        if overshoot[first] <= 1:
            break
        step[free[first]] = -weights[free[first]]
        free = np.delete(free, first)
    return step


def _solve(matrix: Array, vector: Array) -> Array:
    factor = linalg.cho_factor(matrix.T, overwrite_a=True, check_finite=False)
    return np.asarray(linalg.cho_solve(factor, vector, check_finite=False))


def _improves(rows: Rows, trial: Moment, moment: Moment, criterion: Criterion) -> bool:
    """Near the optimum the gain drowns in rounding, but the scores still show it."""
    gain = criterion.merit(trial) - criterion.merit(moment)
    if not -1e-12 < gain <= 0:
        return gain > 0
    return bool(criterion.scores(rows, trial).max() < criterion.scores(rows, moment).max())
