"""`load` for every file, scenes included. It joins `io` and `views`, so it lies above both."""

from typing import Any

from relscale.core.problem import Problem
from relscale.io.options import Options
from relscale.io.problems import read_problem, warned
from relscale.io.source import File


def load(file: File, kind: str | None = None, **options: Any) -> Problem:
    """The problem in a file. The keywords are the command line's options.

    Whatever is left out, relaxed or assumed is reported as a `relscale.io.LoadWarning`.
    """
    return warned(read_problem(file, kind, Options.of(options), scene_problem))


def scene_problem(document: dict[str, Any]) -> Problem:
    from relscale.views.scenes import problem_from_scene

    return problem_from_scene(document)
