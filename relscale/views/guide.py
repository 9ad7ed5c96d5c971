"""What explains a page's picture: the problem's line, the listing, the camera, and your turn."""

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
    """A comparison gets only the problem's line, since its views need the room."""
    notation, runs = page.notation(scene), outcome.runs
    posed = outcome.problem
    guide: Json = {
        "statement": notation.statement or ("" if posed is None else describe(posed).statement),
        "listing": None if runs else _NO_LISTING,
    }
    if len(runs) == 1:
        guide |= _of_run(shown, page, scene, runs[0])
    views = [
        {**view, "tracks": notation.marked(view["tracks"], index if len(runs) < 2 else 0)}
        for index, view in enumerate(shown["views"])
    ]
    return {**shown, "views": views, "layers": notation.marked(shown["layers"], 0), "guide": guide}


def method_of(run: Run) -> Method:
    """A result from elsewhere may name a method that is not ours."""
    named = (method for method in kind_of(run.problem).methods if method.name == run.method)
    return next(named, None) or Method(run.method, NotImplemented, "")


def _of_run(shown: Json, page: Page, scene: Scene, run: Run) -> Json:
    ks, method = shown["timeline"]["ks"], method_of(run)
    camera, offer = page.camera(scene), None if run.is_draft else page.turns(scene, run)
    notes = page.notation(scene).notes_on(method.listing)
    is_followed = scene.dim == 2 and not run.is_draft and ks == [step.k for step in run.trace]
    return {
        "listing": encode_listing(method, run.trace, ks, notes) if method.listing else None,
        "camera": _encode_camera(camera, run, shown) if camera and is_followed else None,
        "turns": encode_turns(offer) if offer and offer.turns else None,
    }


def _encode_camera(camera: Camera, run: Run, shown: Json) -> Json:
    cuts = camera.cuts(run.trace, np.array(shown["views"][camera.view]["extent"]))
    return {"view": camera.view, "cuts": [[frame, plain(window)] for frame, window in cuts]}
