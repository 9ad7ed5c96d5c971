"""A Newton step for a criterion, such as ln det U(w), on the rows that carry weight."""

import numpy as np
from scipy import linalg

from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows
from relscale.rounding.criterion import Criterion

# The Hessian has a row for each weighted point. Past this size, away steps are cheaper.
LARGEST_SUPPORT = 2500


def newton_move(rows: Rows, moment: Moment, criterion: Criterion) -> Moment | None:
    """A better moment, or None. Weights that the step would make negative are dropped."""
    n = rows.shape[1]
    support = np.flatnonzero(moment.weights)
    if support.size > LARGEST_SUPPORT:
        return None
    gradient = criterion.scores(rows, moment)[support] - n
    hessian = criterion.curvature(rows.take(support), moment)
    # Repeated points make the Hessian singular. The ridge fades as the gradient does.
    hessian[np.diag_indices_from(hessian)] += n * (0.01 * np.abs(gradient).max() + 1e-12 * n)
    factor = linalg.cho_factor(hessian.T, overwrite_a=True, check_finite=False)
    direction = linalg.cho_solve(factor, gradient, check_finite=False)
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


def _improves(rows: Rows, trial: Moment, moment: Moment, criterion: Criterion) -> bool:
    """Near the optimum the gain drowns in rounding, but the scores still show it."""
    gain = criterion.merit(trial) - criterion.merit(moment)
    if not -1e-12 < gain <= 0:
        return gain > 0
    return bool(criterion.scores(rows, trial).max() < criterion.scores(rows, moment).max())
