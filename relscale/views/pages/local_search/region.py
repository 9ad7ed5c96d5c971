"""What the local search page needs from each kind of set."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from relscale.core.arrays import Array
from relscale.core.errors import InputError
from relscale.core.problem import Problem
from relscale.views.stage.scene import Scene
from relscale.views.stage.shapes import Shape


class Region(ABC):
    """Building one may raise an `InputError` that says what to draw next."""

    most_zoom = 1500.0
    """How close the camera may come before the outline looks wrong."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.handle: Array = scene.rows("start")[0]
        self.sights: Sequence[Array] = ()
        """The camera's close-ups, in which the outline must be fine."""

    @cached_property
    def cost(self) -> Array:
        cost: Array = self.scene.rows("cost", self.scene.dim)[0, self.scene.dim :]
        if not cost.any():
            raise InputError("Drag the tip of the cost arrow c away from its base.")
        return cost

    @cached_property
    def start(self) -> Array | None:
        """The user's start if it is inside. If not, the search finds its own."""
        return self.handle if self.contains(self.handle[None])[0] else None

    @abstractmethod
    def contains(self, points: Array) -> np.ndarray: ...

    @abstractmethod
    def problem(self) -> Problem: ...

    @abstractmethod
    def landmarks(self) -> Array:
        """The points that the view must show."""

    @abstractmethod
    def shapes(self, box: Array, gammas: Sequence[float]) -> list[Shape]:
        """`gammas` are the levels of the smoothed sets that the run went through."""

    @abstractmethod
    def optimum(self) -> Array | None:
        """By another route than the search, for reference."""

    def around(self, point: Array) -> list[Shape]:
        """Anything that moves with the search's point."""
        return []
