"""What to change in the data when floats cannot hold a fit's coefficients finely enough."""

from collections.abc import Sequence

import numpy as np

from relscale.applications.fits.loss import Loss
from relscale.geometry.fill_values import fill_remedy, spaced_sample
from relscale.geometry.frame import Frame
from relscale.geometry.rows import Rows, column_maxima

_FAR, _UNEVEN, _EXTREME = 30.0, 1e10, 1e-8


def loss_remedy(loss: Loss) -> str:
    if loss.weights is not None:
        used = loss.weights[loss.weights > 0]
        if used.max() / _UNEVEN > used.min():
            return (
                f"The weights run from {used.min():.3g} to {used.max():.3g}. Bring the greatest "
                "down, or set the least to 0."
            )
    if loss.costs.mid.min() < _EXTREME:
        return "The quantile is very near 0 or 1. Move it towards 0.5."
    return ""


def remedy(rows: Rows, frame: Frame, names: Sequence[str], *, intercept: bool) -> str:
    """`names` has one for each predictor, and then one for y."""
    first = int(intercept)
    if advice := fill_remedy(rows, lambda j: names[j - first]):
        return advice
    sample, largest = spaced_sample(rows)[:, first:], column_maxima(rows)[first:]
    middle, spread = np.median(sample, axis=0), np.ptp(sample, axis=0)
    distance = np.abs(middle) / np.where(spread > 0, spread, np.inf)
    if distance.max() > _FAR:
        j = int(distance.argmax())
        digits = 2 + int(np.log10(distance[j]))
        powers = ", before forming any powers of it" * (j < len(names) - 1)
        return f"Centre {names[j]}: subtract {middle[j]:.{min(digits, 17)}g}{powers}."
    kept = frame.columns[(frame.columns >= first) & (frame.columns < rows.shape[1] - 1)]
    if frame.is_refined and kept.size:
        j = int(kept[(np.abs(frame.to_local[kept]).max(axis=1) * largest[kept - first]).argmax()])
        return f"The predictors are nearly collinear. Leave out {names[j - first]}, or a like one."
    return ""
