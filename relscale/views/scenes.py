"""Scenes as versioned JSON: saved files, and the examples that ship with the app."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.views.stage.assets import ASSETS
from relscale.views.stage.page import Page
from relscale.views.stage.scene import Scene

FORMAT = 1
LARGEST_SCENE_BYTES = 2**20
_SCENES = ASSETS / "scenes"


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    watch: str
    """One sentence on what to watch for."""
    attempt: str
    """One thing to try."""
    scene: Scene


def page_names() -> list[str]:
    return sorted(folder.name for folder in _SCENES.iterdir() if folder.is_dir())


def page_named(name: object) -> Page:
    if name not in page_names():
        raise InputError(f"The scene is for a page '{str(name)[:40]}', which does not exist.")
    page: Page = import_module(f"relscale.views.pages.{name}").PAGE
    return page


def to_document(scene: Scene) -> dict[str, Any]:
    content = {"layers": dict(scene.layers), "settings": dict(scene.settings)}
    return {"format": FORMAT, "page": scene.page, "dim": scene.dim, **content}


def from_document(document: object) -> Scene:
    if not isinstance(document, Mapping) or not {"format", "page", "dim"} <= document.keys():
        raise InputError("This is not a relscale scene: it needs 'format', 'page' and 'dim'.")
    if document["format"] != FORMAT:
        found = str(document["format"])[:20]
        raise InputError(f"The scene has format {found}, and this release reads format {FORMAT}.")
    layers, settings = document.get("layers", {}), document.get("settings", {})
    if not (
        isinstance(layers, dict) and isinstance(settings, dict) and type(document["dim"]) is int
    ):
        raise InputError("The scene's 'dim', 'layers' or 'settings' is damaged.")
    page = page_named(document["page"])
    return page.checked(Scene(page.name, document["dim"], layers, settings))


def dumps(scene: Scene) -> str:
    return json.dumps(to_document(scene), separators=(",", ":"))


def loads(text: str | bytes) -> Scene:
    if len(text) > LARGEST_SCENE_BYTES:
        raise InputError(f"A scene is at most {LARGEST_SCENE_BYTES // 2**20} MB.")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("The scene is not valid JSON.") from error
    return from_document(document)


def problem_from_scene(document: object) -> Problem:
    scene = from_document(document)
    return page_named(scene.page).problem(scene)


@cache
def examples(page: str) -> dict[str, Example]:
    """By name, in the order of the files. A file is called `<order>-<name>.json`."""
    found = {}
    for path in sorted((_SCENES / page).glob("*.json")):
        document = json.loads(path.read_text(encoding="utf-8"))
        name = path.stem.split("-", 1)[1]
        texts = document["title"], document["watch"], document["try"]
        found[name] = Example(name, *texts, from_document(document))
    return found


def default_scene(page: str, dim: int | None = None) -> Scene:
    """The page's first example, or its first in that dimension."""
    return next(e.scene for e in examples(page).values() if dim in (None, e.scene.dim))
