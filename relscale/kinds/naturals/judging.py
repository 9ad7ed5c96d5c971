"""What all natural iterates share: how they are read, and what is put down to rounding."""

from typing import Any

import numpy as np

from relscale.core.arrays import Array
from relscale.core.problem import Problem
from relscale.kinds.natural import Answers

# A constraint that fails by this share of its terms is taken to have met rounding error.
ROUNDING = 1e-9
# By how much an iterate on the border is moved inside, until the check accepts it.
MARGINS = (0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7)


def numbers_of(given: object, *shape: int) -> Array | None:
    """A copy, since an algorithm may go on to change its array in place."""
    try:
        array = np.asarray(given)
        is_real = array.dtype.kind in "fiubO" and array.shape == shape
        return array.astype(float) if is_real else None
    except (TypeError, ValueError, OverflowError):
        return None


def concluded(problem: Problem, primal: Any) -> Answers:
    """For a witness that `conclude` does not improve."""
    return lambda dual: [problem.conclude(primal, dual)]
