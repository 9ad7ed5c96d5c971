"""Whether no design can estimate what is wanted."""

import numpy as np

from relscale.core.arrays import Array
from relscale.rigorous.volumes import rank_and_volume
from relscale.rounding.view import Cloud

# Multiplications of long integers that take about a second.
_EXACT_WORK = 3e6
_ROUNDING = 1e-9


def is_deficient(cloud: Cloud, c: Array | None) -> bool:
    """Whether the dropped columns can be believed to put c, or some parameter, out of reach.

    They must follow from the others exactly, or to their last places while the others stand well
    apart. The powers of a far-off factor fade into rounding one by one, and that proves nothing.
    """
    if not cloud.dropped.size:
        return False
    rows, frame, (m, n) = cloud.rows, cloud.frame, cloud.rows.shape
    if not frame.is_refined or (m < n and c is None):
        return True
    misses = (abs(batch.missed(rows)).high for batch in frame.relations.batches(m))
    is_proof = ~np.concatenate([miss.any(axis=0) for miss in misses])
    if c is not None:
        is_proof &= abs(frame.relations.missed_by(c)).low > 0
    if is_proof.any():
        return True
    distinct = np.empty((0, n))
    for _, block in rows.blocks():
        distinct = np.unique(np.vstack([distinct, block]), axis=0)
        if (len(distinct) + 10 * n) * n * n > _EXACT_WORK:
            return False
    wanted = n if c is None else rank_and_volume(np.vstack([distinct, c]))[0]
    return rank_and_volume(distinct)[0] < wanted


def is_unseen(cloud: Cloud, parameters: Array) -> bool:
    """Whether these are not 0, and yet every candidate maps them to 0 up to rounding."""
    if not parameters.any():
        return False
    parameters = parameters / np.abs(parameters).max()
    low, high = cloud.box
    sizes = np.maximum(high, -low)
    room = _ROUNDING * float(sizes @ np.abs(parameters))
    return bool(np.abs(cloud.rows.dot(parameters)).max() <= room)
