"""What the user has drawn and chosen."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import Array, Matrix, as_dense
from relscale.core.errors import InputError
from relscale.views.stage.shapes import Role

LARGEST_COORDINATE = 1e12
MOST_ROWS = 200


@dataclass(frozen=True)
class Scene:
    """Plain data only. `Page.checked` fills in every layer and setting of the page."""

    page: str
    dim: int
    layers: Mapping[str, list[list[float]]] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, setting: str) -> Any:
        return self.settings[setting]

    def rows(self, layer: str, extra: int = 0) -> Array:
        """A layer's rows, even if there are none: `dim` coordinates, then `extra` numbers."""
        return np.array(self.layers[layer], dtype=float).reshape(-1, self.dim + extra)

    def with_layers(self, **layers: ArrayLike) -> "Scene":
        plain = {name: np.asarray(rows, dtype=float).tolist() for name, rows in layers.items()}
        return replace(self, layers={**self.layers, **plain})

    def with_settings(self, **settings: Any) -> "Scene":
        return replace(self, settings={**self.settings, **settings})


def drawable(points: Matrix) -> Array | None:
    """The points, dense, if they are few enough to drag and lie in 2-D or 3-D."""
    if points.shape[0] > MOST_ROWS or points.shape[1] not in (2, 3):
        return None
    return as_dense("points", points)


def always(scene: Scene) -> bool:
    return True


@dataclass(frozen=True)
class Layer:
    """A table of things that the user drags. Each row starts with a position.

    | shape | the rest of the row | handles |
    |---|---|---|
    | point | | the point |
    | outline | | the corners of a closed polygon; a new one splits the nearest side |
    | vector | | the tip of an arrow from the origin |
    | ball | the radius | the centre and the rim |
    | arrow | a vector | the base and the tip |
    """

    name: str
    noun: str
    """One row, in lower case: "point"."""
    shape: Literal["point", "outline", "vector", "ball", "arrow"] = "point"
    role: Role = "data"
    symbol: Literal["circle", "square", "diamond", "triangle"] = "circle"
    least: int = 0
    most: int = MOST_ROWS
    """With `least == most`, rows are only moved."""
    new: tuple[float, ...] = (1.0, 0.0, 0.0)
    """The radius or vector of a row that a click adds, cut to length."""
    label: str = "#"
    """Beside each handle. "#" stands for the row's number, from 1."""
    when: Callable[[Scene], bool] = always

    def columns(self, dim: int) -> list[str]:
        axes = list("xyz"[:dim])
        extras = {"ball": ["radius"], "arrow": [f"d{axis}" for axis in axes]}
        return axes + extras.get(self.shape, [])

    def checked(self, rows: object, dim: int) -> list[list[float]]:
        width = len(self.columns(dim))
        is_table = isinstance(rows, list) and all(
            isinstance(row, list) and len(row) == width and all(map(is_coordinate, row))
            for row in rows
        )
        if not isinstance(rows, list) or not is_table:
            raise InputError(
                f"Each {self.noun} needs {width} numbers, none larger than {LARGEST_COORDINATE:g}."
            )
        if len(rows) > self.most:
            raise InputError(f"The layer '{self.name}' holds at most {self.most} rows.")
        return [[float(value) for value in row] for row in rows]


def is_coordinate(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_COORDINATE
