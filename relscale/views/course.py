"""The gallery's order: a lesson for each page, with that page's examples."""

import json
from dataclasses import dataclass
from pathlib import Path

from relscale.views.stage.assets import ASSETS


@dataclass(frozen=True)
class Lesson:
    page: str
    title: str
    text: str


def lessons() -> list[Lesson]:
    listed = json.loads((ASSETS / "scenes" / "course.json").read_text(encoding="utf-8"))
    return [Lesson(**lesson) for lesson in listed]


def thumbnail(page: str, example: str) -> Path:
    """`make pictures` takes these from the running app."""
    return ASSETS / "gallery" / f"{page}-{example}.webp"
