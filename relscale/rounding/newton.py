"""A Newton step for ln det U(w) on the rows that carry weight."""

import numpy as np
from scipy import linalg

from relscale.geometry.moment import Moment, factorize
from relscale.geometry.rows import Rows
from relscale.rounding.design import leverages_of

# The Hessian has a row for each weighted point. Past this size, away steps are cheaper.
LARGEST_SUPPORT = 2500


def newton_move(rows: Rows, moment: Moment) -> Moment | None:
    """A better moment, or None. Weights that the step would make negative are dropped."""
    n = rows.shape[1]
    support = np.flatnonzero(moment.weights)
    if support.size > LARGEST_SUPPORT:
        return None
    gradient = leverages_of(moment)[support] - n
    images = rows.take(support) @ moment.root
    hessian = images @ images.T
    hessian *= hessian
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
        if _improves(trial, moment):
            return trial
    return None


def _improves(trial: Moment, moment: Moment) -> bool:
    """Near the optimum the gain in ln det drowns in rounding, but the leverages still show it."""
    gain = trial.log_det - moment.log_det
    return gain > 0 or (gain > -1e-12 and leverages_of(trial).max() < leverages_of(moment).max())
