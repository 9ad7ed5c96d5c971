"""Fits with a dummy for each level of a factor, beside quantreg's sparse interior point."""

from functools import partial

import numpy as np
from scipy import sparse

import relscale as rs
from tests.benchmarks.comparing import against
from tests.benchmarks.r_peer import quantreg

DELTA = 1e-6
# Its defaults leave too little room for the factor of two crossed factors.
ROOMY = "list(tmpmax = 2e6, nnzlmax = 5e6, nsubmax = 5e6)"


def panel(m, *levels, dense=10, seed=0):
    """Each factor's first level is its baseline. The rows come in no order."""
    rng = np.random.default_rng(seed)
    dummies = [
        sparse.csr_array((np.ones(m), (np.arange(m), rng.integers(count, size=m))))[:, 1:]
        for count in levels
    ]
    predictors = sparse.hstack([*dummies, rng.normal(size=(m, dense))], format="csr")
    return predictors, predictors @ rng.normal(size=predictors.shape[1]) + rng.standard_t(3, m)


def dummies():
    data = panel(100_000, 2000)
    name = "L1 fit 100,000×2,010, with 2,000 dummies"
    against(name, partial(rs.L1Fit, *data), DELTA, quantreg(*data))


def dummies_quantile():
    data = *panel(100_000, 2000), 0.9
    against("The same, quantile 0.9", partial(rs.QuantileFit, *data), DELTA, quantreg(*data))


def crossed_factors():
    data = panel(100_000, 2000, 200)
    name = "L1 fit, crossed factors of 2,000 and 200 levels"
    against(name, partial(rs.L1Fit, *data), DELTA, quantreg(*data, control=ROOMY))


ROWS = dummies, dummies_quantile, crossed_factors
