"""Working sets that keep the normal equations sparse (Gilbert and Tyas's member adding).

A truss's long rows are its short bars, which join neighbours and so cause little fill.
"""

import numpy as np

from relscale.core.arrays import Array, Indices
from relscale.core.step import Step
from relscale.geometry.rows import largest, row_lengths
from relscale.geometry.sparse_span import SparseSpan
from relscale.line.restricted import Restricted

# The power of a row's length that multiplies its excess.
_PREFERENCE = 8
# Rows count as sticking out if they fall short by this share of the worst excess, up to a limit.
_NEAR, _MOST_NEAR = 0.5, 0.025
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
    is_far = np.count_nonzero(sizes > level) > _FEW * n
    level *= 1 - min(_NEAR * excess, _MOST_NEAR)
    out = np.setdiff1d(np.flatnonzero(sizes > level), members, assume_unique=True)
    lengths = row_lengths(span.rows.subset(out))
    scores = (sizes[out] - level) * (lengths / lengths.max()) ** _PREFERENCE
    # The worst row always joins, so that no preference can hold it off for long.
    scores[sizes[out].argmax()] = np.inf
    return out[largest(scores, _BATCH * n)], min(_COARSE, excess / 10) * is_far
