"""What to change when float64 is too coarse for an ellipsoid or a design in the user's units."""

import numpy as np

from relscale.core.problem import Problem
from relscale.geometry.frame import Frame

# Below this many last places of lost accuracy, the data are not to blame.
_NOTABLE = 1e4
_FAR = 30.0


def coarse_data_remedy(problem: Problem, frame: Frame) -> str:
    """Names the column whose last place counts for most, beside the thickness of the data."""
    if not frame.rank:
        return ""
    spread = np.hypot.reduce(frame.to_user, axis=0)
    effects = np.hypot.reduce(frame.to_local, axis=1)
    far, thin = np.abs(frame.origin) * effects, spread * effects
    if max(far.max(), thin.max()) < _NOTABLE:
        return ""
    is_far = np.abs(frame.origin) > _FAR * spread
    if far.max() > thin.max() and is_far[far.argmax()]:
        label = problem.column_label(int(far.argmax()))
        return f"Centre {label}: it lies far from 0 for its spread."
    # Of the columns that take part in the near-dependence, the last is the one to replace.
    label = problem.column_label(int(np.flatnonzero(thin >= thin.max() / 1e3)[-1]))
    return (
        f"Replace {label} by what the other columns leave of it, or centre the quantities that "
        "it is made from: it is close to a combination of them."
    )
