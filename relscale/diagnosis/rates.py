"""The rate at which a run's error fell, beside the one that its method's theorem promises."""

import math

import numpy as np

from relscale.core.arrays import Array
from relscale.diagnosis.course import Course
from relscale.diagnosis.finding import Finding

_FEWEST_POINTS, _SAMPLES = 5, 40
_ONE_OVER_K, _ONE_OVER_ROOT = "like 1/k", "like 1/√k"
# By the names of methods, which docs/methods.md ties to their theorems.
THEOREMS = {
    **dict.fromkeys(("inc", "incdec", "smoothsearch", "smoothbis"), _ONE_OVER_K),
    **dict.fromkeys(("subgradient", "subsearch", "subsearch-nr", "subbis"), _ONE_OVER_ROOT),
    "subbis-nr": _ONE_OVER_ROOT,
    "khachiyan": _ONE_OVER_K,
    "away": "linearly in the end",
}
# These share a name with such a method, or measure another error than its theorem.
_WITHOUT_THEOREM = ("round", "feasibility", "farthest", "farthest-polytope", "inclusion")


def rate(course: Course, failure: Finding | None) -> Finding | None:
    """Fitted to the best error so far, without the first tenth of the run. If the run fails, it
    is the rate until then."""
    ks, best = course.best_errors
    if not len(ks):
        return None
    # Once an error is rounding, or that of the bound itself, it says nothing of the method.
    is_telling = (ks >= 1) & (best > course.tolerance / 10)
    if failure and failure.kind != "zigzag":
        is_telling &= ks <= failure.k
    ks, best = ks[is_telling], best[is_telling]
    if len(ks) < _FEWEST_POINTS:
        return None
    late = np.flatnonzero(ks >= ks[-1] / 10)
    rows = late[np.unique(np.linspace(0, len(late) - 1, _SAMPLES).round().astype(int))]
    steps, logs = ks[rows].astype(float), np.log(best[rows])
    if len(rows) < _FEWEST_POINTS or logs[0] - logs[-1] < (math.log(2) if failure else 0.05):
        return None
    (power, power_miss), (slope, linear_miss) = _line(np.log(steps), logs), _line(steps, logs)
    if linear_miss < power_miss:
        how = f"linearly, by a digit every {_rounded(math.log(10) / -slope)} steps"
    else:
        how = f"like 1/k^{-power:.2f}"
    message = f"From here to step {ks[-1]:,} the {course.measure} falls {how}."
    return Finding(int(steps[0]), "rate", message + _promise(course))


def _line(x: Array, y: Array) -> tuple[float, float]:
    """The slope of least squares, and the sum of the squared misses."""
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    return slope, float(np.square(y - slope * x).sum())


def _rounded(steps: float) -> str:
    return f"{steps:,.0f}" if steps >= 10 else f"{steps:.2g}"


def _promise(course: Course) -> str:
    """An audit that is named after one of our methods is held to its theorem."""
    description, name = course.description, course.result.method.partition(":")[0]
    if name not in THEOREMS or description.name in _WITHOUT_THEOREM:
        return ""
    return f" The theorem for {name} has it fall {THEOREMS[name]}, at worst."
