"""A low-pass filter as a Chebyshev fit, beside HiGHS and the Remez exchange."""

from functools import partial

import numpy as np
from scipy import signal

import relscale as rs
from tests.benchmarks.comparing import Peer, against
from tests.benchmarks.competitors import chebyshev_row_generation
from tests.benchmarks.measure import best_time

COSINES, FREQUENCIES, DELTA = 250, 20_000, 1e-6
BANDS = 0, 0.2, 0.208, 0.5


def low_pass():
    """The constant cosine is the intercept."""
    passed = 2 * FREQUENCIES // 5
    grid = np.r_[np.linspace(*BANDS[:2], passed), np.linspace(*BANDS[2:], FREQUENCIES - passed)]
    return np.cos(2 * np.pi * np.outer(grid, np.arange(1, COSINES))), 1.0 * (grid <= BANDS[1])


def highs(cosines, wanted, **options):
    """Its tolerances are absolute, so the error must be of order 1.

    It needs the frequencies in order, and an even start: without either it takes far longer.
    """
    seconds, error = best_time(
        partial(chebyshev_row_generation, cosines, 1e4 * wanted, DELTA, is_curve=True, **options)
    )
    return seconds, error / 1e4


def remez(cosines, wanted):
    """It has a grid of its own, so its filter is judged on ours, after the clock stops."""
    seconds, taps = best_time(partial(signal.remez, 2 * COSINES - 1, BANDS, [1, 0]))
    return seconds, np.abs(taps[COSINES - 1] + 2 * cosines @ taps[COSINES:] - wanted).max()


def filter_design():
    data = low_pass()
    against(
        "Filter: 250 cosines on 20,000 frequencies",
        partial(rs.ChebyshevFit, *data),
        DELTA,
        Peer("HiGHS, row generation", partial(highs, *data)),
        Peer("HiGHS, row generation by peaks", partial(highs, *data, by_peaks=True)),
        Peer("SciPy's `remez`", partial(remez, *data), tolerance=0.01),
    )


def shuffled_filter():
    order = np.random.default_rng(0).permutation(FREQUENCIES)
    ordered = low_pass()
    data = [part[order] for part in ordered]
    against(
        "The same filter, frequencies shuffled",
        partial(rs.ChebyshevFit, *data),
        DELTA,
        Peer("HiGHS by peaks, given them in order", partial(highs, *ordered, by_peaks=True)),
    )


ROWS = filter_design, shuffled_filter
