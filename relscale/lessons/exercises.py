"""Checking an exercise: named measures of the student's scene, each held to a range."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relscale.api import solve
from relscale.applications.lp.problem import LinearProgram
from relscale.catalog import describe
from relscale.core.errors import InputError
from relscale.geometry.corners import facets_of
from relscale.lessons.parts import Goal
from relscale.rounding.problem import Rounding
from relscale.views.runs import TIME_LIMIT, Outcome
from relscale.views.stage.page import Run

Runs = Sequence[Run]


@dataclass(frozen=True)
class Measure:
    words: str
    of: Callable[[Runs], float]
    is_yes_or_no: bool = False


@dataclass(frozen=True)
class Verdict:
    is_passed: bool
    findings: tuple[str, ...]


def check(goals: Sequence[Goal], outcome: Outcome) -> Verdict:
    if not outcome.runs:
        return Verdict(False, (outcome.notice,))
    try:
        values = [MEASURES[goal.measure].of(outcome.runs) for goal in goals]
    except InputError as error:
        return Verdict(False, (str(error),))
    met = [goal.least <= value <= goal.most for goal, value in zip(goals, values, strict=True)]
    return Verdict(all(met), tuple(map(_finding, goals, values, met)))


def _finding(goal: Goal, value: float, is_met: bool) -> str:
    measure = MEASURES[goal.measure]
    if measure.is_yes_or_no:
        shown, wanted = ("yes", "no") if value else ("no", "yes")
    else:
        shown = f"{value:.4g}"
        wanted = f"at most {goal.most:g}" if value > goal.most else f"at least {goal.least:g}"
    return f"{measure.words}: {shown}" + ("." if is_met else f", but the task asks for {wanted}.")


def _optimum(runs: Runs) -> float:
    exact = solve(runs[0].problem, delta=1e-7, time_limit=TIME_LIMIT)
    if not exact.success:
        raise InputError(f"This drawing has no optimum to compare with: it is {exact.status}.")
    return exact.value


def _start_factor(runs: Runs) -> float:
    if (optimum := _optimum(runs)) <= 0:
        raise InputError("The optimum must be positive, or no ratio to it has a meaning.")
    return runs[0].trace[0].upper / optimum


def _steps_ratio(runs: Runs) -> float:
    if len(runs) < 2 or not all(run.result.success for run in runs[:2]):
        raise InputError("Two methods must both finish within the step limit.")
    return max(1, runs[0].result.nit) / max(1, runs[1].result.nit)


def _heaviest(runs: Runs) -> float:
    iterate = runs[0].trace[-1].iterate
    declared = describe(runs[0].problem).iterates.get(type(iterate))
    weights = declared.glance(iterate).weights if declared else None
    if weights is None:
        raise InputError("This method has no weights.")
    return float(np.max(weights))


def _needed_ratio(runs: Runs) -> float:
    """Minkowski's asymmetry: the least s with -(Q - c) inside s (Q - c), over all centres c.

    If E lies in Q and Q in ratio times E, then that ratio is such an s, so none is smaller.
    """
    problem = runs[0].problem
    if not isinstance(problem, Rounding) or problem.symmetry != "general":
        raise InputError("The needed ratio is measured on a hull with no symmetry.")
    points = np.asarray(problem.points)
    if problem.rank < points.shape[1]:
        raise InputError("The body is flat. Give it some width.")
    normals, offsets = facets_of(points - points.mean(axis=0))
    depths = ((points - points.mean(axis=0)) @ normals.T).min(axis=0)
    # The unknowns are (1 + s) c and s.
    cost, rows = np.eye(points.shape[1] + 1)[-1], np.column_stack([normals, -offsets])
    return solve(LinearProgram(cost, rows, depths, bounds=(None, None)), delta=1e-7).value


MEASURES = {
    "value": Measure("The answer", lambda runs: runs[0].result.value),
    "steps": Measure("Steps", lambda runs: runs[0].result.nit),
    "solved": Measure("The method solves it", lambda runs: runs[0].result.success, True),
    "solvable": Measure(
        "A solution exists",
        lambda runs: solve(runs[0].problem, time_limit=TIME_LIMIT).success,
        True,
    ),
    "error": Measure(
        "The distance from the optimal value",
        lambda runs: math.fabs(runs[0].result.value - _optimum(runs)),
    ),
    "start_factor": Measure("The value at the start ÷ the optimum", _start_factor),
    "steps_ratio": Measure("The first method's steps ÷ the second's", _steps_ratio),
    "heaviest": Measure("The greatest weight", _heaviest),
    "needed_ratio": Measure("The ratio that every ellipsoid is proved to need", _needed_ratio),
}
