"""Solving a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from relscale.api import methods, solve
from relscale.catalog import kind_of
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.core.sketch import widened
from relscale.core.step import Known, Step
from relscale.io.limits import from_environment
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Scene

# The step limit normally ends a run first. This one protects a shared server.
TIME_LIMIT = 10.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """The chosen method's run, then those to compare it with. Without runs, `notice` says why."""

    runs: tuple[Run, ...] = ()
    problem: Problem | None = None
    notice: str = ""


def solve_scene(page: Page, scene: Scene) -> Outcome:
    problem = None
    try:
        problem = page.problem(scene)
        names = chosen_methods(page, scene, problem)
        return Outcome(tuple(_run(page, scene, problem, name) for name in names), problem)
    except InputError as error:
        return Outcome(problem=problem, notice=str(error))


def chosen_methods(page: Page, scene: Scene, problem: Problem) -> list[str]:
    """A choice that does not apply to this problem is passed over, but stays in the scene."""
    offered = methods(problem)
    first = next(name for name in (scene["method"], *page.preferred, *offered) if name in offered)
    return list(dict.fromkeys([first, *(name for name in scene["compare"] if name in offered)]))


def told_apart(names: Sequence[str]) -> list[str]:
    """Runs of one method are numbered."""
    return [
        f"{name} ({names[: i + 1].count(name)})" if names.count(name) > 1 else name
        for i, name in enumerate(names)
    ]


def solved_part(page: Page, scene: Scene) -> Scene:
    """The scene without its display settings. While this stays the same, so do the runs."""
    return scene.with_settings(**{s.name: None for s in page.settings if s.display_only})


def _run(page: Page, scene: Scene, problem: Problem, method: str) -> Run:
    known = kind_of(problem).choose(problem, method).options
    options = {key: value for key, value in page.options(scene, method).items() if key in known}
    result = solve(
        problem,
        method,
        delta=scene["delta"],
        max_iter=page.step_limit(scene),
        time_limit=from_environment("RELSCALE_MAX_DRAWING_SECONDS", TIME_LIMIT),
        seed=scene["seed"],
        record=Recording(max_iterates=page.iterates, is_lazy=True),
        **options,
    )
    return page_run(problem, method, result)


def page_run(problem: Problem, method: str, result: Result) -> Run:
    """Pages index the iterates' vectors, of which a large recording keeps only sketches."""
    assert result.trace is not None
    steps = tuple(map(_with_arrays, result.trace))
    return Run(problem, method, result, replace(result.trace, steps=steps))


def _with_arrays(step: Step) -> Step:
    iterate = widened(step.iterate)
    return step if iterate is step.iterate else replace(step, snapshot=Known(iterate))
