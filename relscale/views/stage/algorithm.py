"""A method's listing for the stage: its lines, and at each step those that ran, with numbers."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from relscale.core.digits import interval
from relscale.core.listing import Line, lines_run
from relscale.core.method import Method
from relscale.core.step import Step
from relscale.views.stage.encode import Json
from relscale.views.stage.marks import figure, for_a_line, typeset


def encode_listing(
    method: Method, steps: Sequence[Step], ks: Sequence[int], notes: Sequence[str] = ()
) -> Json:
    """`ks` are the timeline's steps. Each gets the lines of the last of `steps` up to it."""
    used = {at for step in steps for at in lines_run(method.listing, step)}
    listing = tuple(
        line for at, line in enumerate(method.listing) if at in used or not line.is_aside
    )
    own = [step.k for step in steps]
    shown = [steps[max(0, bisect_right(own, k) - 1)] for k in ks]
    return {
        "title": method.title or method.name,
        "name": method.name,
        "lines": [{"text": line.text, "hasNumbers": bool(line.numbers)} for line in listing],
        "notes": list(notes),
        "runs": [
            [[at, numbers_of(listing[at], step)] for at in lines_run(listing, step)]
            for step in shown
        ],
    }


def numbers_of(line: Line, step: Step) -> str:
    """Empty if the step lacks one of them."""
    try:
        return line.numbers.format_map(_Numbers(step))
    except KeyError:
        return ""


class _Numbers:
    def __init__(self, step: Step) -> None:
        self._step = step

    def __getitem__(self, name: str) -> str:
        step = self._step
        if name == "bounds":
            return typeset(interval(*for_a_line(step.lower, step.upper)))
        if name == "upper":
            return figure(step.upper)
        if name == "item":
            return f"{step.info['index'] + 1:.0f}"
        value = math.sqrt(step.info["leverage"]) if name == "distance" else step.info[name]
        if isinstance(value, int):
            return f"{value:,}"
        # The radii of a bisection's tests soon differ only in their later digits.
        return figure(value, 6 if name == "radius" and "test" in step.info else 3)
