"""The app's animation for scripts and notebooks."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from relscale.api import solve
from relscale.catalog import kind_of
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.io.saved import SavedRun
from relscale.views.debug import run_drawing
from relscale.views.debug.subject import Subject
from relscale.views.picture import picture, scene_picture
from relscale.views.runs import Outcome, page_run, solve_scene
from relscale.views.scenes import loads, page_named, page_names
from relscale.views.stage.encode import Json
from relscale.views.stage.export import Animation, standalone_html


def animate(
    problem: Problem | str | os.PathLike[str], result: Result | None = None, **settings: Any
) -> Animation:
    """The animation of a recorded `result`, of a fresh run with `solve`'s keywords, or of the
    scene in a saved file. A problem that no page can draw is shown by its kind's first view."""
    if isinstance(problem, str | os.PathLike):
        return _saved_scene(Path(problem))
    if result is None:
        result = solve(problem, **{"record": Recording(max_iterates=300), **settings})
    if result.trace is None:
        raise InputError("The result has no trace. Solve with record=True.")
    shown = _on_a_page(problem, result)
    shown = shown or picture(run_drawing(Subject(SavedRun(problem, result))), result.trace.history)
    title = f"{kind_of(problem).problem.__name__} by {result.method}"
    return Animation(standalone_html(shown, title))


def _saved_scene(path: Path) -> Animation:
    try:
        scene = loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    page = page_named(scene.page)
    return Animation(
        standalone_html(scene_picture(page, scene, solve_scene(page, scene)), page.title)
    )


def _on_a_page(problem: Problem, result: Result) -> Json | None:
    for page in map(page_named, page_names()):
        if scene := page.scene_of(problem):
            run = page_run(problem, result.method.partition(":")[0], result)
            with suppress(InputError):
                return scene_picture(page, page.checked(scene), Outcome((run,), problem))
    return None
