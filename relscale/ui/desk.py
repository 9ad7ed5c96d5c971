"""One visitor's work on one page: the scene, its history, and its latest runs."""

from dataclasses import dataclass, field, replace
from threading import Lock
from typing import Any

import numpy as np

from relscale.core.errors import InputError
from relscale.views.runs import Outcome, solve_scene, solved_part
from relscale.views.scenes import default_scene
from relscale.views.stage.encode import Json
from relscale.views.stage.page import Page
from relscale.views.stage.scene import Scene

_LONGEST_HISTORY = 200


class _LatestRuns:
    """A desk shares this with its copies, so that an edit and its preview are solved once."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._solved: tuple[Scene, Outcome] | None = None

    def of(self, page: Page, scene: Scene) -> Outcome:
        question = solved_part(page, scene)
        with self._lock:
            if self._solved is None or self._solved[0] != question:
                self._solved = question, solve_scene(page, scene)
            return self._solved[1]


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
    _runs: _LatestRuns = field(default_factory=_LatestRuns)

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
        return self._runs.of(self.page, self.scene)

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
