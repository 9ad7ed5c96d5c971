"""Looking into a run in any dimension: shadows, and charts of what the method did."""

from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.io.saved import SavedRun
from relscale.views.debug.shadow import Shadow, draw_shadow, planes
from relscale.views.debug.subject import Subject
from relscale.views.stage.drawing import Drawing


def shadow_drawing(problem: Problem, result: Result) -> Drawing:
    """The run of any kind of problem, on the plane that suits it."""
    subject = Subject(SavedRun(problem, result))
    return draw_shadow(subject, Shadow(planes(subject)[0], 3 if subject.dimension == 3 else 2))


Look = Shadow


def run_drawing(subject: Subject, look: Look | None = None) -> Drawing:
    dim = 3 if subject.dimension == 3 else 2
    return draw_shadow(subject, look or Shadow(planes(subject)[0], dim))
