"""A figure's runs, worked out ahead and packed for `assets/stage/figure.js`."""

import base64
import gzip
import json
from dataclasses import asdict
from functools import lru_cache

from relscale.lessons.diagrams import DIAGRAMS
from relscale.lessons.experiments import encode_experiment
from relscale.lessons.parts import Illustration, Measurement, Pictured
from relscale.views.links import to_link
from relscale.views.picture import picture, scene_picture
from relscale.views.runs import Outcome, solve_scene
from relscale.views.scenes import dumps, loads, page_named
from relscale.views.stage.encode import Json
from relscale.views.stage.scene import Scene


def figure_data(part: Pictured) -> Json:
    if isinstance(part, Measurement):
        return {"experiment": encode_experiment(part.experiment)}
    if isinstance(part, Illustration):
        diagram = DIAGRAMS[part.diagram]
        runs = [{"picture": _packed(picture(diagram.draw(value)))} for value in diagram.values]
        return {"sliders": [asdict(diagram.slider)], "step": None, "runs": runs}
    return {
        "sliders": [asdict(slider) for slider in part.sliders],
        "step": part.step,
        "runs": [_run(dumps(scene), part.show, part.is_still) for scene in part.scenes],
    }


def notices(part: Pictured) -> list[str]:
    """Why some of the figure's scenes have no run, though they should."""
    runs = figure_data(part).get("runs", [])
    return list(dict.fromkeys(run["notice"] for run in runs if run.get("notice")))


def trimmed_picture(scene: Scene, outcome: Outcome, show: tuple[str, ...]) -> Json:
    """A page's picture with only those extras that the author asked for."""
    shown = scene_picture(page_named(scene.page), scene, outcome)
    guide = {
        **shown["guide"],
        **({} if "problem" in show else {"statement": ""}),
        **({} if "listing" in show and outcome.runs else {"listing": None, "turns": None}),
    }
    timeline = shown["timeline"]
    # A comparison has no caption: its cards say where each method stands.
    if "cards" not in show and len(outcome.runs) < 2:
        timeline = {**timeline, "facts": [[] for _ in timeline["facts"]]}
    charts = shown["charts"] if "charts" in show else []
    return {**shown, "guide": guide, "timeline": timeline, "charts": charts}


@lru_cache(maxsize=256)
def _run(text: str, show: tuple[str, ...], is_still: bool) -> Json:
    scene = loads(text)
    outcome = Outcome() if is_still else solve_scene(page_named(scene.page), scene)
    shown = _packed(trimmed_picture(scene, outcome, show))
    saved = {"page": scene.page, "scene": text, "link": to_link(scene)}
    return {**saved, "picture": shown, "notice": outcome.notice}


def _packed(shown: Json) -> str:
    text = json.dumps(shown, allow_nan=False, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
