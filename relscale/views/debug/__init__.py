"""Looking into a run in any dimension: each kind's own views, shadows, and charts."""

from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.io.saved import SavedRun
from relscale.views.debug.sheet import Look
from relscale.views.debug.sights import SHADOW, run_drawing, sight_names
from relscale.views.debug.subject import Subject
from relscale.views.stage.drawing import Drawing

__all__ = ["SHADOW", "Look", "run_drawing", "shadow_drawing", "sight_names"]


def shadow_drawing(problem: Problem, result: Result) -> Drawing:
    """The run of any kind of problem, on the plane that suits it."""
    return run_drawing(Subject(SavedRun(problem, result)), Look(SHADOW))
