"""How the usual size of a noisy series changes as a run grows longer."""

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.diagnosis.course import Course


def has_schedule(course: Course) -> bool:
    """Whether the moves shrink like a power of k, as those of subgradient steps and averages do.
    At a linear rate, each doubling of k would gain twice as much as the last."""
    earlier, later = falls(*course.motion("move"))
    return bool(min(earlier, later) > 0.15 and later < 1.7 * earlier)


def falls(ks: Indices, values: Array) -> Array:
    """The logarithms of the factors by which the mean falls, in the last two doublings of k."""
    last = ks.max(initial=0)
    parts = [values[(ks > last / share / 2) & (ks <= last / share)] for share in (4, 2, 1)]
    with np.errstate(all="ignore"):
        return -np.diff(np.log([part.sum() / np.float64(len(part)) for part in parts]))
