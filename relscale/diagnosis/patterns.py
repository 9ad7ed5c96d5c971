"""How a run that does not reach the optimum fails to: it diverges, cycles, zigzags or stalls."""

import numpy as np

from relscale.core.arrays import Array
from relscale.core.wording import counted
from relscale.diagnosis.course import Course
from relscale.diagnosis.finding import Finding

# No pattern is read into fewer steps than these.
_FEWEST_RISES, _FEWEST_REPEATS, _FEWEST_STEPS = 6, 4, 10
# Our methods may spend this long on a stage that shows no gain.
_OWN_PATIENCE = 100
# An error that falls by less than this share has not fallen.
_PROGRESS = 0.02
_SHARP_TURN = -0.5


def pattern(course: Course) -> Finding | None:
    """The first that fits, since each of them would also pass for the later ones."""
    if course.ends_well:
        return None
    found = _repetition(course) or _divergence(course)
    if found or course.result.status.is_proved:
        return found
    return _zigzag(course) or _stall(course)


def _repetition(course: Course) -> Finding | None:
    ks, periods = course.motion("period")
    if not len(ks) or not periods[-1] >= 1 or ks[-1] != course.result.nit:
        return None
    period = int(periods[-1])
    unbroken = len(periods) - int(np.argmin(np.append(periods[::-1] >= 1, False)))
    since = int(ks[unbroken] - periods[unbroken])
    if ks[-1] - ks[unbroken] + 1 < max(period, _FEWEST_REPEATS):
        return None
    if period > 1:
        message = f"From here on the iterates repeat every {period:,} steps."
        return _finding(course, since, "cycle", message)
    # A method of ours may rest on its point while it turns proposals down, or works on its bound.
    is_resting = not course.is_audit and _stall(course) is None
    if is_resting or (periods[unbroken:] != 1).any():
        return None
    frozen = _finding(course, since, "stall", "From here on the iterate does not move.")
    # Progress may have ended long before the last digits came to rest.
    stall = _stall(course)
    return _divergence(course) or (stall if stall and stall.k < since - _FEWEST_STEPS else frozen)


def _divergence(course: Course) -> Finding | None:
    """A rise that stands clear of the noise, or a jump from which the run does not return."""
    ks, errors = course.errors
    if not len(errors):
        return None
    best = len(errors) - 1 - int(errors[::-1].argmin())
    if len(errors) - best < _FEWEST_RISES or errors[-1] <= course.tolerance:
        return None
    first, middle, last = np.array_split(errors[best:], 3)
    is_rising = last.min() > first.max() and np.median(last) > 1.2 * np.median(first)
    is_lost = last.min() > 10 * errors[0] and np.median(last) >= 0.99 * np.median(middle)
    # Our methods start their stages afresh, and far off.
    is_one_stage = course.is_audit or len(_stages_since(course, int(ks[best]))) == 1
    if not (is_one_stage and (is_rising or (is_lost and course.is_audit))):
        return None
    message = (
        f"The error grows from {errors[best]:.3g} here to {errors[-1]:.3g} at step {ks[-1]:,}."
    )
    return Finding(int(ks[best]), "diverge", message)


def _zigzag(course: Course) -> Finding | None:
    if course.trace[-1].event == "subgradient":
        # Crossing the kinks to and fro is how these methods are meant to advance.
        return None
    ks, turns = course.motion("turn")
    is_sharp = turns < _SHARP_TURN
    half = len(ks) // 2
    if half < _FEWEST_STEPS or is_sharp[half:].mean() < 0.8 or not _is_slow(course):
        return None
    # The longest tail in which sharp turns outnumber the others four to one.
    start = len(ks) - 1 - int(np.cumsum(np.where(is_sharp, 1, -4)[::-1]).argmax())
    angle = np.degrees(np.arccos(np.clip(np.nanmedian(turns[start:]), -1, 1)))
    message = f"From here on each move turns back on the last, by about {angle:.0f}°."
    return _finding(course, max(0, int(ks[start]) - 1), "zigzag", message)


def _is_slow(course: Course) -> bool:
    """Whether the second half of the run gained less than a method of rate 1/k² would."""
    ks, best = course.best_errors
    return bool(len(ks) and best[-1] > best[np.searchsorted(ks, ks[-1] / 2)] / 4)


def _stall(course: Course) -> Finding | None:
    ks, best = course.best_errors
    if not len(ks) or best[-1] <= course.tolerance:
        return None
    since = int(ks[np.argmax(best <= best[-1] * (1 + _PROGRESS))])
    length = int(ks[-1]) - since
    if length < max(_FEWEST_STEPS if course.is_audit else _OWN_PATIENCE, ks[-1] / 3):
        return None
    own_ks, errors = course.errors
    is_restarting = not course.is_audit and len(_stages_since(course, since)) > 1
    if is_restarting or _is_settling(errors[own_ks >= since]):
        return None
    message = f"The error falls by less than {_PROGRESS:.0%} in {counted(length, 'step')}."
    return _finding(course, since, "stall", message)


def _is_settling(errors: Array) -> bool:
    """One lucky step can set a record that a noisy method takes long to beat."""
    earlier, later = np.array_split(errors, 2)
    return bool(later.size and np.median(later) < (1 - 5 * _PROGRESS) * np.median(earlier))


def _stages_since(course: Course, k: int) -> set[str]:
    history = course.trace.history
    return set(history.stage[int(np.searchsorted(history.k, k)) :])


def _finding(course: Course, since: int, kind: str, message: str) -> Finding:
    ks, errors = course.errors
    if (ks >= since).any():
        message += f" The error stays at {errors[ks >= since].min():.3g} or more."
    index, names = course.deciding(since + 1)
    return Finding(since, kind, message + f" The steps hinge on {names}." * bool(names), index)
