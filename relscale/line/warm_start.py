"""Going on from the last round's interior point, once more rows have joined the working set."""

import numpy as np

from relscale.core.arrays import Array
from relscale.line.interior import Interior, barrier_shares
from relscale.line.restricted import Restricted

# The share of the gap by which z steps back from the row that sticks out most.
_ROOM = 0.1


def resumed(point: Interior, restricted: Restricted, lengths: Array) -> Interior | None:
    """z shrinks until every row holds, and the multipliers gain a centred share of the new gap.

    The new members must follow the old. The Newton steps mend what this adds to sum v_i a_i.
    """
    if not (value := float(restricted.heading @ point.z)) > 0:
        return None
    products = restricted.block.dot(point.z)
    top = max(float(np.abs(products).max()), 1.0)
    gap = top - 1 + point.complementarity / value
    scale = 1 / (top * (1 + _ROOM * min(gap, 1.0)))
    slacks = 1 - scale * np.array([products, -products])
    if not slacks.min() > 0:
        return None
    shares = barrier_shares(lengths)
    multipliers = gap / (1 + gap) * value / slacks.size * shares / slacks
    axes = len(products) - restricted.members.size
    old = point.multipliers.shape[1] - axes
    multipliers[:, :old] += point.multipliers[:, :old]
    multipliers[:, -axes:] += point.multipliers[:, old:]
    return Interior(scale * point.z, slacks, multipliers, shares)
