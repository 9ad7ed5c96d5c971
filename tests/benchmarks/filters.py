"""A low-pass filter as a Chebyshev fit, beside HiGHS and the Remez exchange, on one thread."""

import time
from functools import partial

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

import relscale as rs
from tests.benchmarks.competitors import chebyshev_row_generation
from tests.benchmarks.measure import best_time, header, row

COSINES, FREQUENCIES, DELTA = 250, 20_000, 1e-6
BANDS = 0, 0.2, 0.208, 0.5


def low_pass():
    """The constant cosine is the intercept."""
    passed = 2 * FREQUENCIES // 5
    grid = np.r_[np.linspace(*BANDS[:2], passed), np.linspace(*BANDS[2:], FREQUENCIES - passed)]
    return np.cos(2 * np.pi * np.outer(grid, np.arange(1, COSINES))), 1.0 * (grid <= BANDS[1])


def main():
    cosines, wanted = low_pass()
    timed = partial(best_time, clock=time.process_time)

    def ours(*data):
        seconds, result = timed(lambda: rs.solve(rs.ChebyshevFit(*data), delta=DELTA))
        assert result.success
        assert rs.verify(rs.ChebyshevFit(*data), result)
        return seconds, result.value

    def remez():
        """It has a grid of its own, so its filter is judged on ours, after the clock stops."""
        seconds, taps = timed(partial(signal.remez, 2 * COSINES - 1, BANDS, [1, 0]))
        return seconds, np.abs(taps[COSINES - 1] + 2 * cosines @ taps[COSINES:] - wanted).max()

    def highs():
        """Its tolerances are absolute, so the error must be of order 1."""
        work = partial(chebyshev_row_generation, cosines, 1e4 * wanted, DELTA, by_peaks=True)
        seconds, error = timed(work)
        return seconds, error / 1e4

    order = np.random.default_rng(0).permutation(FREQUENCIES)
    others = (
        ("SciPy's `remez`", remez, 0.01),
        ("HiGHS, row generation by peaks", highs, 3 * DELTA),
        ("`auto`, frequencies shuffled", lambda: ours(cosines[order], wanted[order]), 3 * DELTA),
    )
    with threadpool_limits(1):
        own_seconds, own_error = ours(cosines, wanted)
        header("250 cosines on 20,000 frequencies", "CPU time", "Over ours", "Largest error")
        row("`auto`", f"{own_seconds:.3g} s", 1, f"{own_error:.6e}")
        for name, measure, tolerance in others:
            seconds, error = measure()
            assert abs(error - own_error) <= tolerance * own_error, (name, error)
            row(name, f"{seconds:.3g} s", f"{seconds / own_seconds:.2g}", f"{error:.6e}")


if __name__ == "__main__":
    main()
