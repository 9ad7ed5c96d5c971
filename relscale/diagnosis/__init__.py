"""`diagnose`: where a recorded run went wrong, and how fast it converged."""

from relscale.catalog import describe
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.diagnosis.course import Course
from relscale.diagnosis.faults import faults
from relscale.diagnosis.finding import Finding
from relscale.diagnosis.patterns import pattern
from relscale.diagnosis.rates import rate

__all__ = ["Finding", "diagnose"]


def diagnose(problem: Problem, result: Result) -> list[Finding]:
    """The alarms in the order of their steps, and then the `rate`, if one can be fitted."""
    description = describe(problem)
    if not isinstance(result, Result):
        raise InputError(f"Expected diagnose(problem, result), not a {type(result).__name__}.")
    if not result.trace:
        raise InputError("The result has no steps to look at. Solve with record=True.")
    course = Course(problem, description, result, result.trace)
    alarms = [*faults(course), *filter(None, [pattern(course)])]
    return [*sorted(alarms, key=lambda finding: finding.k), *filter(None, [rate(course)])]
