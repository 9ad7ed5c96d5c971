"""Sums of very many terms, in short runs, so that the error bound stays near the last place."""

import numpy as np

from relscale.core.arrays import Array
from relscale.core.precision import is_sharp
from relscale.rigorous.error_free import TINY, UNIT, padded
from relscale.rigorous.interval import Interval, quietly

_RUN, _FEW = 512, 4096


@quietly
def long_sum(terms: Array, factors: Array | None = None) -> Interval:
    """The sum of the terms, each times its factor, to 1e-13 of the sum of their sizes."""
    if len(terms) <= _FEW or is_sharp():
        return Interval(terms).sum() if factors is None else Interval(terms) @ factors
    rounded = terms if factors is None else terms * factors
    runs = np.add.reduceat(rounded, np.arange(0, len(terms), _RUN))
    error = UNIT * (_RUN + 2) * np.abs(rounded).sum() + TINY * len(terms) * (factors is not None)
    return Interval(runs).sum() + Interval(0.0, padded(error + TINY * terms.any(), len(terms)))
