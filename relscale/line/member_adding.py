"""Working sets that keep the normal equations sparse (Gilbert and Tyas's member adding).

A truss's long rows are its short bars, which join neighbours and so cause little fill.
"""

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.step import Step
from relscale.geometry.lazy_rows import runs
from relscale.geometry.rows import largest, row_lengths
from relscale.geometry.sparse_span import SparseSpan
from relscale.line.restricted import Restricted

# The power of a row's length that multiplies its excess.
_PREFERENCE = 8
# Rows also join if they fall short by less than the worst excess, up to this limit. Lest they
# cause fill for nothing, they need this share of the length of a usual row of the sample.
_MOST_NEAR, _LONG = 0.025, 0.4
# For each dimension: the most rows that join, and the number that may stick out near the end.
_BATCH, _FEW = 2, 0.2
_COARSE = 0.01


def first_step(restricted: Restricted, span: SparseSpan) -> Step:
    """Least squares on the span's sample, which must be the members."""
    z = span.factor.solve(restricted.heading) * span.slope("max") ** 2
    phi = restricted.phi(z, restricted.products(z))
    return restricted.step(z, restricted.block.dot(z), phi, "start", is_last=False)


def joining_rows(span: SparseSpan, sizes: Array, members: Indices) -> tuple[Indices, float]:
    """The rows that join, and an accuracy that will do for the next round, or 0 near the end."""
    n, level = span.frame.rank, float(sizes[members].max())
    excess = float(sizes.max()) / level - 1
    floor = level * (1 - min(excess, _MOST_NEAR))
    near = np.setdiff1d(np.flatnonzero(sizes > floor), members, assume_unique=True)
    lengths = np.concatenate([row_lengths(span.rows.subset(near[run])) for run in runs(len(near))])
    is_out, usual = sizes[near] > level, np.median(row_lengths(span.rows.subset(span.sample)))
    scores = (sizes[near] - floor) * (lengths / lengths.max()) ** _PREFERENCE
    # The worst row always joins, so that no preference can hold it off for long.
    scores[sizes[near].argmax()] = np.inf
    is_wanted = is_out | (lengths >= _LONG * usual)
    joining = near[is_wanted][largest(scores[is_wanted], _BATCH * n)]
    return joining, min(_COARSE, excess / 10) * (is_out.sum() > _FEW * n)
