"""One visitor's work on one page: the scene, its history, and its latest runs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Lock
from typing import Any, Generic, TypeVar

import numpy as np

from relscale.core.errors import InputError
from relscale.views.picture import scene_picture
from relscale.views.runs import Outcome, solve_scene, solved_part
from relscale.views.scenes import default_scene
from relscale.views.stage.encode import Json
from relscale.views.stage.page import Page
from relscale.views.stage.scene import Scene

_LONGEST_HISTORY = 200

T = TypeVar("T")


class _Latest(Generic[T]):
    """A desk shares this with its copies, so that an edit and its preview are worked out once."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._known: tuple[object, T] | None = None

    def of(self, question: object, work: Callable[[], T]) -> T:
        with self._lock:
            if self._known is None or self._known[0] != question:
                self._known = question, work()
            return self._known[1]


@dataclass
class Desk:
    page: Page
    scene: Scene
    past: list[Scene] = field(default_factory=list)
    future: list[Scene] = field(default_factory=list)
    epoch: int = 0
    """Counts the times that the whole drawing was replaced. Each resets the zoom."""
    revision: int = 0
    warning: str = ""
    is_dragging: bool = False
    link: str | None = None
    """What this desk last put in the address bar."""
    heard: int = 0
    """The serial number of the stage's latest action. None is applied twice."""
    _gesture: object = None
    _by_dim: dict[int, Scene] = field(default_factory=dict)
    _outcome: _Latest[Outcome] = field(default_factory=_Latest)
    _picture: _Latest[Json] = field(default_factory=_Latest)

    def copy(self) -> "Desk":
        return replace(self, past=[*self.past], future=[*self.future], _by_dim={**self._by_dim})

    def change(self, scene: Scene, gesture: object = None) -> None:
        """Changes with the same `gesture` undo together. A bad change leaves the scene alone."""
        self.revision += 1
        try:
            scene = self.page.checked(scene)
        except InputError as error:
            self.warning = str(error)
            return
        self.warning = ""
        if scene == self.scene:
            return
        if gesture is None or gesture != self._gesture:
            self.past = [*self.past[-_LONGEST_HISTORY:], self.scene]
        self._by_dim[self.scene.dim] = self.scene
        self.scene, self.future, self._gesture = scene, [], gesture

    def open(self, scene: Scene) -> None:
        self.epoch += 1
        self.change(scene)

    def set(self, name: str, value: Any) -> None:
        """A choice that brings other layers into play is a new drawing, and gets a new zoom."""
        before = [layer.when(self.scene) for layer in self.page.layers]
        self.change(self.scene.with_settings(**{name: value}))
        reframes = any(s.name == name and s.reframes for s in self.page.settings)
        self.epoch += reframes or before != [layer.when(self.scene) for layer in self.page.layers]

    def switch_to(self, dim: int) -> None:
        """Each dimension keeps its own drawing."""
        if dim != self.scene.dim:
            self.open(self._by_dim.get(dim) or default_scene(self.page.name, dim))

    def apply(self, actions: list[Json]) -> None:
        """What the stage sent: edited layers, or a command."""
        for action in actions:
            if (serial := action.get("serial", self.heard + 1)) <= self.heard:
                continue
            self.heard = serial
            self.is_dragging = bool(action.get("dragging"))
            if "layers" in action:
                layers = {**self.scene.layers, **action["layers"]}
                self.change(replace(self.scene, layers=layers), action.get("gesture"))
            elif action.get("command") == "undo":
                self._travel(self.past, self.future)
            elif action.get("command") == "redo":
                self._travel(self.future, self.past)
            elif action.get("command") == "clear":
                self.change(self._cleared())
            elif action.get("command") == "random":
                self.open(self.page.random(self.scene, np.random.default_rng(action.get("seed"))))

    def commands(self) -> dict[str, bool]:
        is_empty = self._cleared() == self.scene
        return {
            "undo": bool(self.past),
            "redo": bool(self.future),
            "clear": not is_empty,
            "random": True,
        }

    def outcome(self) -> Outcome:
        question = solved_part(self.page, self.scene)
        return self._outcome.of(question, partial(solve_scene, self.page, self.scene))

    def picture(self, outcome: Outcome) -> Json:
        draw = partial(scene_picture, self.page, self.scene, outcome)
        return self._picture.of((self.scene, outcome), draw)

    def _cleared(self) -> Scene:
        shown = [layer for layer in self.page.layers if layer.when(self.scene)]
        kept = {layer.name: self.scene.layers[layer.name][: layer.least] for layer in shown}
        return replace(self.scene, layers={**self.scene.layers, **kept})

    def _travel(self, source: list[Scene], other: list[Scene]) -> None:
        if source:
            other.append(self.scene)
            self.scene, self._gesture = source.pop(), None
            self.revision += 1
            self.epoch += self.scene.settings != other[-1].settings
