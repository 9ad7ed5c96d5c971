"""What there is to see of a kind's data and iterates. `relscale.views.debug` draws it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from relscale.core.arrays import Array, Matrix
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.geometry.ellipsoid import Ellipsoid, EllipsoidSketch
from relscale.geometry.rows import Rows
from relscale.kinds.axes import Axis

P_contra = TypeVar("P_contra", bound=Problem, contravariant=True)


@dataclass(frozen=True, eq=False)
class Scenery:
    """A problem's data, as things in one space."""

    dimension: int
    cloud: Rows | None = None
    """A point for each of the `Views.items`."""
    is_symmetric: bool = False
    """Whether the negatives of the cloud count too."""
    radii: Array | None = None
    """If the cloud holds the centres of balls."""
    sides: "tuple[Matrix, Array] | None" = None
    """The lines A x = b, at which constraints end."""
    direction: Array | None = None
    point: Array | None = None
    """From which distances are measured."""


@dataclass(frozen=True, eq=False)
class Glance:
    """What can be drawn of one iterate. In a long recording, any part may be a sketch or None."""

    point: Array | None = None
    ellipsoids: Mapping[str, Ellipsoid | EllipsoidSketch | None] = field(default_factory=dict)
    weights: Array | None = None
    """One for each of the `Views.items`."""
    reply: Array | None = None
    """The other player's strategy, in a game."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Views(Generic[P_contra]):
    scenery: Callable[[P_contra], Scenery]
    space: Axis
    """The scenery's coordinates."""
    items: Axis
    """What bears weight, and what the `index` of a step picks."""
    path: Axis | None = None
    """The coordinates of the iterates, unless they are points that move among the scenery."""
    has_ellipsoids: bool = True
    """False if the iterates' ellipsoids lie in another space than the scenery."""
    answer: Callable[[Result], Array | None] = field(default=lambda result: result.x)
    """The answer, as a vector of the scenery's space."""
    weights: Callable[[Result], Array | None] = field(default=lambda result: None)
    """How much the answer rests on each item."""
    marks: Callable[[P_contra, Result], Mapping[str, Array]] = field(
        default=lambda problem, result: {}
    )
    """Further points of the answer, by name."""
