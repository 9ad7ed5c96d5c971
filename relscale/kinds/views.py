"""What there is to see of a kind's data and iterates. `relscale.views.debug` draws it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from relscale.core.arrays import Array, Matrix
from relscale.core.problem import Problem
from relscale.core.result import Result
from relscale.geometry.rows import Rows
from relscale.kinds.axes import Axis
from relscale.kinds.panes import Glance, Sights

__all__ = ["Glance", "Scenery", "Views"]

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


@dataclass(frozen=True, eq=False, kw_only=True)
class Views(Generic[P_contra]):
    scenery: Callable[[P_contra], Scenery]
    space: Axis
    """The scenery's coordinates."""
    items: Axis
    """What bears weight, and what the `index` of a step picks."""
    sights: Callable[[P_contra, Result], Sights] = field(default=lambda problem, result: {})
    """The views that stay true in any dimension. A shadow of the scenery comes after them."""
    final: Callable[[Result], Glance] = field(default=lambda result: Glance(result.x))
    """The answer as an iterate, for a run whose last step has none."""
    path: Axis | None = None
    """The coordinates of the iterates, unless they are points that move among the scenery."""
    has_ellipsoids: bool = True
    """False if the iterates' ellipsoids lie in another space than the scenery."""
    answer: Callable[[Result], Array | None] = field(default=lambda result: result.x)
    """The answer, as a vector of the scenery's space."""
    weights: Callable[[Result], Array | None] = field(default=lambda result: None)
    """How much the answer rests on each item."""
    weight_name: str = "weight"
    """What the iterates' weights are to a user."""
    marks: Callable[[P_contra, Result], Mapping[str, Array]] = field(
        default=lambda problem, result: {}
    )
    """Further points of the answer, by name."""
