"""`auto` for a function: a level bundle method, after Lemarechal, Nemirovskii and Nesterov.

It moves from the best point to the nearest one at which every known subgradient stays below a
level between the bounds. If there is none nearby, the projection's multipliers raise the lower
bound, so no linear program is needed for that.
"""

from functools import partial

import numpy as np

from relscale.applications.sublinear.black_box import BlackBox, FunctionSpace
from relscale.applications.sublinear.function import Cut
from relscale.applications.sublinear.mixture import Mixture, least_combination
from relscale.core.arrays import Array
from relscale.core.method import AT_FLOAT_LIMIT, Settings, Steps
from relscale.core.step import Known, Lazy, Step

# Steps for each dimension, in which the gap must shrink by a tenth.
_PATIENCE = 200


def level_bundle(box: BlackBox, settings: Settings) -> Steps:
    space = box.asserted()
    best, n = space.center, len(space.center)
    point, cut = best, space.objective.cut(best)
    cuts, upper, lower = [cut], cut.value, float(np.hypot.reduce(best, initial=0.0))
    proof: Lazy = Known(best / lower)
    event, marked_gap, waited = "start", np.inf, 0
    while waited < _PATIENCE * n:
        yield Step(
            lower,
            cut.value,
            event,
            snapshot=partial(space.snapshot, point, cut.gradient @ space.root, proof),
            primal=Known(cut.x),
            dual=partial(space.dual, proof),
            info={"cuts": len(cuts)},
        )
        if not lower < (level := lower / 2 + upper / 2) < upper:
            break
        gradients = np.array([each.gradient for each in cuts]) @ space.root
        weights, move = _projection(space, gradients, best, level)
        bound = space.lower_bound(weights @ gradients, weights.sum()) if weights.any() else 0.0
        is_level_low = bound >= lower + 0.8 * (level - lower)
        if bound > lower:
            lower, proof = bound, Known(Mixture.of(cuts, weights))
        if is_level_low:
            event = "bound"
        elif move is None:
            break
        else:
            event, point = "level", space.project(best + move, np.inf)
            cut = space.objective.cut(point)
            cuts = [*_kept(cuts, weights, 50 + 5 * n), cut]
            if cut.value < upper:
                best, upper = point, cut.value
        waited += 1
        if upper - lower < 0.9 * marked_gap:
            marked_gap, waited = upper - lower, 0
    return AT_FLOAT_LIMIT


def _projection(
    space: FunctionSpace, gradients: Array, best: Array, level: float
) -> tuple[Array, Array | None]:
    """Multipliers, and the least move that brings every cut to the level (Lawson and Hanson)."""
    slopes, excess = space.along(gradients), gradients @ best - level
    if not (unit := excess.max()) > 0:
        return np.zeros(len(excess)), None
    columns = np.vstack([slopes.T, excess / unit])
    lengths = np.hypot.reduce(columns, axis=0)
    lengths[lengths == 0] = 1.0
    weights = least_combination(columns / lengths, np.eye(len(columns))[-1]) / lengths
    # The move is onto the one cut that these weights add up to.
    pull, height = weights @ slopes, float(weights @ columns[-1])
    size = float(pull @ pull)
    return weights, (-unit * height / size * pull if size > 0 else None)


def _kept(cuts: list[Cut], weights: Array, most: int) -> list[Cut]:
    """A full bundle drops its oldest idle cut, but never that of the best point."""
    best = min(range(len(cuts)), key=lambda k: cuts[k].value)
    idle = [k for k in np.flatnonzero(weights == 0) if k != best]
    return cuts if len(cuts) < most else [cut for k, cut in enumerate(cuts) if k not in idle[:1]]
