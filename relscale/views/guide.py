"""What explains a page's picture: the problem's line, the listing, the camera, and your turn."""

from collections.abc import Sequence

import numpy as np

from relscale.catalog import describe, kind_of
from relscale.core.method import Method
from relscale.views.runs import Outcome
from relscale.views.stage.algorithm import encode_listing
from relscale.views.stage.camera import Camera
from relscale.views.stage.encode import Json, plain
from relscale.views.stage.page import Page, Run
from relscale.views.stage.scene import Scene
from relscale.views.stage.turn import encode_turns

# With nothing to solve, the listing keeps its room, so that the first click moves no view.
_NO_LISTING = {
    "title": "The method's steps appear here",
    "name": "",
    "lines": [],
    "notes": [],
    "runs": [],
}


def with_guide(shown: Json, page: Page, scene: Scene, outcome: Outcome) -> Json:
    notation, runs = page.notation(scene), outcome.runs
    posed = outcome.problem
    guide: Json = {
        "statement": notation.statement or ("" if posed is None else describe(posed).statement),
        "listing": None if runs else _NO_LISTING,
    }
    if runs:
        guide |= _of_runs(shown, page, scene, runs)
    views = [
        {**view, "tracks": notation.marked(view["tracks"], index if len(runs) < 2 else 0)}
        for index, view in enumerate(shown["views"])
    ]
    return {**shown, "views": views, "layers": notation.marked(shown["layers"], 0), "guide": guide}


def method_of(run: Run) -> Method:
    """A result from elsewhere may name a method that is not ours."""
    named = (method for method in kind_of(run.problem).methods if method.name == run.method)
    return next(named, None) or Method(run.method, NotImplemented, "")


def _of_runs(shown: Json, page: Page, scene: Scene, runs: Sequence[Run]) -> Json:
    ks, notes_on = shown["timeline"]["ks"], page.notation(scene).notes_on
    listings = [
        encode_listing(method, run.trace, ks, notes_on(method.listing))
        for run in runs
        if (method := method_of(run)).listing
    ]
    offer = None if runs[0].is_draft or len(runs) > 1 else page.turns(scene, runs[0])
    return {
        "listing": listings[0] if listings else None,
        "others": listings[1:],
        "cameras": _cameras(page.camera(scene), runs, shown),
        "turns": encode_turns(offer) if offer and offer.turns else None,
    }


def _cameras(camera: Camera | None, runs: Sequence[Run], shown: Json) -> list[Json]:
    """A comparison shows only the first view of each run."""
    if camera is None or runs[0].is_draft or (len(runs) > 1 and camera.view):
        return []
    encoded = []
    for view, run in enumerate(runs, start=camera.view):
        cuts = camera.cuts(run.trace, np.array(shown["views"][view]["extent"]))
        encoded.append({"view": view, "cuts": [[run.trace[at].k, plain(box)] for at, box in cuts]})
    return encoded
