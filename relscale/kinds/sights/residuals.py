"""A fit: its residuals, its coefficients, and with one or two predictors the fit itself."""

import numpy as np

from relscale.applications.fits.problems import Fit
from relscale.core.arrays import Array
from relscale.geometry.rows import as_rows
from relscale.kinds.axes import Axis
from relscale.kinds.panes import Dots, Glance, Paths, Scatter, Sights, Surface


def fit_sights(fit: Fit, terms: Axis) -> Sights:
    rows, first = as_rows(fit.X), int(fit.intercept)
    (m, n), has_band = rows.shape, fit.norm == "max"
    # Under weights, the band is level only for the weighted residuals.
    weights = fit.weights if has_band else None

    def parts(glance: Glance) -> tuple[float, Array] | None:
        x = glance.point
        return None if x is None else (float(x[:first].sum()), x[first:])

    def measure(glance: Glance) -> Dots | None:
        if (found := parts(glance)) is None:
            return None
        fitted = found[0] + rows.dot(found[1])
        residuals = (fit.y - fitted) * (1.0 if weights is None else weights)
        worst = float(np.abs(residuals).max())
        return Dots(residuals, fitted, (-worst, worst) if has_band else None)

    residuals = Scatter(
        title="Residuals",
        hint="The band narrows until the deciding rows hold it"
        if has_band
        else "The fit ends on the deciding rows",
        measure=measure,
        work=m * n,
        up="residual" if weights is None else "residual × weight",
        across="fitted value",
        line=("the fit", 0.0),
        band="band of the largest residual",
        marked=("deciding rows", None),
        is_any_column=True,
    )
    # In the response's units, coefficients of any predictors can share an axis.
    spreads = rows.take(slice(None, None, 1 + m * n // 2**20)).std(axis=0)
    scales = np.append(np.zeros(first), spreads) if spreads.any() else None
    scaled = "coefficient × its predictor's spread" * (scales is not None)
    paths = Paths("Coefficients", terms, "coefficient", scaled, scales)
    if n not in (1, 2):
        return {"Residuals": [residuals, paths]}
    return {
        "Fit": [residuals, Surface(parts, has_band and weights is None)],
        "Coefficients": [residuals, paths],
    }
