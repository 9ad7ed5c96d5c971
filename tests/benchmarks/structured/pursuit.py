"""Basis pursuit beside spgl1, which stops on its residual and proves nothing."""

from functools import partial

import numpy as np

import relscale as rs
from tests.benchmarks.comparing import MissingError, against, timed

EQUATIONS, UNKNOWNS, NON_ZEROS, DELTA = 2000, 10_000, 200, 1e-6


def measurements():
    rng, signal = np.random.default_rng(0), np.zeros(UNKNOWNS)
    matrix = rng.normal(size=(EQUATIONS, UNKNOWNS)) / np.sqrt(EQUATIONS)
    signal[rng.choice(UNKNOWNS, NON_ZEROS, replace=False)] = rng.normal(size=NON_ZEROS)
    return matrix, matrix @ signal


def spgl1_norm(matrix, target, **options):
    try:
        from spgl1 import spg_bp
    except ImportError as error:
        raise MissingError("pip install spgl1") from error
    return np.abs(spg_bp(matrix, target, **options)[0]).sum()


def basis_pursuit():
    data = measurements()
    against(
        "Basis pursuit 2,000×10,000, 200 non-zeros",
        partial(rs.MinL1, *data),
        DELTA,
        timed("spgl1, residual below δ", spgl1_norm, *data, opt_tol=DELTA, bp_tol=DELTA),
        timed("spgl1, its own looser defaults", spgl1_norm, *data, tolerance=1e-4),
    )


ROWS = (basis_pursuit,)
