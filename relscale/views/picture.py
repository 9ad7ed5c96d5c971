"""Everything that the stage shows: one run, or several on one timeline."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from relscale.core.trace import History
from relscale.core.wording import counted
from relscale.views.guide import method_of, with_guide
from relscale.views.runs import Outcome, solve_scene
from relscale.views.scenes import default_scene, page_named
from relscale.views.stage.convergence import comparison_charts, convergence_charts, overlaid
from relscale.views.stage.drawing import Chart, Drawing, Fact, Frame
from relscale.views.stage.encode import Json, encode_chart, encode_timeline, encode_view
from relscale.views.stage.page import DRAFT_FRAMES, Page, Run
from relscale.views.stage.scene import Layer, Scene

MOST_COMPARED = 3


def picture(drawing: Drawing, history: History | None = None, notice: str = "") -> Json:
    """A drawing with its charts, ready for the stage or for export."""
    charts = [*(convergence_charts(history) if history else []), *drawing.charts]
    return {
        "views": [encode_view(drawing, index) for index in range(len(drawing.views))],
        "timeline": encode_timeline(drawing.frames),
        "charts": [encode_chart(chart) for chart in charts if _has_values(chart)],
        "layers": [],
        "notice": notice,
    }


def scene_picture(page: Page, scene: Scene, outcome: Outcome) -> Json:
    runs = outcome.runs
    if len(runs) > 1:
        shown = _comparison(page, scene, runs)
    elif runs:
        drawing, name = _played(page, scene, runs[0]), page.bounded(scene)
        history, log_of = runs[0].trace.history, page.log_of(runs[0])
        charts = [] if name is None else convergence_charts(history, log_of, name)
        if len(history.k) > 2 and not np.isfinite(history.gap[:-1]).any():
            # The gap would be one dot.
            charts = charts[:1]
        shown = picture(replace(drawing, charts=[*charts, *drawing.charts]))
    else:
        shown = picture(page.draw(scene, None), notice=outcome.notice)
    return with_guide(with_handles(shown, page, scene), page, scene, outcome)


def draft_picture(page: Page, scene: Scene, outcome: Outcome) -> Json:
    """The end of each run, for the moments of a drag. The stage keeps its charts and legend."""
    if not outcome.runs:
        return scene_picture(page, scene, outcome)
    runs = tuple(replace(run, is_draft=True) for run in outcome.runs)
    drawings = [page.draw(scene, run) for run in runs]
    ends = [replace(own, frames=own.frames[-DRAFT_FRAMES:], charts=()) for own in drawings]
    shown = picture(ends[0]) if len(runs) == 1 else side_by_side(_titled(runs), ends)
    shown = with_handles({**shown, "charts": [], "draft": True}, page, scene)
    return with_guide(shown, page, scene, replace(outcome, runs=runs))


def teaser(page_name: str) -> Json:
    """A page's default scene, without charts or a listing."""
    page, scene = page_named(page_name), default_scene(page_name)
    return {**scene_picture(page, scene, solve_scene(page, scene)), "charts": [], "guide": None}


def with_handles(shown: Json, page: Page, scene: Scene) -> Json:
    layers = [_encode_layer(layer, scene) for layer in page.layers if layer.when(scene)]
    return {**shown, "layers": layers}


def _played(page: Page, scene: Scene, run: Run) -> Drawing:
    """Without the steps that not even the camera can show."""
    drawing, camera = page.draw(scene, run), page.camera(scene)
    if camera is None:
        return drawing
    specks = camera.specks(run.trace, drawing.views[camera.view].extent)
    return replace(drawing, frames=[frame for frame in drawing.frames if frame.k not in specks])


def _has_values(chart: Chart) -> bool:
    return any(np.isfinite(np.asarray(line.y, dtype=float)).any() for line in chart.series)


def _encode_layer(layer: Layer, scene: Scene) -> Json:
    described = {name: value for name, value in vars(layer).items() if name != "when"}
    extras = layer.new[: len(layer.columns(scene.dim)) - scene.dim]
    return {**described, "new": list(extras), "rows": scene.layers[layer.name]}


def _comparison(page: Page, scene: Scene, runs: Sequence[Run]) -> Json:
    charts = comparison_charts(runs, [page.guarantee(scene, run) for run in runs])
    drawings = [_played(page, scene, run) for run in runs]
    for title in page.compares:
        own = [chart for drawing in drawings for chart in drawing.charts if chart.title == title]
        charts.append(overlaid(runs, own))
    return side_by_side(_titled(runs), drawings, charts)


def _titled(runs: Sequence[Run]) -> list[Run]:
    return [replace(run, method=method_of(run).label) for run in runs]


def side_by_side(
    runs: Sequence[Run], drawings: Sequence[Drawing], charts: Sequence[Chart] | None = None
) -> Json:
    """Each run gets its drawing's first view. One that has finished keeps its last frame."""
    ks = sorted({frame.k for drawing in drawings for frame in drawing.frames})
    frames = [
        Frame(k, "", facts=[_standing(run, d, k) for run, d in zip(runs, drawings, strict=True)])
        for k in ks
    ]
    charts = charts or comparison_charts(runs, [None] * len(runs))
    views = [
        encode_view(replace(drawing, views=[replace(drawing.views[0], title=run.method)]), 0)
        | {"run": run.method}
        for run, drawing in zip(runs, drawings, strict=True)
    ]
    return {**picture(Drawing([], frames=frames, charts=charts)), "views": views}


def _standing(run: Run, drawing: Drawing, k: int) -> Fact:
    history, result = run.trace.history, run.result
    gap = history.gap[history.k.searchsorted(k, side="right") - 1]
    value = (
        f"{result.status} in {counted(result.nit, 'step')}" if k >= result.nit else f"gap {gap:.2g}"
    )
    shown = bisect_right(drawing.frames, k, key=lambda frame: frame.k)
    return Fact(run.method, value, drawing.frames[shown - 1].caption if shown else "")
