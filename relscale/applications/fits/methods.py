"""The tables of methods for fits."""

from relscale.applications.fits.problems import ChebyshevFit, L1Fit, QuantileFit
from relscale.applications.sublinear.methods import ANY_NORM_METHODS, MAXIMUM_METHODS
from relscale.core.method import Kind

CHEBYSHEV = Kind(
    "chebyshev",
    ChebyshevFit,
    "The linear fit with the least largest residual.",
    ANY_NORM_METHODS + MAXIMUM_METHODS,
)
L1_FIT = Kind(
    "l1-fit", L1Fit, "The linear fit with the least sum of absolute residuals.", ANY_NORM_METHODS
)
QUANTILE_FIT = Kind(
    "quantile-fit",
    QuantileFit,
    "The linear fit that has a given share of the observations below it.",
    ANY_NORM_METHODS,
)
