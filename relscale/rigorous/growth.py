"""What rounding costs one application of Nesterov's Lemma 2, as `rounding/growth.py` makes it.

Let E hold the points s with |(s - v) R| <= 1, and let E, shrunk by t <= 1 about its centre, lie in
a body. The exact step from E towards a point of the body gives an ellipsoid that, shrunk by the
same t, lies in the body too. So the relative errors of the steps add up, and never compound.
"""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.rigorous.error_free import UNIT
from relscale.rigorous.near import length

# The bound below holds while t is at least this.
LEAST_SHARE = 0.9


def step_loss(
    root: Array, alpha: float, along: float, across: float, radius: float, error: float
) -> float:
    """The most by which t falls in a step from `root`, R, in the precision of its type.

    The body lies within `radius` of the origin, which bounds |v| and every semi-axis of the shrunk
    ellipsoid. The step's point is known within `error`.
    """
    n, unit = len(root), float(np.finfo(root.dtype).eps) / 2
    # Each entry of v and R is rounded a few times. The sums of n terms enter only through the
    # rank-one change, whose relative size is `bend`, and through the shift, which is below alpha.
    bend = 1 - across / along
    roundings = 14 + bend * (5 * n + 24) + alpha * (14 * n + 40)
    loss = 1.25 * length(root) / across * (radius * unit * roundings + 4 * alpha * error)
    return float(loss) + 2 * UNIT if loss >= 0 else math.inf
