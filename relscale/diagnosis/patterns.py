"""How a run that does not reach the optimum fails to: it diverges, cycles, zigzags or stalls."""

import numpy as np

from relscale.core.wording import counted
from relscale.diagnosis.course import Course
from relscale.diagnosis.finding import Finding
from relscale.diagnosis.trends import falls, has_schedule

# No pattern is read into fewer steps than these.
_FEWEST_RISES, _FEWEST_REPEATS, _FEWEST_STEPS = 6, 4, 10
_FEWEST_IN_NOISE = 80
# Our methods may spend this long on a stage that shows no gain.
_OWN_PATIENCE = 100
# An error that falls by less than this share has not fallen.
_PROGRESS = 0.02
_SHARP_TURN = -0.5
# A difference by this factor is more than noise.
_CLEAR = 1.5


def pattern(course: Course) -> Finding | None:
    """The first that fits, since each of them would also pass for the later ones."""
    if course.ends_well:
        return None
    found = _repetition(course) or _divergence(course)
    # Subgradient steps are meant to cross the kinks to and fro, and prove their bound only late.
    if found or course.result.status.is_proved or course.trace[-1].event == "subgradient":
        return found
    return _zigzag(course) or _stall(course) or _noise_floor(course)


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
    # A run that has been this high lately, and came down again, is only swinging.
    recent = (ks >= ks[best] / 4) & (ks < ks[best])
    if not has_schedule(course):
        recent &= errors > np.minimum.accumulate(errors)
    is_rising = is_rising and last.max() > _CLEAR * errors[recent].max(initial=0.0)
    is_lost = last.min() > 10 * errors[0] and np.median(last) >= 0.99 * np.median(middle)
    # Our methods start their stages afresh, and far off.
    is_one_stage = course.is_audit or len(_stages_since(course, int(ks[best]))) == 1
    if not (is_one_stage and (is_rising or (is_lost and course.is_audit))):
        return None
    growth = f"from {errors[best]:.3g} here to {errors[-1]:.3g} at step {ks[-1]:,}"
    return Finding(int(ks[best]), "diverge", f"The {course.measure} grows {growth}.")


def _zigzag(course: Course) -> Finding | None:
    ks, turns = course.motion("turn")
    is_sharp = turns < _SHARP_TURN
    half = len(ks) // 2
    if half < _FEWEST_STEPS or is_sharp[half:].mean() < 0.8 or not _is_slow(course):
        return None
    if has_schedule(course) and falls(*course.errors)[-1] > 5 * _PROGRESS:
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
    is_restarting = not course.is_audit and len(_stages_since(course, since)) > 1
    if is_restarting or _is_settling(course, since):
        return None
    message = f"falls by less than {_PROGRESS:.0%} in {counted(length, 'step')}"
    return _finding(course, since, "stall", f"The best {course.measure} {message}.")


def _noise_floor(course: Course) -> Finding | None:
    """Steps of a fixed length end in a cloud around the optimum, where luck still sets records."""
    ks, errors = course.errors
    if not course.is_audit or len(ks) < _FEWEST_IN_NOISE or has_schedule(course):
        return None
    late = errors[ks > ks[-1] / 2]
    usual = float(np.median(late)) if late.size else 0.0
    is_noisy = usual > _CLEAR * max(errors.min(), course.tolerance)
    if not (is_noisy and (falls(ks, errors) < [0.25, 0.15]).all()):
        return None
    message = f"From here on the error swings around {usual:.3g}, and does not settle."
    return Finding(int(ks[np.argmax(errors <= usual)]), "stall", f"{message} Try shorter steps.")


def _is_settling(course: Course, since: int) -> bool:
    """One lucky step can set a record that a noisy method takes long to beat. Its usual error
    still falls, or its moves die down while the error swings well above the record."""
    ks, errors = course.errors
    held = errors[ks >= since]
    if len(held) < 2:
        return False
    earlier, later = np.array_split(held, 2)
    is_falling = np.median(later) < (1 - 5 * _PROGRESS) * np.median(earlier)
    is_swinging = np.quantile(later, 0.9) > _CLEAR * later.min()
    return bool(is_falling or (is_swinging and has_schedule(course)))


def _stages_since(course: Course, k: int) -> set[str]:
    history = course.trace.history
    return set(history.stage[int(np.searchsorted(history.k, k)) :])


def _finding(course: Course, since: int, kind: str, message: str) -> Finding:
    ks, errors = course.errors
    if (ks >= since).any():
        message += f" The {course.measure} stays at {errors[ks >= since].min():.3g} or more."
    index, names = course.deciding(since + 1)
    return Finding(since, kind, message + f" The steps hinge on {names}." * bool(names), index)
