"""A drawing page, described without Streamlit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.core.step import Step
from relscale.core.trace import Trace
from relscale.views.stage.camera import Camera
from relscale.views.stage.drawing import Drawing, Series
from relscale.views.stage.notation import Notation
from relscale.views.stage.scene import Layer, Scene
from relscale.views.stage.settings import Choice, Names, Number, Setting, Text
from relscale.views.stage.turn import Turns

DELTAS = (0.5, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8)
MOST_STEPS = 300_000
DRAFT_FRAMES = 2


@dataclass(frozen=True, eq=False)
class Run:
    """A scene's problem, solved and recorded."""

    problem: Any
    method: str
    result: Result
    trace: Trace
    is_draft: bool = False
    """Only its end will be shown, as while a handle is being dragged."""

    @property
    def framed(self) -> Sequence[Step]:
        """The steps that need a frame. Paths and extents still take the whole trace."""
        return self.trace.steps[-DRAFT_FRAMES:] if self.is_draft else self.trace.steps


@dataclass(frozen=True)
class Download:
    label: str
    file_name: str
    content: Callable[[], str | bytes]


@dataclass(frozen=True, kw_only=True)
class Page:
    name: str
    """Of the script in pages/, the module in views/, and the folder in assets/scenes/."""
    title: str
    how: str
    """"How it works", in Markdown: the formula and the citation."""
    dims: tuple[int, ...] = (2, 3)
    layers: tuple[Layer, ...] = ()
    settings: tuple[Setting, ...] = ()
    problem: Callable[[Scene], Problem]
    """If there is nothing to solve yet, it raises an `InputError` that says what to do next."""
    draw: Callable[[Scene, Run | None], Drawing]
    """Without a run it draws what there is."""
    answer: Callable[[Scene, Run], Mapping[str, str]]
    """Labelled figures for the answer panel. The first is the headline.

    If that is not the result's `value`, add "Bounds" in the headline's terms.
    """
    random: Callable[[Scene, np.random.Generator], Scene]
    preferred: tuple[str, ...] = ()
    """Until the user picks a method, the first of these that applies runs."""
    options: Callable[[Scene, str], Mapping[str, Any]] = lambda scene, method: {}
    """Keywords for a method. Those that it does not take are left out."""
    guarantee: Callable[[Scene, Run], Series | None] = lambda scene, run: None
    """The gap that the method's theorem promises, against steps, for comparisons."""
    compares: tuple[str, ...] = ()
    """The titles of the drawing's charts that a comparison shows too, with a line for each run."""
    log_of: Callable[[Run], str] = lambda run: ""
    """If the bounds are logarithms, of what. The chart then shows that quantity itself."""
    bounded: Callable[[Scene], str | None] = lambda scene: ""
    """What the bounds are on, for their chart's title. None leaves out the charts of the bounds."""
    downloads: Callable[[Scene, Run], Sequence[Download]] = lambda scene, run: ()
    scene_of: Callable[[Any], Scene | None] = lambda problem: None
    """The scene that poses a script's problem, if this page can draw it. For `animate`."""
    notation: Callable[[Scene], Notation] = lambda scene: Notation()
    """Without one, the problem's line is the statement of its kind."""
    camera: Callable[[Scene], Camera | None] = lambda scene: None
    turns: Callable[[Scene, Run], Turns | None] = lambda scene, run: None
    delta: float = 1e-4
    steps: int = 2000
    """The default limit. An edit must repaint quickly even when a run reaches it."""
    step_limit: Callable[[Scene], int] = lambda scene: scene["steps"]
    iterates: int = 160
    """How many iterates to record."""

    @cached_property
    def all_settings(self) -> tuple[Setting, ...]:
        deltas = {delta: f"{delta:g}" for delta in DELTAS}
        return (
            *self.settings,
            Text("method", "Method", "", longest=40),
            Names("compare", "Compare with", []),
            Choice("delta", "Accuracy δ", self.delta, deltas, advanced=True),
            Number("steps", "Step limit", self.steps, 1, MOST_STEPS, 100, advanced=True),
            Number("seed", "Seed", 0, 0, 10**9, 1, advanced=True),
        )

    def checked(self, scene: Scene) -> Scene:
        """The scene with defaults for what it lacks, or an `InputError`."""
        if scene.dim not in self.dims:
            raise InputError(f"The page '{self.name}' has no {scene.dim}-D view.")
        layers = {
            layer.name: layer.checked(scene.layers.get(layer.name, []), scene.dim)
            for layer in self.layers
        }
        settings = {
            setting.name: setting.checked(scene.settings.get(setting.name, setting.default))
            for setting in self.all_settings
        }
        if unknown := (scene.layers.keys() - layers) | (scene.settings.keys() - settings):
            raise InputError(f"The page '{self.name}' has nothing called '{min(unknown)[:40]}'.")
        for layer in self.layers:
            if (
                layer.when(replace(scene, settings=settings))
                and len(layers[layer.name]) < layer.least
            ):
                layers[layer.name] += self._filler(layer, scene.dim, len(layers[layer.name]))
        return Scene(self.name, scene.dim, layers, settings)

    @staticmethod
    def _filler(layer: Layer, dim: int, present: int) -> list[list[float]]:
        """Rows for a layer that may not be empty, since the user could not add them."""
        extras = list(layer.new[: len(layer.columns(dim)) - dim])
        return [[1.0 + row, *[1.0] * (dim - 1), *extras] for row in range(present, layer.least)]
