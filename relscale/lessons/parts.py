"""What a lesson is made of. Text is HTML from `prose`, unless it says otherwise."""

from dataclasses import dataclass
from typing import TypeAlias

from relscale.views.stage.scene import Scene

EXTRAS = ("problem", "listing", "cards", "charts")


@dataclass(frozen=True)
class Prose:
    html: str


@dataclass(frozen=True)
class Slider:
    label: str
    stops: tuple[str, ...]
    """Plain text, like the label."""
    first: int = 0


@dataclass(frozen=True)
class Figure:
    caption: str
    scenes: tuple[Scene, ...]
    """One for each combination of the sliders' stops. The last slider varies fastest."""
    sliders: tuple[Slider, ...] = ()
    show: tuple[str, ...] = EXTRAS
    step: int | None = None
    """The step at which it opens, if not the last."""
    is_still: bool = False
    """Only the drawing shows, and nothing is solved."""


@dataclass(frozen=True)
class Measurement:
    caption: str
    experiment: str


@dataclass(frozen=True)
class Illustration:
    caption: str
    diagram: str


@dataclass(frozen=True)
class Prediction:
    question: str
    choices: tuple[str, ...]
    answer: int
    """Counted from 0."""
    why: str


@dataclass(frozen=True)
class Goal:
    measure: str
    least: float
    most: float


@dataclass(frozen=True)
class Exercise:
    task: str
    scene: Scene
    goals: tuple[Goal, ...]
    controls: tuple[str, ...] = ()
    """The settings that the student may change."""
    hint: str = ""
    why: str = ""


Pictured: TypeAlias = Figure | Measurement | Illustration
Part: TypeAlias = Prose | Pictured | Prediction | Exercise


@dataclass(frozen=True)
class Article:
    title: str
    summary: str
    """Plain text, like the title."""
    parts: tuple[Part, ...]
