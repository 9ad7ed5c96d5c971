"""What a page draws: views, the shapes that stay, and a frame for each step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relscale.core.arrays import Array
from relscale.views.stage.shapes import Role, Shape


@dataclass(frozen=True, eq=False)
class Framing:
    """How a view stands at one frame."""

    extent: Array
    note: str
    """A line under the title."""
    axis_names: Sequence[str]


@dataclass(frozen=True, eq=False)
class Roster:
    """The rows that can be pointed at and selected. Views with the same `axis` share them."""

    axis: str
    names: Mapping[int, str]
    values: Mapping[int, str]
    """The row's own data."""
    readings: tuple[str, str] = ("", "")
    """What a row's two coordinates measure, if anything."""
    traces: Mapping[str, Mapping[int, ArrayLike]] = field(default_factory=dict)
    """Further quantities of some rows, at every frame."""


@dataclass(frozen=True, eq=False)
class View:
    """`extent` is the lowest and the highest corner of the box to show. It sets the dimension.

    The view that holds the handles keeps its zoom through edits. Others follow their extent until
    the user zooms them.
    """

    extent: Array
    title: str = ""
    editable: bool = True
    equal_axes: bool = True
    show_axes: bool = True
    axis_names: Sequence[str] = ()
    framings: Sequence[Framing] = ()
    """One for each frame, if the view follows its contents or has notes."""
    roster: Roster | None = None
    ticks: Mapping[int, str] = field(default_factory=dict)
    """Labels for the first axis, in place of its own numbers."""
    tour: int = 0
    """If set, the shapes have this many coordinates, and are seen through a plane that turns."""


@dataclass(frozen=True)
class Fact:
    """A small card under the stage."""

    title: str
    value: str
    meaning: str = ""


@dataclass(frozen=True, eq=False)
class Frame:
    k: int
    caption: str
    """One plain sentence on what this step did, with its numbers."""
    shapes: Sequence[Shape] = ()
    facts: Sequence[Fact] = ()


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    role: Role
    x: ArrayLike
    y: ArrayLike
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """A chart over steps gets a cursor that follows the playback."""

    title: str
    series: Sequence[Series]
    log: bool = False
    over_steps: bool = True
    y_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Drawing:
    views: Sequence[View]
    shapes: Sequence[Shape] = ()
    frames: Sequence[Frame] = ()
    charts: Sequence[Chart] = ()
    """Shown after the charts of the bounds and the gap."""


def extent_of(*clouds: ArrayLike, dim: int, margin: float = 0.12, least: float = 0.0) -> Array:
    """A box around all the finite points, with a margin, at least `least` from centre to side."""
    points = np.vstack([np.empty((0, dim)), *(np.reshape(cloud, (-1, dim)) for cloud in clouds)])
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        points = np.zeros((1, dim))
    low, high = points.min(axis=0), points.max(axis=0)
    half = np.maximum((high - low) / 2 * (1 + 2 * margin), least)
    # A side as short as the rounding error of its ends has no length.
    noise = 1e-14 * np.abs(high)
    half[half <= noise] = 0
    half = np.where(half > 0, half, np.maximum(half.max() or 1.0, 1e4 * noise))
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])
