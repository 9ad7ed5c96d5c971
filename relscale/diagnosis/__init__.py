"""`diagnose`: where a recorded run went wrong, and how fast it converged."""

from relscale.catalog import Presenter, describe
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.verification import verify
from relscale.diagnosis.course import Course
from relscale.diagnosis.faults import faults
from relscale.diagnosis.finding import Finding
from relscale.diagnosis.patterns import pattern
from relscale.diagnosis.rates import rate

__all__ = ["Finding", "diagnose", "require_run_of"]


def diagnose(problem: Problem, result: Result) -> list[Finding]:
    """The alarms in the order of their steps, and then the `rate`, if one can be fitted."""
    description = describe(problem)
    if not isinstance(result, Result):
        raise InputError(f"Expected diagnose(problem, result), not a {type(result).__name__}.")
    if not result.trace:
        raise InputError("The result has no steps to look at. Solve with record=True.")
    require_run_of(problem, result)
    course = Course(problem, description, result, result.trace)
    failure = pattern(course)
    alarms = sorted([*faults(course), *filter(None, [failure])], key=lambda finding: finding.k)
    return [*alarms, *filter(None, [rate(course, failure)])]


def require_run_of(problem: Problem, result: Result) -> None:
    """A result that remembers this very problem is spared the pass over the data."""
    shown_by = result.presenter
    if isinstance(shown_by, Presenter) and shown_by.naming.problem is problem:
        return
    if not (verdict := verify(problem, result)):
        raise InputError(f"{result.method} is no run of this problem. {verdict.reasons[0]}")
