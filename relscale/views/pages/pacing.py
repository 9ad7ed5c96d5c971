"""Leaving out the steps of a run in which a viewer would see nothing happen."""

from collections.abc import Callable, Sequence

import numpy as np

from relscale.core.arrays import Array
from relscale.core.step import Step


def changing(steps: Sequence[Step], shown: Callable[[Step], Array], least: float) -> list[Step]:
    """The first and the last, and those at which some number has since moved by over `least`."""
    kept = list(steps[:1])
    for step in steps[1:]:
        if step is steps[-1] or np.abs(shown(step) - shown(kept[-1])).max() > least:
            kept.append(step)
    return kept
