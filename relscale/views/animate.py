"""The app's animation for scripts and notebooks."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from relscale.api import solve
from relscale.catalog import kind_of
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.recorder import Recording
from relscale.core.result import Result
from relscale.diagnosis import require_run_of
from relscale.io.saved import SavedRun
from relscale.kinds.natural import is_audit
from relscale.views.audited import draw_audit
from relscale.views.debug import run_drawing
from relscale.views.debug.charts import chart_sets
from relscale.views.debug.landmarks import findings_of, landmarks_of, with_landmarks
from relscale.views.picture import MOST_COMPARED, picture, scene_picture, side_by_side, with_handles
from relscale.views.runs import Outcome, page_run, solve_scene, told_apart
from relscale.views.scenes import loads, page_named, page_names
from relscale.views.stage.drawing import Drawing
from relscale.views.stage.encode import Json, encode_chart
from relscale.views.stage.export import Animation, standalone_html
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Scene


def animate(
    problem: Problem | str | os.PathLike[str],
    result: Result | Sequence[Result] | None = None,
    **settings: Any,
) -> Animation:
    """The animation of a recorded `result`, of a list of them side by side, of a fresh run with
    `solve`'s keywords, or of the scene in a saved file.

    A problem that no page can draw is shown as under "Your data".
    """
    if isinstance(problem, str | os.PathLike):
        return _saved_scene(Path(problem))
    if result is None:
        result = solve(problem, **{"record": Recording(max_iterates=300), **settings})
    results = _recorded(problem, result)
    names = told_apart([each.method for each in results])
    title = f"{kind_of(problem).problem.__name__} by {' and '.join(names)}"
    return Animation(standalone_html(_picture(problem, results, names), title))


def _recorded(problem: Problem, given: Result | Sequence[Result]) -> list[Result]:
    results = list(given) if isinstance(given, list | tuple) else [given]
    if not 0 < len(results) <= MOST_COMPARED:
        raise InputError(f"Give from 1 to {MOST_COMPARED} results, not {len(results)}.")
    checked = []
    for result in results:
        if not isinstance(result, Result):
            raise InputError(f"Expected a result of solve or audit, not a {type(result).__name__}.")
        if result.trace is None:
            raise InputError("The result has no trace. Solve with record=True.")
        require_run_of(problem, result)
        checked.append(result)
    return checked


def _saved_scene(path: Path) -> Animation:
    try:
        scene = loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    page = page_named(scene.page)
    return Animation(
        standalone_html(scene_picture(page, scene, solve_scene(page, scene)), page.title)
    )


def _picture(problem: Problem, results: list[Result], names: list[str]) -> Json:
    first, pages = results[0], _pages_for(problem)
    if len(results) == 1 and not is_audit(first):
        for page, scene in pages:
            with suppress(InputError):
                return scene_picture(page, scene, Outcome((_on_page(problem, first),), problem))
    saved = [SavedRun(problem, result) for result in results]
    marks = [landmarks_of(run, findings_of(run)) for run in saved]
    subjects = [own.subject_of(run) for own, run in zip(marks, saved, strict=True)]
    paged = _page_drawings(problem, results, pages)
    drawings = paged[2] if paged else list(map(run_drawing, subjects))
    if len(results) > 1:
        runs = [Run(problem, n, r, r.trace) for n, r in zip(names, results, strict=True) if r.trace]
        shown = side_by_side(runs, drawings)
    else:
        charts = next(iter(chart_sets(subjects[0]).values()))
        shown = {**picture(drawings[0]), "charts": list(map(encode_chart, charts))}
    if paged:
        # A page draws its data as the handles that edit them.
        shown = with_handles(shown, *paged[:2])
    return with_landmarks(shown, dict(zip(names, marks, strict=True)))


def _pages_for(problem: Problem) -> list[tuple[Page, Scene]]:
    found = []
    for page in map(page_named, page_names()):
        if scene := page.scene_of(problem):
            with suppress(InputError):
                found.append((page, page.checked(scene)))
    return found


def _on_page(problem: Problem, result: Result) -> Run:
    return page_run(problem, result.method.partition(":")[0], result)


def _page_drawings(
    problem: Problem, results: list[Result], pages: list[tuple[Page, Scene]]
) -> tuple[Page, Scene, list[Drawing]] | None:
    """By the first page that can draw them all, if any."""
    for page, scene in pages:
        with suppress(InputError):
            drawings = [
                draw_audit(page, scene, problem, result)
                if is_audit(result)
                else page.draw(scene, _on_page(problem, result))
                for result in results
            ]
            if all(drawings):
                return page, scene, list(filter(None, drawings))
    return None
