"""An audited run on a drawing page, which knows only the iterates of its own methods."""

import math
from dataclasses import replace

import numpy as np

from relscale.api import solve
from relscale.catalog import describe
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.step import Known, Step
from relscale.views.debug.captions import audit_caption
from relscale.views.runs import page_run
from relscale.views.stage.drawing import Drawing, Frame
from relscale.views.stage.page import Page
from relscale.views.stage.scene import Scene

_MOST_SECONDS = 10


def draw_audit(page: Page, scene: Scene, problem: Problem, result: Result) -> Drawing | None:
    """None if the page could show none of it. A step that it cannot show has an empty frame."""
    assert result.trace is not None
    steps = tuple(filter(None, (_native(problem, result, step) for step in result.trace)))
    if not steps:
        return None
    # A page needs an answer, and may draw it in place of the last step. So that one is a spare.
    answer = result if result.x is not None else solve(problem, time_limit=_MOST_SECONDS)
    spare = replace(steps[-1], k=result.nit + 1)
    native = replace(answer, nit=spare.k, trace=replace(result.trace, steps=(*steps, spare)))
    if native.x is None:
        return None
    drawing = page.draw(scene, page_run(problem, "auto", native))
    drawn = {frame.k: frame for frame in drawing.frames}
    shown = {step.k for step in steps}
    frames = [
        replace(
            drawn[s.k] if s.k in shown & drawn.keys() else Frame(s.k, ""), caption=audit_caption(s)
        )
        for s in result.trace
    ]
    return replace(drawing, frames=frames)


def _native(problem: Problem, result: Result, step: Step) -> Step | None:
    """An infeasible iterate is drawn at its own objective."""
    natural, objective = describe(problem).natural, step.info.get("objective", math.nan)
    if natural is None or not abs(objective) < 1e100:
        return None
    with np.errstate(all="ignore"):
        iterate = natural.appraise(problem, step.iterate, result).native()
    lower, upper = (
        bound if math.isfinite(bound) else objective for bound in (step.lower, step.upper)
    )
    native = Step(min(lower, upper), max(lower, upper), "start", Known(iterate), k=step.k)
    return None if iterate is None else native
